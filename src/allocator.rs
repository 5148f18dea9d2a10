//! Sets up the C library's allocator for a process that builds and drops large tables again and again.

#![allow(unsafe_code)]

use std::alloc::{GlobalAlloc, Layout, System};

/// The arenas grow in steps of this size, which is also the most that one heap of a thread's has, and its alignment.
const STEP: usize = 64 << 20;
/// A block of this size may get a mapping of its own.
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

/// The system's allocator, with huge pages for its arenas, which spares most page faults. Blocks with their own
/// mappings get none: they include the machine's heaps, of which little is touched.
struct Advising;

#[inline]
fn advise(block: *mut u8, size: usize) -> *mut u8 {
    if (NOTABLE..LARGE).contains(&size) && !block.is_null() {
        ask_for_huge_pages(block.addr());
    }
    block
}

/// Asks for them from a block to the end of its heap, unless this thread has last done so for the same end. A short
/// run never fills the ordinary pages before the first huge one.
#[cold]
fn ask_for_huge_pages(block: usize) {
    thread_local! {
        static LATEST: std::cell::Cell<usize> = const { std::cell::Cell::new(0) };
    }
    // SAFETY: with 0, the call only says where the main arena ends.
    let main_end = unsafe { libc::sbrk(0) }.addr();
    let end = if main_end.wrapping_sub(block) < 2 * STEP { main_end } else { block.next_multiple_of(STEP) };
    let start = block.next_multiple_of(HUGE_PAGE).min(end);
    if LATEST.replace(end) == end {
        return;
    }
    // SAFETY: this advice changes neither the content of any memory nor the rights to it, and may fail.
    unsafe { libc::madvise(std::ptr::without_provenance_mut(start), end - start, libc::MADV_HUGEPAGE) };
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
