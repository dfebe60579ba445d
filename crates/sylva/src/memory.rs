//! The memory that the system grants, and what happens when it is used up.

use std::fs;

/// The least of the limits that Linux sets on this process, on its address space or its control group.
pub(crate) fn granted() -> Option<u64> {
    let limits = fs::read_to_string("/proc/self/limits").unwrap_or_default();
    let own = limits.lines().filter_map(|line| {
        line.strip_prefix("Max address space").or(line.strip_prefix("Max data size"))
    });
    let group = fs::read_to_string("/sys/fs/cgroup/memory.max").unwrap_or_default();
    own.chain([&*group]).filter_map(|text| text.split_whitespace().next()?.parse().ok()).min()
}

#[cfg(unix)]
#[allow(unsafe_code)]
mod allocator {
    use std::alloc::{GlobalAlloc, Layout, System};

    use crate::failure::Status;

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

    #[inline]
    #[cfg_attr(not(target_os = "linux"), allow(unused_variables))]
    fn checked(block: *mut u8, size: usize) -> *mut u8 {
        if block.is_null() {
            give_up();
        }
        // Large tables are read at random, and with small pages most of that time goes into finding the page.
        #[cfg(target_os = "linux")]
        if size >= 4 << 20 {
            let offset = block.addr() % 4096;
            // SAFETY: this advice changes no byte and no permission, and the kernel checks the range.
            unsafe {
                libc::madvise(block.wrapping_sub(offset).cast(), size + offset, libc::MADV_HUGEPAGE)
            };
        }
        block
    }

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
