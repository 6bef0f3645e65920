//! Saying what a test leaves out on this machine.

use std::io::{self, Write};

use nix::unistd::Uid;

/// Writes past the harness's capture, so that the skip is seen.
pub fn skip(reason: &str) {
    // One write, so that the harness's own lines cannot split it.
    io::stderr().write_all(format!("SKIPPED: {reason}\n").as_bytes()).unwrap();
}

/// Whether this is root, who alone can do `action`. If not, reports the skip.
pub fn root_can(action: &str) -> bool {
    let is_root = Uid::effective().is_root();
    if !is_root {
        skip(&format!("only root can {action}"));
    }
    is_root
}
