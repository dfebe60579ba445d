//! Divisors and Euler's totient, which are the orders of rotations and the number of each.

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

/// The divisors of a positive `number`.
pub(crate) fn divisors(number: u64) -> Vec<u64> {
    let mut divisors = Vec::new();
    for small in (1..=number.isqrt()).filter(|&small| number.is_multiple_of(small)) {
        divisors.push(small);
        if small * small != number {
            divisors.push(number / small);
        }
    }
    divisors
}
