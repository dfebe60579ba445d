"""Draws one plane tree with usainboltz.

Usage: usain_plane.py LOW HIGH SEED.
"""

import gc
import os
import sys

from usainboltz import Atom, Generator, Grammar, RuleName, Seq
from usainboltz.generator import rng_seed


def sample(low: int, high: int, seed: int) -> object:
    tree = RuleName("T")
    generator = Generator(Grammar({tree: Atom() * Seq(tree)}), tree, singular=True)
    rng_seed(seed)
    return generator.sample((low, high))


if __name__ == "__main__":
    # Neither collecting nor freeing the tree is charged to the peer.
    gc.disable()
    drawn = sample(*map(int, sys.argv[1:]))
    os._exit(0)
