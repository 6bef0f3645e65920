//! What a path's spelling says.

use std::{ffi::OsStr, path::Path};

use super::platform;
use crate::cli::terminal::escape;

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

/// Whether the path is spelled as a descriptor of some process, as that of `<(command)` is. A path
/// below a descriptor of a folder is an ordinary one.
pub(super) fn is_descriptor(path: &Path) -> bool {
    let parts: Option<Vec<_>> = path.iter().map(OsStr::to_str).collect();
    matches!(
        parts.as_deref().unwrap_or_default(),
        ["/", "dev", "stdin" | "stdout" | "stderr"]
            | ["/", "dev", "fd", _]
            | ["/", "proc", _, "fd", _]
            | ["/", "proc", _, "task", _, "fd", _]
    )
}

/// The folder that holds `path`, which is `.` for a bare name.
pub fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}
