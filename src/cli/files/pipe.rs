//! Enlarging a pipe's buffer once much data has gone through it.

use std::{
    fs::File,
    sync::atomic::{AtomicU64, Ordering},
};

use super::linux;

/// Pipes count against a quota that all of a user's programs share, so one is widened only after
/// this many bytes.
const BUSY_AFTER: u64 = 3 << 20;
const WIDTH: usize = 256 << 10;

/// Counts the bytes that have passed through a pipe.
#[derive(Default)]
pub(super) struct Traffic(AtomicU64);

impl Traffic {
    pub(super) fn add(&self, pipe: &File, len: usize) {
        let before = self.0.fetch_add(len as u64, Ordering::Relaxed);
        if (before..before + len as u64).contains(&BUSY_AFTER) {
            linux::widen_pipe(pipe, WIDTH);
        }
    }
}
