//! Input that can be looked at before it is consumed. It reads no further than it is asked to.

use std::io::{self, Read};

use super::start::Peek;
use crate::buffer::Buffer;

pub(super) struct Lookahead<R> {
    pub input: R,
    bytes: Buffer,
    /// How many of those have been consumed.
    start: usize,
    /// A terminal would wait for more if it were read again after its end.
    is_at_end: bool,
}

impl<R> Lookahead<R> {
    pub(super) fn new(input: R) -> Self {
        Self { input, bytes: Buffer::default(), start: 0, is_at_end: false }
    }

    /// What has been read, but not consumed.
    pub(super) fn held(&self) -> &[u8] {
        &self.bytes[self.start..]
    }

    pub(super) fn consume(&mut self, len: usize) {
        self.start += len;
        if self.start >= self.bytes.len() / 2 {
            self.bytes.remove_front(self.start);
            self.start = 0;
        }
    }

    pub(super) fn clear(&mut self) {
        self.bytes.clear();
        (self.start, self.is_at_end) = (0, false);
    }

    /// Makes `bytes` the next ones again.
    pub(super) fn unread(&mut self, bytes: &[u8]) {
        let Some(start) = self.start.checked_sub(bytes.len()) else {
            let all = [bytes, self.held()].concat();
            (self.bytes, self.start) = (Buffer::default(), 0);
            return self.bytes.append(&all);
        };
        self.bytes[start..self.start].copy_from_slice(bytes);
        self.start = start;
    }
}

impl<R: Read> Lookahead<R> {
    /// At least the next `len` bytes, or as many as the input has.
    pub(super) fn peek(&mut self, len: usize) -> io::Result<&[u8]> {
        if self.held().len() < len && !self.is_at_end {
            self.bytes.fill_from(&mut self.input, self.start + len)?;
            self.is_at_end = self.held().len() < len;
        }
        Ok(self.held())
    }
}

impl<R: Read> Peek for Lookahead<R> {
    fn peek_at(&mut self, offset: usize, len: usize) -> io::Result<&[u8]> {
        Ok(self.peek(offset + len)?.get(offset..).unwrap_or_default())
    }
}

impl<R: Read> Read for Lookahead<R> {
    fn read(&mut self, bytes: &mut [u8]) -> io::Result<usize> {
        if self.held().is_empty() {
            return if std::mem::take(&mut self.is_at_end) {
                Ok(0)
            } else {
                self.input.read(bytes)
            };
        }
        let len = self.held().read(bytes)?;
        self.consume(len);
        Ok(len)
    }
}
