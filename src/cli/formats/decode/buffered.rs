//! The compressed input, buffered so that a decoder can look ahead.

use std::io::{ErrorKind, Read};

use super::{Fault, PIECE};

/// The first read is small, since a folder may hold many tiny archives.
const FIRST_READ: usize = 4 << 10;

/// An input and its buffer.
pub struct Buffered<'a> {
    input: Box<dyn Read + Send + 'a>,
    buffer: Vec<u8>,
    /// `buffer[start..end]` is read but not consumed.
    start: usize,
    end: usize,
    ended: bool,
}

impl<'a> Buffered<'a> {
    /// Reads nothing yet.
    pub fn new(input: Box<dyn Read + Send + 'a>) -> Self {
        Self { input, buffer: Vec::new(), start: 0, end: 0, ended: false }
    }

    /// The next bytes: at least `len`, unless the input ends sooner.
    pub fn peek(&mut self, len: usize) -> Result<&[u8], Fault> {
        while self.end - self.start < len && !self.ended {
            self.make_room(len);
            match self.input.read(&mut self.buffer[self.end..]) {
                Ok(0) => self.ended = true,
                Ok(read) => self.end += read,
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                Err(error) => return Err(Fault::Input(error)),
            }
        }
        Ok(&self.buffer[self.start..self.end])
    }

    /// Moves what is unconsumed to the front of a buffer of at least `len` bytes.
    fn make_room(&mut self, len: usize) {
        let usual = if self.end < FIRST_READ { FIRST_READ } else { PIECE };
        if self.start > 0 {
            self.buffer.copy_within(self.start..self.end, 0);
            self.end -= self.start;
            self.start = 0;
        }
        let len = len.max(usual).max(self.buffer.len());
        self.buffer.reserve_exact(len - self.buffer.len());
        self.buffer.resize(len, 0);
    }

    /// Passes over bytes that [`Self::peek`] has shown.
    pub fn consume(&mut self, len: usize) {
        self.start += len;
    }

    /// Consumes exactly `len` bytes.
    pub fn take(&mut self, len: usize) -> Result<&[u8], Fault> {
        if self.peek(len)?.len() < len {
            return Err(Fault::Truncated);
        }
        self.consume(len);
        Ok(&self.buffer[self.start - len..self.start])
    }

    /// Consumes a little-endian number of `len` bytes.
    pub fn number(&mut self, len: usize) -> Result<u64, Fault> {
        self.take(len).map(little_endian)
    }

    /// Consumes `bytes` if they come next, and returns whether they did.
    pub fn skip_if(&mut self, bytes: &[u8]) -> Result<bool, Fault> {
        let found = self.peek(bytes.len())?.starts_with(bytes);
        if found {
            self.consume(bytes.len());
        }
        Ok(found)
    }
}

/// The number in up to eight bytes.
pub fn little_endian(bytes: &[u8]) -> u64 {
    bytes.iter().rev().fold(0, |number, &byte| number << 8 | u64::from(byte))
}
