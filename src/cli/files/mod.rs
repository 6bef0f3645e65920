//! The one place that opens, creates, replaces and removes files.
//!
//! A `walk` turns the names given into sources, and each of those is opened as an `input`. The
//! `outputs` of a job say where an `output` may go, and give a new file its name once it is complete.

mod background_reader;
mod file_set;
mod folders;
mod holes;
mod input;
#[cfg_attr(not(target_os = "linux"), path = "not_linux.rs")]
mod linux;
mod look_ahead;
mod names;
mod output;
mod outputs;
mod pipe;
#[cfg_attr(unix, path = "unix/mod.rs")]
#[cfg_attr(windows, path = "windows.rs")]
mod platform;
mod position;
mod print;
mod reading;
mod suffix;
mod temporary_file;
mod walk;
mod watch;

pub use holes::is_zeros;
pub use input::Input;
pub use names::{folder_of, is_dash, is_stdin, name};
pub use output::Output;
pub use outputs::{OutputRules, Outputs, Target};
pub use platform::{
    end_if_told_to_finish, expect_short_run, finish_on_signal, is_told_to_finish, machine_memory,
    memory_limits, prepare_process, spare_descriptors,
};
pub use print::print;
pub use suffix::Suffix;
pub use walk::{Source, Walk, Wanted};
pub use watch::watch;

/// The size of a huge page on x86-64, and on ARM with its usual small pages.
const HUGE_PAGE: usize = 2 << 20;

/// What a path or an open file leads to.
#[derive(Clone, Copy, PartialEq)]
enum FileType {
    File,
    Folder,
    Pipe,
    Disk,
    /// A terminal, a socket, /dev/null and the like.
    Other,
}

/// The bytes that this process may use. Each is `usize::MAX` if there is no such limit.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct MemoryLimits {
    /// Beyond this, an allocation fails or the process is killed.
    pub hard: usize,
    /// Beyond this it is slowed down, if not worse.
    pub soft: usize,
}

impl MemoryLimits {
    /// Whether any limit is low enough to matter. cgroups state "none" as a huge number.
    pub fn is_limited(self) -> bool {
        self.soft < usize::MAX / 4
    }

    /// Huge pages can double the memory of a run, so they are left alone under a low limit.
    pub fn allow_huge_pages(self) -> bool {
        self.soft >= 512 << 20
    }
}
