//! Living within `ulimit` and the limits of a container.
#![allow(unsafe_code)]

use std::sync::LazyLock;

use nix::{
    libc,
    sys::resource::{Resource, getrlimit},
};

use super::cgroup;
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
