"""Counts parity.edtd to size N by Newton iteration in FLINT, and prints the last count.

Usage: flint_count.py N. The system is E = z + E O^2, O = z E + O E^2.
"""

import sys

from flint import fmpz, fmpz_poly


def count(size: int) -> fmpz:
    precisions = [size + 1]
    while precisions[-1] > 2:
        precisions.append((precisions[-1] + 1) // 2)
    z = fmpz_poly([0, 1])
    even = odd = fmpz_poly([])
    # The series are right below z^known, and the determinant's inverse below z^inverted.
    inverse, inverted, known = fmpz_poly([1]), 1, 1
    for wanted in reversed(precisions):
        gain = wanted - known
        both = even.mul_low(odd, wanted)
        even_error = (z + both.mul_low(odd, wanted)).truncate(wanted).right_shift(known)
        odd_error = (even.left_shift(1) + both.mul_low(even, wanted)).truncate(wanted).right_shift(known)
        low_even, low_odd = even.truncate(gain), odd.truncate(gain)
        a, b = 1 - low_odd.mul_low(low_odd, gain), 2 * both.truncate(gain)
        c, d = z + b, 1 - low_even.mul_low(low_even, gain)
        determinant = a.mul_low(d, gain) - b.mul_low(c, gain)
        while inverted < gain:
            step = min(2 * inverted, gain)
            error = determinant.mul_low(inverse, step).right_shift(inverted)
            inverse -= inverse.mul_low(error, step - inverted).left_shift(inverted)
            inverted = step
        even += inverse.mul_low(d.mul_low(even_error, gain) + b.mul_low(odd_error, gain), gain).left_shift(known)
        if wanted != precisions[0]:
            odd += inverse.mul_low(c.mul_low(even_error, gain) + a.mul_low(odd_error, gain), gain).left_shift(known)
        known = wanted
    return even[size]


if __name__ == "__main__":
    print(count(int(sys.argv[1])))
