//! What transforms and convolutions need of modular arithmetic.

/// How many products an accumulator holds.
pub(crate) const CAPACITY: usize = 32;

/// The integers modulo one prime in each lane of a vector. The primes are just below 2^48.
///
/// Residues are integers of either sign, and sums are not reduced. The bounds below, in which a *reduced*
/// residue is at most about `p / 2` in magnitude, are those of the implementation with the least room.
pub(crate) trait Field: Copy {
    /// The proof that the processor has the instructions.
    type Processor: Copy;
    /// One residue for each prime.
    type Vector: Copy;
    /// An exact sum of products.
    type Accumulator: Copy;

    /// The number of primes, which divides 4.
    const LANES: usize;

    /// Takes one prime for each lane.
    fn new(processor: Self::Processor, primes: &[u64]) -> Self;

    /// The reduced vector with `residue(prime)`, which is below that prime, in each lane.
    fn each(self, residue: impl Fn(u64) -> u64) -> Self::Vector;

    /// The reduced residues of `word`.
    fn word(self, word: u64) -> Self::Vector;

    /// The least non-negative residue in one lane of a reduced vector.
    fn residue(self, value: &Self::Vector, lane: usize) -> u64;

    fn zero(self) -> Self::Vector;

    fn add(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;

    fn sub(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;

    /// Reduces a value of at most `32 p` in magnitude.
    fn reduce(self, value: Self::Vector) -> Self::Vector;

    /// Like `reduce`, for a value that will only be multiplied. A field with room to spare skips this.
    fn reduce_factor(self, value: Self::Vector) -> Self::Vector;

    /// For `|a| <= 8 p` and a reduced `b`. The result is at most `3 p / 4` in magnitude.
    fn mul(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;

    /// The empty sum.
    fn accumulator(self) -> Self::Accumulator;

    /// Adds the product of two reduced residues.
    fn add_product(self, sum: &mut Self::Accumulator, a: Self::Vector, b: Self::Vector);

    /// The sum of two accumulators that hold at most [`CAPACITY`] products between them.
    fn join(self, a: Self::Accumulator, b: Self::Accumulator) -> Self::Accumulator;

    /// The reduced value of `sum + extra`, for `|extra| <= 8 p`.
    fn finish(self, sum: Self::Accumulator, extra: Self::Vector) -> Self::Vector;
}
