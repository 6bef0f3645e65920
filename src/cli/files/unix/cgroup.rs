//! The memory limit of a Linux control group, which is how containers are limited.

use std::{fs, path::Path};

pub(super) fn memory_limit() -> Option<usize> {
    let memberships = fs::read_to_string("/proc/self/cgroup").ok()?;
    lowest_limit(&memberships, Path::new("/sys/fs/cgroup"))
}

/// Each line of `memberships` is `ID:CONTROLLERS:PATH`, and version 2 names no controllers.
fn lowest_limit(memberships: &str, mount: &Path) -> Option<usize> {
    let limit_of_line = |line: &str| {
        let (controllers, group) = line.split_once(':')?.1.split_once(':')?;
        let (root, file) = match controllers {
            "" => (mount.to_owned(), "memory.max"),
            _ if controllers.split(',').any(|name| name == "memory") => {
                (mount.join(controllers), "memory.limit_in_bytes")
            }
            _ => return None,
        };
        // The groups above count too, and a container may see its own group as the root.
        let groups = Path::new(group.trim_start_matches('/')).ancestors();
        let texts = groups.filter_map(|group| fs::read_to_string(root.join(group).join(file)).ok());
        texts.filter_map(|text| text.trim().parse().ok()).min()
    };
    memberships.lines().filter_map(limit_of_line).min()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_lowest_limit_on_the_way_to_the_root_counts() {
        let mount = tempfile::tempdir().unwrap();
        for (file, text) in [
            ("free/memory.max", "max\n"),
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
            ("nonsense", None),
        ] {
            assert_eq!(lowest_limit(memberships, mount.path()), expected, "{memberships}");
        }
    }
}
