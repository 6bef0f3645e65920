//! Making a pipe quicker once much data has gone through it.

use std::{
    fs::File,
    io,
    sync::atomic::{AtomicU64, Ordering},
};

use super::{HUGE_PAGE, linux, platform};

/// Pipes count against a quota that all of a user's programs share, so one is widened only after
/// this many bytes.
const BUSY_AFTER: u64 = 3 << 20;
/// The usual quota holds 128 pipes of this width. Twice the width would be about 5% quicker.
const WIDTH: usize = 512 << 10;
/// For fewer bytes than this, the system takes longer to clear a huge page than to write them.
const LEAST_SPLICED: usize = HUGE_PAGE / 4;

/// Counts the bytes that have passed through a pipe.
#[derive(Default)]
pub(super) struct Traffic(AtomicU64);

impl Traffic {
    /// Returns whether these are the bytes that make the pipe busy.
    pub(super) fn add(&self, pipe: &File, len: usize) -> bool {
        let before = self.0.fetch_add(len as u64, Ordering::Relaxed);
        let becomes_busy = (before..before + len as u64).contains(&BUSY_AFTER);
        if becomes_busy {
            linux::widen_pipe(pipe, WIDTH);
        }
        becomes_busy
    }
}

/// Writes to a pipe. A plain write copies while it holds the pipe's lock, so the reader has to wait.
/// A busy pipe is given pages that are filled already, for as long as that works.
#[derive(Default)]
pub(super) struct PipeWriter {
    traffic: Traffic,
    splices: bool,
}

impl PipeWriter {
    /// Writes some of `bytes`, and returns how many.
    pub(super) fn write(&mut self, pipe: &File, bytes: &[u8]) -> io::Result<usize> {
        // One write may be a whole chunk, and so the pipe is widened before it.
        if self.traffic.add(pipe, bytes.len()) {
            self.splices = platform::memory_limits().allow_huge_pages();
        }
        if self.splices && bytes.len() >= LEAST_SPLICED {
            let page = &bytes[..bytes.len().min(HUGE_PAGE)];
            let spliced = linux::splice_huge_page(pipe, page);
            // If the pipe is at fault, the plain write that follows reports it.
            self.splices = spliced == page.len();
            if spliced > 0 {
                return Ok(spliced);
            }
        }
        platform::write_blocking(pipe, bytes)
    }
}
