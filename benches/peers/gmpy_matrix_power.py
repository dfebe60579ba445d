"""Counts the words of (a|b|c)*abc(a|b|c)* of length N by a matrix power with gmpy2, and prints the count.

Usage: gmpy_matrix_power.py N.
"""

import sys

from gmpy2 import mpz

Matrix = list[list[mpz]]

# The letters that lead from each state of the minimal automaton to each. State i has read i letters of abc.
TRANSITIONS: list[list[int]] = [[2, 1, 0, 0], [1, 1, 1, 0], [1, 1, 0, 1], [0, 0, 0, 3]]


def product(left: Matrix, right: Matrix) -> Matrix:
    columns = list(zip(*right))
    return [[sum((a * b for a, b in zip(row, column)), mpz(0)) for column in columns] for row in left]


def count(length: int) -> mpz:
    square = [[mpz(entry) for entry in row] for row in TRANSITIONS]
    # Only the row of the start is needed of the power.
    start = [[mpz(1), mpz(0), mpz(0), mpz(0)]]
    while length > 0:
        if length % 2 == 1:
            start = product(start, square)
        length //= 2
        if length > 0:
            square = product(square, square)
    return start[0][3]


if __name__ == "__main__":
    print(count(int(sys.argv[1])))
