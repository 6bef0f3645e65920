//! Seeking in a pipe, as far as that can be done: forward, by reading.

use std::io::{self, Read, Seek, SeekFrom, Write};

pub struct ForwardOnly<R, W> {
    input: R,
    /// Receives every byte that is read or skipped.
    copy: W,
    bytes_read: u64,
    /// How far the position lies past the end of the input, as it may in a file.
    overshoot: u64,
}

impl<R, W> ForwardOnly<R, W> {
    pub fn new(input: R, copy: W) -> Self {
        Self { input, copy, bytes_read: 0, overshoot: 0 }
    }
}

impl<R: Read, W: Write> Read for ForwardOnly<R, W> {
    fn read(&mut self, bytes: &mut [u8]) -> io::Result<usize> {
        let len = self.input.read(bytes)?;
        self.copy.write_all(&bytes[..len])?;
        self.bytes_read += len as u64;
        Ok(len)
    }
}

impl<R: Read, W: Write> Seek for ForwardOnly<R, W> {
    fn seek(&mut self, target: SeekFrom) -> io::Result<u64> {
        let mut skip = |len| io::copy(&mut Read::by_ref(self).take(len), &mut io::sink());
        self.overshoot = match target {
            SeekFrom::Current(distance @ 0..) => {
                distance.unsigned_abs() - skip(distance.unsigned_abs())? + self.overshoot
            }
            SeekFrom::End(0) => skip(u64::MAX).and(Ok(0))?,
            _ => return Err(io::ErrorKind::NotSeekable.into()),
        };
        Ok(self.bytes_read + self.overshoot)
    }
}
