//! What a path's spelling says.

use std::path::{Path, PathBuf};

use super::platform;
use crate::cli::terminal::escape;

const SUFFIX: &str = "huf";

/// `-` stands for stdin or stdout.
pub fn is_dash(path: &Path) -> bool {
    path.as_os_str() == "-"
}

/// Whether reading `path` takes bytes from stdin.
pub fn is_stdin(path: &Path) -> bool {
    is_dash(path) || platform::descriptor_number(path) == Some(0)
}

/// An input's name for messages.
pub fn name(path: &Path) -> String {
    if is_dash(path) { "stdin".into() } else { escape::path(path) }
}

/// Whether the path is spelled as a descriptor of some process, as that of `<(command)` does.
pub(super) fn is_descriptor(path: &Path) -> bool {
    let is_in_proc =
        path.starts_with("/proc") && path.parent().is_some_and(|folder| folder.ends_with("fd"));
    is_in_proc
        || ["/dev/fd", "/dev/stdin", "/dev/stdout", "/dev/stderr"]
            .iter()
            .any(|name| path.starts_with(name))
}

pub fn with_suffix(path: &Path) -> PathBuf {
    let mut name = path.as_os_str().to_owned();
    name.extend([".".as_ref(), std::ffi::OsStr::new(SUFFIX)]);
    name.into()
}

/// The path without `.huf` in any case, if it ends so and a name is left.
pub fn without_suffix(path: &Path) -> Option<PathBuf> {
    let stem = path.file_stem().filter(|&stem| stem != "." && stem != "..")?;
    path.extension()?.eq_ignore_ascii_case(SUFFIX).then(|| path.with_file_name(stem))
}

pub(super) fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}
