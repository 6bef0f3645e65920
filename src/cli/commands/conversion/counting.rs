//! Counting the bytes that are written.

use std::io::{self, Write};

/// Adds to `len` what is written through it.
pub struct Counting<'a, W> {
    pub output: W,
    pub len: &'a mut u64,
}

impl<W: Write> Write for Counting<'_, W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.output.write(bytes).inspect(|&len| *self.len += len as u64)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.output.flush()
    }
}
