"""Draws one tree of parity.edtd with usainboltz, and prints the seconds that took.

Usage: usain_sample.py LOW HIGH SEED.
"""

import gc
import os
import sys
import time


from usainboltz import Atom, Generator, Grammar, RuleName, Seq
from usainboltz.generator import rng_seed


def sample(low: int, high: int, seed: int) -> object:
    z, even, odd = Atom(), RuleName("E"), RuleName("O")
    grammar = Grammar({even: z * Seq(odd * odd), odd: z * even * Seq(even * even)})
    generator = Generator(grammar, even, singular=True)
    rng_seed(seed)
    return generator.sample((low, high))


if __name__ == "__main__":
    # Neither collecting nor freeing the tree is charged to the peer.
    gc.disable()
    start = time.perf_counter()
    tree = sample(*map(int, sys.argv[1:]))
    print(time.perf_counter() - start, flush=True)
    os._exit(0)
