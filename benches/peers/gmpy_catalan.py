"""Counts the plane trees with N nodes by their closed form with gmpy2, and prints the count.

Usage: gmpy_catalan.py N.
"""

import sys

from gmpy2 import comb, mpz


def count(nodes: int) -> mpz:
    return comb(2 * nodes - 2, nodes - 1) // nodes


if __name__ == "__main__":
    print(count(int(sys.argv[1])))
