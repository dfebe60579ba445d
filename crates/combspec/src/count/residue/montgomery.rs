//! Montgomery's modular arithmetic in `i64`, for processors without a fused multiply-add.
//!
//! A residue `x` is held as `x · 2^64`, so that a product is reduced by two more multiplications and no
//! division. The primes leave 15 bits of a word free, and factors therefore need no reduction at all.

use super::field::Field;
use super::primes::{self, BITS};

/// Two primes at a time share the bookkeeping and hide each other's latency. More would not fit the registers.
const LANES: usize = 2;

/// The integers modulo one prime in each lane.
#[derive(Clone, Copy)]
pub(super) struct Montgomery {
    primes: [i64; LANES],
    /// The inverses of the primes modulo 2^64.
    inverses: [i64; LANES],
    /// 2^128 modulo each prime, which brings a number into Montgomery's form.
    radix_squared: [i64; LANES],
}

impl Montgomery {
    /// `value / 2^64` modulo one prime. It is at most `|value| / 2^64 + p / 2` in magnitude.
    #[inline(always)]
    fn divide_by_radix(&self, value: i128, lane: usize) -> i64 {
        // This multiple of the prime has the same low word as `value`, so only the high words differ.
        let factor = (value as i64).wrapping_mul(self.inverses[lane]);
        (value >> 64) as i64 - (wide_product(factor, self.primes[lane]) >> 64) as i64
    }
}

#[inline(always)]
fn wide_product(a: i64, b: i64) -> i128 {
    i128::from(a) * i128::from(b)
}

/// Like `std::array::from_fn`, which is not always inlined.
#[inline(always)]
fn by_lane<T: Copy + Default>(value: impl Fn(usize) -> T) -> [T; LANES] {
    let mut vector = [T::default(); LANES];
    for (lane, place) in vector.iter_mut().enumerate() {
        *place = value(lane);
    }
    vector
}

impl Field for Montgomery {
    type Processor = ();
    type Vector = [i64; LANES];
    type Accumulator = [i128; LANES];

    const LANES: usize = LANES;

    fn new((): (), primes: &[u64]) -> Self {
        let radix_squared = |prime: u64| {
            let radix = prime.wrapping_neg() % prime;
            primes::multiply(radix, radix, prime)
        };
        Self {
            primes: by_lane(|lane| primes[lane] as i64),
            inverses: by_lane(|lane| primes::inverse_of_odd_word(primes[lane]) as i64),
            radix_squared: by_lane(|lane| radix_squared(primes[lane]) as i64),
        }
    }

    #[inline(always)]
    fn each(self, residue: impl Fn(u64) -> u64) -> Self::Vector {
        self.mul(by_lane(|lane| residue(self.primes[lane] as u64) as i64), self.radix_squared)
    }

    #[inline(always)]
    fn word(self, word: u64) -> Self::Vector {
        let product = |lane: usize| i128::from(word) * i128::from(self.radix_squared[lane]);
        self.finish(by_lane(product), self.zero())
    }

    #[inline(always)]
    fn residue(self, value: &Self::Vector, lane: usize) -> u64 {
        let signed = self.divide_by_radix(value[lane].into(), lane);
        (if signed < 0 { signed + self.primes[lane] } else { signed }) as u64
    }

    #[inline(always)]
    fn zero(self) -> Self::Vector {
        [0; LANES]
    }

    #[inline(always)]
    fn add(self, a: Self::Vector, b: Self::Vector) -> Self::Vector {
        by_lane(|lane| a[lane] + b[lane])
    }

    #[inline(always)]
    fn sub(self, a: Self::Vector, b: Self::Vector) -> Self::Vector {
        by_lane(|lane| a[lane] - b[lane])
    }

    #[inline(always)]
    fn reduce(self, value: Self::Vector) -> Self::Vector {
        // A prime is within a sixteenth of 2^48, so what is left is below 2^48 + |value| / 16.
        by_lane(|lane| value[lane] - (value[lane] >> BITS) * self.primes[lane])
    }

    #[inline(always)]
    fn reduce_factor(self, value: Self::Vector) -> Self::Vector {
        value
    }

    #[inline(always)]
    fn mul(self, a: Self::Vector, b: Self::Vector) -> Self::Vector {
        by_lane(|lane| self.divide_by_radix(wide_product(a[lane], b[lane]), lane))
    }

    #[inline(always)]
    fn accumulator(self) -> Self::Accumulator {
        [0; LANES]
    }

    #[inline(always)]
    fn add_product(self, sum: &mut Self::Accumulator, a: Self::Vector, b: Self::Vector) {
        *sum = by_lane(|lane| sum[lane] + wide_product(a[lane], b[lane]));
    }

    #[inline(always)]
    fn join(self, a: Self::Accumulator, b: Self::Accumulator) -> Self::Accumulator {
        by_lane(|lane| a[lane] + b[lane])
    }

    #[inline(always)]
    fn finish(self, sum: Self::Accumulator, extra: Self::Vector) -> Self::Vector {
        self.reduce(by_lane(|lane| self.divide_by_radix(sum[lane], lane) + extra[lane]))
    }
}
