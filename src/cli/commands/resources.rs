//! The threads and the memory that a command may use.

use std::{num::NonZero, thread};

use huff::Options;

use super::in_order;
use crate::cli::files::{self, MemoryLimits};

/// What is left for coding, under each limit of this process.
pub fn memory() -> MemoryLimits {
    /// The program's own code and stack.
    const PROGRAM: usize = 16 << 20;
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

/// How many threads may work on small files ahead of their turn, if each takes `bytes` of memory.
pub fn threads_for_small_files(threads: Option<usize>, bytes: usize) -> usize {
    /// The one thread that writes cannot keep up with more threads, and each holds files open.
    const MOST: usize = 32;
    let wanted = threads.and_then(NonZero::new).or_else(|| thread::available_parallelism().ok());
    // Most of the memory is left for the threads of a large file.
    let spare = (memory().soft / 4 / bytes).min(files::spare_descriptors() / in_order::AHEAD);
    wanted.map(NonZero::get).filter(|&wanted| wanted > 1).unwrap_or(0).min(spare).min(MOST)
}
