//! Euler's totient, which counts the rotations of each order.

/// φ(`number`), by trial division.
pub(crate) fn totient(number: u64) -> u64 {
    let mut result = number;
    let mut rest = number;
    let mut prime = 2;
    while prime * prime <= rest {
        if rest.is_multiple_of(prime) {
            result -= result / prime;
            while rest.is_multiple_of(prime) {
                rest /= prime;
            }
        }
        prime += 1;
    }
    if rest > 1 {
        result -= result / rest;
    }
    result
}
