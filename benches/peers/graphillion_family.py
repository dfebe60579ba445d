"""Builds a family of subgraphs in Graphillion. Usage: graphillion_family.py FILE.gr PROBLEM ORDER [rates].

Prints the seconds of building and counting it, and with `rates` how many members it lists and samples a second.
"""

import os
import sys
import time
from collections.abc import Iterator

os.environ.setdefault("OMP_NUM_THREADS", "1")

from graphillion import GraphSet, Universe, VertexSetSet  # noqa: E402

SECONDS_A_RATE = 1.5


def family(edges: list[tuple[int, int]], problem: str) -> GraphSet | VertexSetSet:
    if problem == "hamiltonian_cycles":
        return GraphSet.cycles(is_hamilton=True)
    if problem == "spanning_trees":
        return GraphSet.trees(1, is_spanning=True)
    return getattr(VertexSetSet, problem)(edges)


def rate(members: Iterator[object]) -> float:
    start, taken = time.perf_counter(), 0
    for taken, _ in enumerate(members, 1):
        if time.perf_counter() - start > SECONDS_A_RATE:
            break
    return taken / (time.perf_counter() - start)


if __name__ == "__main__":
    with open(sys.argv[1], encoding="ascii") as file:
        rows = [line.split() for line in file if line[0].isdigit()]
    pairs = [(int(a), int(b)) for a, b in rows]
    begin = time.perf_counter()
    Universe.set_universe(pairs, traversal=sys.argv[3])
    built = family(pairs, sys.argv[2])
    built.len()
    print(time.perf_counter() - begin)
    if "rates" in sys.argv[4:]:
        print(rate(iter(built)), rate(built.rand_iter()))
