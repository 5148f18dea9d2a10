//! Sets up the C library's allocator for a process that builds and drops large tables again and again.

#![allow(unsafe_code)]

/// Has glibc take memory from the system in large steps, and keep what is freed. By default a thread's arena grows a
/// page at a time, each under a lock that all threads share. Pages that are never touched cost nothing.
pub fn tune() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    for (setting, bytes) in [(libc::M_TOP_PAD, 16 << 20), (libc::M_MMAP_THRESHOLD, 1 << 20)] {
        // SAFETY: the call takes two numbers, and this is the only thread so far.
        unsafe { libc::mallopt(setting, bytes) };
    }
}
