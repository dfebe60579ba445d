"""Prints the counts of unordered rooted trees, or of partitions, of each size up to N.

Usage: flint_euler.py trees|partitions N. Both are multisets, whose counts obey n M(n) = sum of S(k) M(n - k), where S(k)
is the sum of d A(d) over the divisors d of k. The convolution is online, by halves, with FLINT's products.
"""

import sys

from flint import fmpz, fmpz_poly


def multisets(length: int, of_trees: bool) -> list[fmpz]:
    counts = [fmpz(0)] * length
    sums = [fmpz(0)] * (length + 1)
    pending = [fmpz(0)] * length

    def finish(n: int) -> None:
        counts[n] = pending[n] // n if n else fmpz(1)
        # A tree of size n + 1 is a root and a multiset of size n.
        weighted = (n + 1) * (counts[n] if of_trees else 1)
        for multiple in range(n + 1, length, n + 1):
            sums[multiple] += weighted
        if n + 1 < length:
            pending[n + 1] += sums[n + 1]

    def add_product(left: list[fmpz], right: list[fmpz], low: int, middle: int, high: int) -> None:
        product = fmpz_poly(left).mul_low(fmpz_poly(right), high - low)
        for n in range(middle, high):
            pending[n] += product[n - low]

    def solve(low: int, width: int) -> None:
        if width == 1:
            finish(low)
            return
        middle = low + width // 2
        high = min(low + width, length)
        solve(low, width // 2)
        if middle >= length:
            return
        if low == 0:
            add_product(counts[:middle], sums[:middle], low, middle, high)
        else:
            add_product(counts[low:middle], sums[:width], low, middle, high)
            # The products with M(0) are added in `finish`.
            add_product(sums[low:middle], [fmpz(0)] + counts[1:width], low, middle, high)
        solve(middle, width // 2)

    solve(0, 1 << (length - 1).bit_length())
    return counts


if __name__ == "__main__":
    last = int(sys.argv[2])
    if sys.argv[1] == "trees":
        table = [fmpz(0)] + multisets(last, True)
    else:
        table = multisets(last + 1, False)
    sys.stdout.writelines(f"{size}\t{count}\n" for size, count in enumerate(table))
