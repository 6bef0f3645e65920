//! Living within `ulimit` and the limits of a container.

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
pub(super) fn address_space_limit() -> Option<usize> {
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
        let own = address_space_limit().unwrap_or(usize::MAX);
        let group = cgroup::memory_limits();
        MemoryLimits { hard: group.hard.min(own), soft: group.soft.min(own) }
    });
    *LIMITS
}

/// The bytes of memory that the machine has.
pub fn machine_memory() -> usize {
    // SAFETY: the calls take a number, and touch no memory.
    #[allow(unsafe_code)]
    let [pages, page_len] =
        [libc::_SC_PHYS_PAGES, libc::_SC_PAGESIZE].map(|name| unsafe { libc::sysconf(name) });
    // A failure gives -1, and so no limit.
    (pages as usize).saturating_mul(page_len as usize)
}

/// How many files may be held open besides those of the file whose turn it is.
pub fn spare_descriptors() -> usize {
    limit(Resource::RLIMIT_NOFILE).map_or(usize::MAX, |limit| limit.saturating_sub(16) / 2)
}
