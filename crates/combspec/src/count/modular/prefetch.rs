//! Asking for memory ahead of its use. The spectra of a large system are far larger than the caches.

#[cfg(target_arch = "x86_64")]
use std::arch::x86_64::_MM_HINT_T1;

/// The bytes in a line of the cache.
#[cfg(target_arch = "x86_64")]
const LINE_BYTES: usize = 64;

/// Gives hints where the processor takes them, and else does nothing.
#[derive(Clone, Copy)]
pub(super) struct Prefetcher {
    #[cfg(target_arch = "x86_64")]
    simd: pulp::x86::V1,
}

#[cfg(target_arch = "x86_64")]
impl Prefetcher {
    pub(super) fn new() -> Self {
        Self { simd: pulp::x86::V1::try_new().expect("every x86-64 processor has SSE2") }
    }

    /// Starts to load `items[position]`. A position beyond the end does no harm.
    #[inline(always)]
    pub(super) fn load<T>(self, items: &[T], position: usize) {
        let start: *const i8 = items.as_ptr().wrapping_add(position).cast();
        for line in 0..size_of::<T>().div_ceil(LINE_BYTES) {
            self.simd.sse._mm_prefetch::<_MM_HINT_T1>(start.wrapping_add(line * LINE_BYTES));
        }
    }
}

#[cfg(not(target_arch = "x86_64"))]
impl Prefetcher {
    pub(super) fn new() -> Self {
        Self {}
    }

    pub(super) fn load<T>(self, _items: &[T], _position: usize) {}
}
