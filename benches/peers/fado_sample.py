"""Draws automata on two letters with FAdo. Usage: fado_sample.py dfa|acyclic STATES SAMPLES.

Prints the seconds of its set-up, and then those of one sample.
"""

import sys
import time

from FAdo.rndadfa import ADFArnd
from FAdo.rndfap import ICDFArndIncomplete

if __name__ == "__main__":
    sys.setrecursionlimit(10**6)
    states, samples = int(sys.argv[2]), int(sys.argv[3])
    start = time.perf_counter()
    generator = ADFArnd(states, 2) if sys.argv[1] == "acyclic" else ICDFArndIncomplete(states, 2, seed=1)
    # The first sample fills the tables that the others use.
    next(generator)
    ready = time.perf_counter()
    for _ in range(samples):
        next(generator)
    each = (time.perf_counter() - ready) / samples
    print(max(ready - start - each, 0.0), each)
