//! The memory limit of a Linux control group, which is how containers are limited.

use std::{fs, path::Path};

use crate::cli::files::MemoryLimits;

pub(super) fn memory_limits() -> MemoryLimits {
    let memberships = fs::read_to_string("/proc/self/cgroup").unwrap_or_default();
    limits_in(&memberships, Path::new("/sys/fs/cgroup"))
}

/// A file that states a limit, and the text that comes before the number on its line.
type LimitFile = (&'static str, &'static str);

/// Only `memory.stat` tells a container about the groups above its own.
const V1_HARD: &[LimitFile] =
    &[("memory.limit_in_bytes", ""), ("memory.stat", "hierarchical_memory_limit ")];
const V2_HARD: &[LimitFile] = &[("memory.max", "")];
/// Above `memory.high` a process is not killed, but throttled.
const V2_SOFT: &[LimitFile] = &[("memory.high", "")];

fn limits_in(memberships: &str, mount: &Path) -> MemoryLimits {
    let hard = lowest_limit(memberships, mount, [V1_HARD, V2_HARD]);
    MemoryLimits { hard, soft: hard.min(lowest_limit(memberships, mount, [&[], V2_SOFT])) }
}

/// Each line of `memberships` is `ID:CONTROLLERS:PATH`, and version 2 names no controllers.
fn lowest_limit(memberships: &str, mount: &Path, [v1, v2]: [&[LimitFile]; 2]) -> usize {
    let limit_of_line = |line: &str| {
        let (controllers, group) = line.split_once(':')?.1.split_once(':')?;
        let (root, files) = match controllers {
            "" => (mount.to_owned(), v2),
            _ if controllers.split(',').any(|name| name == "memory") => {
                (mount.join(controllers), v1)
            }
            _ => return None,
        };
        // The groups above count too, and a container may see its own group as the root.
        let groups = Path::new(group.trim_start_matches('/')).ancestors();
        let limit_of_group = |group| {
            let folder = root.join(group);
            files.iter().filter_map(|(file, key)| read_number(&folder.join(file), key)).min()
        };
        groups.filter_map(limit_of_group).min()
    };
    memberships.lines().filter_map(limit_of_line).min().unwrap_or(usize::MAX)
}

fn read_number(path: &Path, key: &str) -> Option<usize> {
    fs::read_to_string(path).ok()?.lines().find_map(|line| line.strip_prefix(key)?.parse().ok())
}

#[cfg(test)]
mod tests {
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
