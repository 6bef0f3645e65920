//! Messages on stderr, and the exit code that they add up to.

use std::{
    fmt::Display,
    io::{self, Write},
    sync::atomic::{AtomicU8, Ordering},
};

use super::escape;

pub const SUCCESS: u8 = 0;
const FAILURE: u8 = 1;
pub const WRONG_USAGE: u8 = 2;

/// grep's exit codes for no match, and for any error.
const NO_MATCH: u8 = 1;
const TROUBLE: u8 = 2;

static ON_FAILURE: AtomicU8 = AtomicU8::new(FAILURE);

/// Makes every failure exit as one of grep does, even where the process must end on the spot.
pub fn fail_as_grep() {
    ON_FAILURE.store(TROUBLE, Ordering::Relaxed);
}

/// The exit code for a failure.
pub fn failure() -> u8 {
    ON_FAILURE.load(Ordering::Relaxed)
}

/// The failures of a job so far.
#[derive(Default)]
pub struct Report {
    exit_code: u8,
    /// Whether a file that cannot be opened gets no message, as with `grep -s`.
    pub hides_unopened: bool,
}

impl Report {
    pub fn error(&mut self, error: &anyhow::Error) {
        self.exit_code = failure();
        say(format_args!("huff: {error:#}"));
    }

    /// As [`Self::error`], for a file that cannot be found or opened.
    pub fn cannot_open(&mut self, error: &anyhow::Error) {
        if self.hides_unopened { self.exit_code = failure() } else { self.error(error) }
    }

    /// As in grep, a quiet search that has a match succeeds in spite of any error.
    pub fn conclude_search(&mut self, has_match: bool, is_quiet: bool) {
        match (has_match, self.exit_code) {
            (true, _) if is_quiet => self.exit_code = SUCCESS,
            (false, SUCCESS) => self.exit_code = NO_MATCH,
            _ => {}
        }
    }

    pub fn exit_code(&self) -> u8 {
        self.exit_code
    }
}

/// Writes one line in one piece, so that those of parallel runs do not mix.
pub fn say(message: impl Display) {
    let line = escape::text(message.to_string().as_bytes()) + "\n";
    // There is nowhere left to report a broken stderr.
    let _ = io::stderr().write_all(line.as_bytes());
}

/// The compressed size as a share of the original.
pub fn ratio(sizes: huff::Sizes) -> Option<f64> {
    (sizes.original > 0).then(|| sizes.compressed as f64 / sizes.original as f64)
}

pub fn percent(sizes: huff::Sizes) -> String {
    ratio(sizes).map_or("-".into(), |ratio| format!("{:.2}%", 100.0 * ratio))
}
