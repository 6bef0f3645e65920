//! The one place that opens, creates, replaces and removes files.

mod background_reader;
mod file_set;
mod folders;
mod forward_only;
mod holes;
mod input;
mod names;
mod output;
mod outputs;
mod pipe;
#[cfg_attr(unix, path = "unix/mod.rs")]
#[cfg_attr(windows, path = "windows.rs")]
mod platform;
mod print;
mod suffix;
mod temporary_file;
mod walk;

pub use forward_only::ForwardOnly;
pub use holes::is_zeros;
pub use input::Input;
pub use names::{is_dash, is_stdin, name};
pub use output::Output;
pub use outputs::{Outputs, Target};
pub use platform::{memory_limit, prepare_process, spare_descriptors};
pub use print::print;
pub use suffix::Suffix;
pub use walk::{Source, Wanted, walk};

/// What a path or an open file leads to.
#[derive(Clone, Copy, PartialEq)]
enum Kind {
    File,
    Folder,
    Pipe,
    Disk,
    /// A terminal, a socket, /dev/null and the like.
    Other,
}
