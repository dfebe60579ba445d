//! A hash that is the same in every run. Stored files depend on it.

#[inline]
pub(crate) fn mix(a: u64, b: u64) -> u64 {
    let spread = (a.rotate_left(23) ^ b)
        .wrapping_add(0x632B_E59B_D9B4_E019)
        .wrapping_mul(0x9E37_79B9_7F4A_7C15);
    (spread ^ spread >> 29).wrapping_mul(0xBF58_476D_1CE4_E5B9)
}
