"""Prints how many pairs A…C a second REmatch lists. Usage: rematch_pairs.py FILE."""

import itertools
import sys
import time

import pyrematch

ANSWERS = 1_000_000


def rate(text: str) -> float:
    # The iterator does not keep its query alive.
    query = pyrematch.reql("!x{A}.*!y{C}")
    matches = iter(query.finditer(text))
    start = time.perf_counter()
    listed = sum(1 for _ in itertools.islice(matches, ANSWERS))
    return listed / (time.perf_counter() - start)


if __name__ == "__main__":
    with open(sys.argv[1], encoding="ascii") as file:
        print(rate(file.read()))
