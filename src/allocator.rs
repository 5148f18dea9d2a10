//! Sets up the C library's allocator for a process that builds and drops large tables again and again.

#![allow(unsafe_code)]

use std::alloc::{GlobalAlloc, Layout, System};

/// An arena grows in steps of this size.
const STEP: usize = 16 << 20;
/// A block of this size gets a mapping of its own.
const LARGE: usize = 1 << 20;
/// A block of this size is rare enough for a system call.
const NOTABLE: usize = 64 << 10;
const HUGE_PAGE: usize = 2 << 20;

#[global_allocator]
static ALLOCATOR: Advising = Advising;

/// Has glibc take memory from the system in large steps, and keep what is freed. By default a thread's arena grows a
/// page at a time, each under a lock that all threads share. Pages that are never touched cost nothing.
pub fn tune() {
    for (setting, bytes) in [(libc::M_TOP_PAD, STEP), (libc::M_MMAP_THRESHOLD, LARGE)] {
        // SAFETY: the call takes two numbers, and this is the only thread so far.
        unsafe { libc::mallopt(setting, bytes as i32) };
    }
}

/// The system's allocator, with huge pages for its arenas, which spares about half of all page faults. Large blocks get
/// none: they include the machine's heaps, of which little is touched.
struct Advising;

#[inline]
fn advise(block: *mut u8, size: usize) -> *mut u8 {
    if (NOTABLE..LARGE).contains(&size) && !block.is_null() {
        ask_for_huge_pages(block.addr());
    }
    block
}

/// Asks for them in the part of an arena that follows a block, unless this thread has just done so.
#[cold]
fn ask_for_huge_pages(block: usize) {
    thread_local! {
        static LATEST: std::cell::Cell<usize> = const { std::cell::Cell::new(0) };
    }
    let start = block.next_multiple_of(HUGE_PAGE);
    if start.abs_diff(LATEST.get()) < STEP / 2 {
        return;
    }
    LATEST.set(start);
    // SAFETY: this advice changes neither the content of any memory nor the rights to it, and may fail.
    unsafe { libc::madvise(std::ptr::without_provenance_mut(start), STEP, libc::MADV_HUGEPAGE) };
}

// SAFETY: every call goes to the system's allocator as it is, and its result comes back as it is.
unsafe impl GlobalAlloc for Advising {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller has made the same promise.
        advise(unsafe { System.alloc(layout) }, layout.size())
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        // SAFETY: as in `alloc`.
        unsafe { System.alloc_zeroed(layout) }
    }

    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        // SAFETY: as in `alloc`.
        advise(unsafe { System.realloc(block, layout, size) }, size)
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        // SAFETY: as in `alloc`.
        unsafe { System.dealloc(block, layout) }
    }
}
