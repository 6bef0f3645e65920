//! Messages on stderr, and the exit code that they add up to.

use std::{
    fmt::Display,
    io::{self, Write},
};

use super::escape;

pub const SUCCESS: u8 = 0;
pub const FAILURE: u8 = 1;
pub const WRONG_USAGE: u8 = 2;

#[derive(Default)]
pub struct Report {
    has_failed: bool,
}

impl Report {
    pub fn error(&mut self, error: &anyhow::Error) {
        self.has_failed = true;
        say(format_args!("huff: {error:#}"));
    }

    pub fn exit_code(&self) -> u8 {
        if self.has_failed { FAILURE } else { SUCCESS }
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
