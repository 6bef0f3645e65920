//! Saying what a test leaves out on this machine.

use std::{
    env,
    io::{self, Write},
    process::Command,
};

use nix::unistd::Uid;

/// Writes past the harness's capture, so that the skip is seen.
pub fn skip(reason: &str) {
    // One write, so that the harness's own lines cannot split it.
    io::stderr().write_all(format!("SKIPPED: {reason}\n").as_bytes()).unwrap();
}

/// Whether `program` is installed. If not, reports that.
pub fn is_installed(program: &str) -> bool {
    let outcome = Command::new(program).arg("--help").output();
    outcome.inspect_err(|_| skip_without(program)).is_ok()
}

/// Reports that `program` is missing. CI installs them all, so there it is a failure.
pub fn skip_without(program: &str) {
    assert!(env::var_os("CI").is_none(), "{program} is not installed");
    skip(&format!("{program} is not installed"));
}

/// Whether this is root, who alone can do `action`. If not, reports the skip.
pub fn root_can(action: &str) -> bool {
    let is_root = Uid::effective().is_root();
    if !is_root {
        skip(&format!("only root can {action}"));
    }
    is_root
}
