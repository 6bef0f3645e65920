//! The memory limit of a Linux control group, which is how containers are limited.

use std::{fs::File, io::Read, path::Path};

use crate::cli::files::MemoryLimits;

pub(super) fn memory_limits() -> MemoryLimits {
    let memberships = read(Path::new("/proc/self/cgroup")).unwrap_or_default();
    limits_in(&memberships, Path::new("/sys/fs/cgroup"))
}

/// Each line of `memberships` is `ID:CONTROLLERS:PATH`, and version 2 names no controllers.
fn limits_in(memberships: &str, mount: &Path) -> MemoryLimits {
    let mut hard = usize::MAX;
    let mut soft = usize::MAX;
    let lines = memberships.lines().filter_map(|line| line.split_once(':')?.1.split_once(':'));
    for (controllers, group) in lines {
        // The groups above count too, and a container may see its own group as the root.
        for group in Path::new(group.trim_start_matches('/')).ancestors() {
            let folder = mount.join(controllers).join(group);
            let number = |file, key| read_number(&folder.join(file), key);
            let limit = |file| number(file, "").unwrap_or(usize::MAX);
            if controllers.is_empty() {
                hard = hard.min(limit("memory.max"));
                // Above this a process is not killed, but throttled.
                soft = soft.min(limit("memory.high"));
            } else if !controllers.split(',').any(|name| name == "memory") {
                break;
            } else if let Some(of_all) = number("memory.stat", "hierarchical_memory_limit ") {
                // It covers the groups above, even those that a container cannot see.
                hard = hard.min(of_all);
                break;
            } else {
                hard = hard.min(limit("memory.limit_in_bytes"));
            }
        }
    }
    MemoryLimits { hard, soft: soft.min(hard) }
}

/// The number after `key`, at the start of a line.
fn read_number(path: &Path, key: &str) -> Option<usize> {
    read(path)?.lines().find_map(|line| line.strip_prefix(key)?.parse().ok())
}

/// These files state no size, so `fs::read_to_string` would take them a few bytes at a time.
fn read(path: &Path) -> Option<String> {
    let mut text = String::with_capacity(4096);
    File::open(path).ok()?.read_to_string(&mut text).ok().and(Some(text))
}

#[cfg(test)]
mod tests {
    use std::fs;

    use super::*;

    #[test]
    fn the_lowest_limit_on_the_way_to_the_root_counts() {
        let mount = tempfile::tempdir().unwrap();
        for (file, text) in [
            ("free/memory.max", "max\n"),
            ("free/memory.high", "max\n"),
            ("slow/memory.high", "4000\n"),
            ("slow/job/memory.max", "6000\n"),
            ("pod/job/memory.high", "3500\n"),
            ("memory/inner/memory.limit_in_bytes", "9223372036854771712\n"),
            ("memory/inner/memory.stat", "rss 1\nhierarchical_memory_limit 500\ntotal_rss 2\n"),
            ("pod/memory.max", "3000\n"),
            ("pod/job/memory.max", "5000\n"),
            ("pod/a:b/memory.max", "1000\n"),
            ("memory/memory.limit_in_bytes", "7000\n"),
            ("memory/job/memory.limit_in_bytes", "2000\n"),
        ] {
            let path = mount.path().join(file);
            fs::create_dir_all(path.parent().unwrap()).unwrap();
            fs::write(path, text).unwrap();
        }
        const NONE: usize = usize::MAX;
        for (memberships, hard, soft) in [
            ("0::/free\n", NONE, NONE),
            ("0::/pod/job\n", 3000, 3000),
            ("0::/pod/a:b\n", 1000, 1000),
            ("5:cpu,cpuacct:/pod\n4:memory:/job\n0::/\n", 2000, 2000),
            ("4:memory:/docker/seen-only-from-outside\n", 7000, 7000),
            ("0::/slow\n", NONE, 4000),
            ("0::/slow/job\n", 6000, 4000),
            ("4:memory:/inner\n", 500, 500),
            ("nonsense", NONE, NONE),
        ] {
            let found = limits_in(memberships, mount.path());
            assert_eq!(found, MemoryLimits { hard, soft }, "{memberships}");
        }
    }
}
