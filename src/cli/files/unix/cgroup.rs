//! The memory limit of a Linux control group, which is how containers are limited.

use std::{fs, path::Path};

pub(super) fn memory_limit() -> Option<usize> {
    let memberships = fs::read_to_string("/proc/self/cgroup").ok()?;
    lowest_limit(&memberships, Path::new("/sys/fs/cgroup"))
}

/// The files that state a limit, each with the text that comes before the number on its line.
/// Only `memory.stat` tells a container about the groups above its own.
const V1_LIMITS: [(&str, &str); 2] =
    [("memory.limit_in_bytes", ""), ("memory.stat", "hierarchical_memory_limit ")];
/// Above `memory.high` a process is not killed, but throttled.
const V2_LIMITS: [(&str, &str); 2] = [("memory.max", ""), ("memory.high", "")];

/// Each line of `memberships` is `ID:CONTROLLERS:PATH`, and version 2 names no controllers.
fn lowest_limit(memberships: &str, mount: &Path) -> Option<usize> {
    let limit_of_line = |line: &str| {
        let (controllers, group) = line.split_once(':')?.1.split_once(':')?;
        let (root, limits) = match controllers {
            "" => (mount.to_owned(), V2_LIMITS),
            _ if controllers.split(',').any(|name| name == "memory") => {
                (mount.join(controllers), V1_LIMITS)
            }
            _ => return None,
        };
        // The groups above count too, and a container may see its own group as the root.
        let groups = Path::new(group.trim_start_matches('/')).ancestors();
        let limits_of_group =
            |group| limits.map(|(file, key)| read_number(&root.join(group).join(file), key));
        groups.flat_map(limits_of_group).flatten().min()
    };
    memberships.lines().filter_map(limit_of_line).min()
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
        for (memberships, expected) in [
            ("0::/free\n", None),
            ("0::/pod/job\n", Some(3000)),
            ("0::/pod/a:b\n", Some(1000)),
            ("5:cpu,cpuacct:/pod\n4:memory:/job\n0::/\n", Some(2000)),
            ("4:memory:/docker/seen-only-from-outside\n", Some(7000)),
            ("0::/slow/job\n", Some(4000)),
            ("4:memory:/inner\n", Some(500)),
            ("nonsense", None),
        ] {
            assert_eq!(lowest_limit(memberships, mount.path()), expected, "{memberships}");
        }
    }
}
