//! The choice of an algorithm.

/// How to count. All methods give the same numbers.
///
/// Costs are for sizes up to n and m equations, after equations that differ only in tags are merged.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub enum Method {
    /// Whichever is fastest. Where a linear recurrence for the counts can be found and proved, as for regular
    /// languages and small grammars, one count takes time nearly linear in n, and all counts O(n²).
    #[default]
    Auto,
    /// The plain recurrence: O(m n²) operations on numbers of O(n) bits.
    Quadratic,
    /// Online convolution by number-theoretic transforms, modulo O(n) word-size primes that are
    /// spread over SIMD lanes and threads: O(m n² log² n) word operations, O(m n) words a thread.
    Modular,
    /// As [`Method::Modular`] runs on a processor without a fused multiply-add: in integers, a few times slower.
    Montgomery,
}
