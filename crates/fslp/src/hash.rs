//! A hash that is the same in every run and on every platform.
//!
//! The coder of `.fslpb` files finds its statistics by it, so no constant here may change without
//! a new version of that format.

/// A hash of two numbers, in that order.
#[inline]
pub(crate) fn mix(a: u64, b: u64) -> u64 {
    // The rotation tells the arguments apart, and the offset keeps zeros from hashing to zero.
    let joined = (a.rotate_left(23) ^ b).wrapping_add(0x632B_E59B_D9B4_E019);
    // A multiplication by a large odd number carries each bit upwards, and the shift between the
    // two carries the high bits down again.
    let spread = joined.wrapping_mul(0x9E37_79B9_7F4A_7C15);
    (spread ^ (spread >> 29)).wrapping_mul(0xBF58_476D_1CE4_E5B9)
}
