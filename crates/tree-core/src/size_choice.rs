//! Which sizes to draw at: defaults, and the nearest sizes where those asked for have no member.
//!
//! Nothing here knows what a language is, so it serves specifications and schemas alike.

use std::ops::{RangeBounds, RangeInclusive};

use crate::size_range;

/// The default sizes go this far past twice the smallest, so that small languages have variety too.
const DEFAULT_SPREAD: u64 = 40;
/// The sizes like those of examples are wider by one part in this many, on each side.
const EXAMPLE_MARGIN: u64 = 10;
/// The search upwards goes this far past twice the last size. An empty range costs by its length.
const SEARCH_SPREAD: u64 = 1000;

/// Sizes for samples that are small but varied, where the least size of a member is `smallest`:
/// from that to twice that and 40 more.
///
/// ```
/// assert_eq!(tree_core::default_sizes(3), 3..=46);
/// ```
pub fn default_sizes(smallest: u64) -> RangeInclusive<u64> {
    smallest..=smallest.saturating_mul(2).saturating_add(DEFAULT_SPREAD)
}

/// Sizes for samples that are to resemble examples of these sizes: a tenth more on each side.
///
/// ```
/// assert_eq!(tree_core::sizes_like(100..=250), 90..=275);
/// ```
pub fn sizes_like(examples: impl RangeBounds<u64>) -> RangeInclusive<u64> {
    let examples = size_range(examples);
    if examples.is_empty() {
        return examples;
    }
    let (first, last) = examples.into_inner();
    first - first / EXAMPLE_MARGIN..=last.saturating_add(last / EXAMPLE_MARGIN)
}

/// The sizes with members that are next to a range of sizes, on each side.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct NearestSizes {
    /// The greatest size with a member before the range, if there is one.
    pub below: Option<u64>,
    /// The least size with a member after the range, if one was found.
    pub above: Option<u64>,
}

impl NearestSizes {
    /// Looks on both sides of `sizes`. `first_size_in` gives the least size of a member in a range,
    /// as the methods of that name in `combspec` and `edtd` do. It is called a number of times that
    /// is logarithmic in the first of `sizes`. An empty range has no nearest sizes.
    ///
    /// The search upwards ends at twice the last of `sizes` and 1,000 more, unless all members lie
    /// above the range.
    ///
    /// ```
    /// use tree_core::{LimitError, NearestSizes};
    ///
    /// // Binary trees have an odd number of nodes.
    /// let nearest = NearestSizes::find(10..=10, |mut sizes| {
    ///     Ok::<_, LimitError>(sizes.find(|size| size % 2 == 1))
    /// })?;
    /// assert_eq!(nearest, NearestSizes { below: Some(9), above: Some(11) });
    /// # Ok::<(), LimitError>(())
    /// ```
    ///
    /// # Errors
    ///
    /// The first error of `first_size_in`.
    pub fn find<E>(
        sizes: impl RangeBounds<u64>,
        mut first_size_in: impl FnMut(RangeInclusive<u64>) -> Result<Option<u64>, E>,
    ) -> Result<Self, E> {
        let (first, last) = size_range(sizes).into_inner();
        if first > last {
            return Ok(Self::default());
        }
        let Some(smallest) = first_size_in(0..=u64::MAX)? else { return Ok(Self::default()) };
        if smallest > last {
            return Ok(Self { below: None, above: Some(smallest) });
        }
        let mut nearest = Self::default();
        if smallest < first {
            nearest.below = Some(last_size_before(first, smallest, &mut first_size_in)?);
        }
        if last < u64::MAX {
            let horizon = last.saturating_mul(2).saturating_add(SEARCH_SPREAD);
            nearest.above = first_size_in(last + 1..=horizon)?;
        }
        Ok(nearest)
    }
}

/// The greatest size below `end` that has a member, by bisection. `known` is one such size.
fn last_size_before<E>(
    mut end: u64,
    mut known: u64,
    first_size_in: &mut impl FnMut(RangeInclusive<u64>) -> Result<Option<u64>, E>,
) -> Result<u64, E> {
    // The answer is always in `known..end`, and `known` has a member.
    while known + 1 < end {
        let middle = known.midpoint(end);
        match first_size_in(middle..=end - 1)? {
            Some(size) => known = size,
            None => end = middle,
        }
    }
    Ok(known)
}

#[cfg(test)]
mod tests {
    use std::convert::Infallible;

    use super::*;

    /// `members` are the sizes that have one, in order.
    fn nearest(members: &[u64], sizes: impl RangeBounds<u64>) -> NearestSizes {
        let first_size_in = |sizes: RangeInclusive<u64>| {
            Ok::<_, Infallible>(members.iter().copied().find(|size| sizes.contains(size)))
        };
        NearestSizes::find(sizes, first_size_in).unwrap()
    }

    #[test]
    fn the_nearest_sizes_are_those_of_a_scan() {
        for set in 0..1u32 << 8 {
            let members: Vec<u64> = (0..8).filter(|size| set >> size & 1 == 1).collect();
            for first in 0..9 {
                for last in first..9 {
                    let below = members.iter().copied().rfind(|&size| size < first);
                    let above = members.iter().copied().find(|&size| size > last);
                    assert_eq!(nearest(&members, first..=last), NearestSizes { below, above });
                }
            }
        }
    }

    #[test]
    fn only_the_smallest_size_is_found_at_any_distance() {
        assert_eq!(nearest(&[1 << 40], 5..=5).above, Some(1 << 40));
        assert_eq!(nearest(&[1, 1010], 5..=5).above, Some(1010));
        assert_eq!(nearest(&[1, 1011], 5..=5).above, None);
    }

    #[test]
    fn extreme_ranges_do_not_overflow() {
        assert_eq!(nearest(&[3], 9..), NearestSizes { below: Some(3), above: None });
        assert_eq!(nearest(&[3], ..0), NearestSizes::default());
        assert_eq!(default_sizes(u64::MAX - 1), u64::MAX - 1..=u64::MAX);
        assert_eq!(sizes_like(20..), 18..=u64::MAX);
        assert!(sizes_like(100..100).is_empty());
    }
}
