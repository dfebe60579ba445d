//! The memory that the system grants, and what happens when it is used up.

use std::fs;

/// The least of the limits that Linux sets on this process, on its address space or its control group.
pub(super) fn granted() -> Option<u64> {
    let mut limits = Vec::new();
    let of_process = fs::read_to_string("/proc/self/limits").unwrap_or_default();
    for line in of_process.lines() {
        for name in ["Max address space", "Max data size"] {
            if let Some(columns) = line.strip_prefix(name) {
                limits.push(first_number(columns));
            }
        }
    }
    let of_group = fs::read_to_string("/sys/fs/cgroup/memory.max").unwrap_or_default();
    limits.push(first_number(&of_group));
    limits.into_iter().flatten().min()
}

/// The first word as a number. Where there is no limit, it is `unlimited` or `max`.
fn first_number(text: &str) -> Option<u64> {
    text.split_whitespace().next()?.parse().ok()
}

#[cfg(unix)]
#[allow(unsafe_code)]
mod allocator {
    use std::alloc::{GlobalAlloc, Layout, System};

    use crate::runtime::failure::Status;

    /// The system's allocator, but a failure ends the program as a limit does and not with an abort.
    struct Guarded;

    #[global_allocator]
    static ALLOCATOR: Guarded = Guarded;

    #[cold]
    fn give_up() -> ! {
        const MESSAGE: &str = "error: the system has no more memory for this job\n\
            help: a lower --max-memory refuses it sooner, and says what is too large\n";
        // SAFETY: the pointer and the length are those of one string. Neither call allocates or unwinds.
        unsafe {
            libc::write(libc::STDERR_FILENO, MESSAGE.as_ptr().cast(), MESSAGE.len());
            libc::_exit(Status::Limit as i32)
        }
    }

    /// Passes on a `block` of `size` bytes that the system gave, or ends the program if it gave none.
    #[inline]
    fn checked(block: *mut u8, size: usize) -> *mut u8 {
        if block.is_null() {
            give_up();
        }
        advise_huge_pages(block, size);
        block
    }

    /// Large tables are read at random, and with small pages most of that time goes into finding the page.
    #[cfg(target_os = "linux")]
    #[inline]
    fn advise_huge_pages(block: *mut u8, size: usize) {
        /// Twice a huge page, so that a whole one lies in the block wherever that starts.
        const LARGE_BLOCK: usize = 4 << 20;
        /// `madvise` takes only the address of a page.
        const PAGE: usize = 4096;

        if size >= LARGE_BLOCK {
            let offset = block.addr() % PAGE;
            let first_page = block.wrapping_sub(offset);
            // SAFETY: this advice changes no byte and no permission, and the kernel checks the range.
            unsafe { libc::madvise(first_page.cast(), size + offset, libc::MADV_HUGEPAGE) };
        }
    }

    #[cfg(not(target_os = "linux"))]
    fn advise_huge_pages(_block: *mut u8, _size: usize) {}

    // SAFETY: every call goes to `System` with the same arguments, and gives back its result.
    unsafe impl GlobalAlloc for Guarded {
        #[inline]
        unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
            // SAFETY: the caller keeps the contract of this method.
            checked(unsafe { System.alloc(layout) }, layout.size())
        }

        #[inline]
        unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
            // SAFETY: the caller keeps the contract of this method.
            checked(unsafe { System.alloc_zeroed(layout) }, layout.size())
        }

        #[inline]
        unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
            // SAFETY: the caller keeps the contract of this method.
            checked(unsafe { System.realloc(block, layout, size) }, size)
        }

        #[inline]
        unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
            // SAFETY: the caller keeps the contract of this method.
            unsafe { System.dealloc(block, layout) }
        }
    }
}
