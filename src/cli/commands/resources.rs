//! The threads and the memory that a command may use.

use std::{num::NonZero, thread};

use huff::Options;

use crate::cli::files::{self, MemoryLimits};

/// What is left for coding, under each limit of this process.
pub fn memory() -> MemoryLimits {
    /// The program's own code and stack.
    const PROGRAM: usize = 12 << 20;
    let MemoryLimits { hard, soft } = files::memory_limits();
    MemoryLimits { hard: hard.saturating_sub(PROGRAM), soft: soft.saturating_sub(PROGRAM) }
}

/// Limits a coder to an equal share of the memory, if `coders` hold theirs at once.
pub fn share_memory(options: Options, coders: usize) -> Options {
    let MemoryLimits { hard, soft } = memory();
    options.memory_for_threads(hard / coders).soft_memory_limit(soft / coders)
}

/// The options for the value of `-T`. The command reads any window that the format allows.
pub fn options(threads: Option<usize>) -> Options {
    Options::new().threads(threads.unwrap_or(0)).max_window(usize::MAX)
}

/// How many threads the value of `-T` stands for.
pub fn threads(threads: Option<usize>) -> usize {
    let threads = threads.and_then(NonZero::new).or_else(|| thread::available_parallelism().ok());
    threads.map_or(1, NonZero::get)
}
