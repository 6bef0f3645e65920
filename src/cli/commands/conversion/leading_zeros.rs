//! Holding back an output for as long as it is only zeros.

use std::io::{self, Write};

use crate::cli::files::is_zeros;

/// Counts the zeros at the start of an output, and writes them once another byte follows.
/// What has gone to stdout cannot be taken back, and salvage may find nothing but losses.
pub struct LeadingZeros<W> {
    output: W,
    /// `None` once they have been written.
    held: Option<u64>,
}

impl<W: Write> LeadingZeros<W> {
    pub fn new(output: W) -> Self {
        Self { output, held: Some(0) }
    }

    /// Writes the zeros that are held, and holds no more.
    pub fn release(&mut self) -> io::Result<()> {
        /// Large enough for a write to become a hole.
        const PIECE: u64 = 1 << 20;
        let Some(mut left) = self.held.take() else { return Ok(()) };
        let zeros = vec![0; left.min(PIECE) as usize];
        while left > 0 {
            let len = left.min(PIECE);
            self.output.write_all(&zeros[..len as usize])?;
            left -= len;
        }
        Ok(())
    }
}

impl<W: Write> Write for LeadingZeros<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if let Some(held) = &mut self.held
            && is_zeros(bytes)
        {
            *held += bytes.len() as u64;
            return Ok(bytes.len());
        }
        self.release()?;
        self.output.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.output.flush()
    }
}
