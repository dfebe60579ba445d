//! Ranges of sizes. Every function of the workspace that takes sizes takes any kind of range.

use std::ops::{Bound, RangeBounds, RangeInclusive};

/// The sizes in `bounds`, as one kind of range. A missing end is 0 or `u64::MAX`.
///
/// ```
/// use tree_core::size_range;
///
/// assert_eq!(size_range(1..10), 1..=9);
/// assert_eq!(size_range(5..), 5..=u64::MAX);
/// assert!(size_range(..0).is_empty());
/// ```
pub fn size_range(bounds: impl RangeBounds<u64>) -> RangeInclusive<u64> {
    let first = match bounds.start_bound() {
        Bound::Included(&first) => Some(first),
        Bound::Excluded(&before) => before.checked_add(1),
        Bound::Unbounded => Some(0),
    };
    let last = match bounds.end_bound() {
        Bound::Included(&last) => Some(last),
        Bound::Excluded(&after) => after.checked_sub(1),
        Bound::Unbounded => Some(u64::MAX),
    };
    match (first, last) {
        (Some(first), Some(last)) => first..=last,
        _ => RangeInclusive::new(1, 0),
    }
}
