//! Living within `ulimit` and the limits of a container.
#![allow(unsafe_code)]

use std::{
    alloc::{GlobalAlloc, Layout, System},
    sync::LazyLock,
};

use nix::{
    libc,
    sys::resource::{Resource, getrlimit},
};

use super::{cgroup, signals};
use crate::cli::files::MemoryLimits;

fn limit(resource: Resource) -> Option<usize> {
    let (limit, _) = getrlimit(resource).ok().filter(|&(limit, _)| limit != libc::RLIM_INFINITY)?;
    limit.try_into().ok()
}

/// The bytes that this process may map, if they are limited.
fn address_space_limit() -> Option<usize> {
    let resources = [
        Resource::RLIMIT_DATA,
        #[cfg(not(any(target_os = "freebsd", target_os = "netbsd", target_os = "openbsd")))]
        Resource::RLIMIT_AS,
        #[cfg(target_os = "freebsd")]
        Resource::RLIMIT_VMEM,
    ];
    resources.into_iter().filter_map(limit).min()
}

/// The lowest of `ulimit` and the limits of a container.
pub fn memory_limits() -> MemoryLimits {
    static LIMITS: LazyLock<MemoryLimits> = LazyLock::new(|| {
        let (own, group) = (address_space_limit().unwrap_or(usize::MAX), cgroup::memory_limits());
        MemoryLimits { hard: group.hard.min(own), soft: group.soft.min(own) }
    });
    *LIMITS
}

/// How many files may be held open besides those of one conversion.
pub fn spare_descriptors() -> usize {
    limit(Resource::RLIMIT_NOFILE).map_or(usize::MAX, |limit| limit.saturating_sub(16) / 2)
}

/// glibc reserves 64 MiB of address space for each thread's arena. Where that fails it tries
/// again on every allocation, at the price of several system calls. So the threads share one.
pub fn fit_address_space() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    if address_space_limit().is_some() {
        // SAFETY: the call takes two numbers, and no other thread has started yet.
        unsafe { libc::mallopt(libc::M_ARENA_MAX, 1) };
    }
}

/// An allocation of this size has huge pages of its own.
#[cfg(target_os = "linux")]
const LARGE: usize = 4 << 20;

/// Puts all buffers together, in huge pages. Page faults take half of the time for a file of a few
/// MB. A longer run would gain little, and hold on to what it has freed.
pub fn expect_short_run() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    if address_space_limit().is_none() {
        const HUGE_PAGE: usize = 2 << 20;
        const ROOM: usize = 32 * HUGE_PAGE;
        // SAFETY: no other thread has started yet, and `realloc` gets a block from `malloc`. The
        // advice changes no byte.
        unsafe {
            libc::mallopt(libc::M_MMAP_THRESHOLD, ROOM as i32 / 2);
            libc::mallopt(libc::M_TOP_PAD, ROOM as i32);
            libc::mallopt(libc::M_ARENA_MAX, 1);
            // The heap grows by its pad. One write makes a page small for good, so this block,
            // which is never used, is stretched to the first page that `malloc` has not touched.
            let block = libc::malloc(HUGE_PAGE);
            let touched = block.addr() + HUGE_PAGE + 64;
            let len = touched.next_multiple_of(HUGE_PAGE) - block.addr();
            libc::madvise(block.wrapping_add(len), ROOM, libc::MADV_HUGEPAGE);
            std::hint::black_box(libc::realloc(block, len));
        }
    }
}

/// The system's allocator, except that running out is an ordinary failure and no abort.
struct FailingCleanly;

#[global_allocator]
static ALLOCATOR: FailingCleanly = FailingCleanly;

fn or_exit(memory: *mut u8) -> *mut u8 {
    const MESSAGE: &[u8] =
        b"huff: out of memory; fewer threads, a lower level, or a smaller --chunk-size or --long need less\n";
    if memory.is_null() {
        signals::remove_doomed_file();
        // SAFETY: the pointer comes with its length, and neither call allocates.
        unsafe {
            libc::write(libc::STDERR_FILENO, MESSAGE.as_ptr().cast(), MESSAGE.len());
            libc::_exit(1);
        }
    }
    memory
}

/// The window of `--long` is filled in order, and page faults would take a fifth of that time.
#[cfg_attr(not(target_os = "linux"), expect(unused_variables))]
fn in_huge_pages(memory: *mut u8, len: usize) -> *mut u8 {
    #[cfg(target_os = "linux")]
    if len >= LARGE {
        // Advice for part of a mapping would split it, and it could no longer grow in place.
        // SAFETY: the calls neither allocate nor change any byte.
        unsafe {
            let before = memory.addr() % libc::sysconf(libc::_SC_PAGESIZE) as usize;
            libc::madvise(memory.wrapping_sub(before).cast(), before + len, libc::MADV_HUGEPAGE);
        }
    }
    memory
}

// SAFETY: each call goes to `System` unchanged, and none unwinds.
unsafe impl GlobalAlloc for FailingCleanly {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller's promises are those that `System` needs.
        in_huge_pages(or_exit(unsafe { System.alloc(layout) }), layout.size())
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        // SAFETY: as above.
        in_huge_pages(or_exit(unsafe { System.alloc_zeroed(layout) }), layout.size())
    }

    unsafe fn realloc(&self, memory: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        // SAFETY: as above.
        in_huge_pages(or_exit(unsafe { System.realloc(memory, layout, size) }), size)
    }

    unsafe fn dealloc(&self, memory: *mut u8, layout: Layout) {
        // SAFETY: as above.
        unsafe { System.dealloc(memory, layout) }
    }
}
