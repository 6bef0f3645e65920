//! The threads and the memory that a command may use.

use std::{num::NonZero, thread};

use huff::Options;

use super::in_order;
use crate::cli::files::{self, MemoryLimits};

/// What is left for coding, under each limit of this process.
pub fn memory() -> MemoryLimits {
    /// The program's own code and stacks. The code of a debug build is about 5 MiB larger.
    const PROGRAM: usize = if cfg!(debug_assertions) { 21 << 20 } else { 16 << 20 };
    let MemoryLimits { hard, soft } = files::memory_limits();
    MemoryLimits { hard: hard.saturating_sub(PROGRAM), soft: soft.saturating_sub(PROGRAM) }
}

/// How much of the memory a coder gets. The value is the divisor.
#[derive(Clone, Copy, PartialEq)]
pub enum Share {
    All = 1,
    /// A conversion has a decoder and a compressor at once.
    Half = 2,
}

/// Limits a coder to its `share` of the memory.
pub fn limit_memory(options: Options, share: Share) -> Options {
    let MemoryLimits { hard, soft } = memory();
    options.memory_for_threads(hard / share as usize).soft_memory_limit(soft / share as usize)
}

/// How many threads may work on small files ahead of their turn, if each takes `bytes` of memory.
pub fn threads_for_small_files(threads: usize, bytes: usize) -> usize {
    /// The one thread that writes cannot keep up with more threads, and each holds files open.
    const MOST: usize = 32;
    let wanted = NonZero::new(threads).or_else(|| thread::available_parallelism().ok());
    // Most of the memory is left for the threads of a large file.
    let spare = (memory().soft / 4 / bytes).min(files::spare_descriptors() / in_order::AHEAD);
    match wanted.map_or(1, NonZero::get) {
        // The loop's own thread is that one.
        1 => 0,
        wanted => wanted.min(spare).min(MOST),
    }
}
