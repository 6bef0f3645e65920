//! Input that can be read at any offset, as long as that is not far behind.

use std::io::Read;

use crate::{buffer::Buffer, error::Error};

/// The least that is read at a time.
const READ_AHEAD: usize = 64 << 10;

pub(super) struct InputBuffer<R> {
    /// `None` once it has ended.
    input: Option<R>,
    bytes: Buffer,
    /// The offset of the first of those.
    start: u64,
}

impl<R: Read> InputBuffer<R> {
    pub(super) fn new(input: R) -> Self {
        Self { input: Some(input), bytes: Buffer::default(), start: 0 }
    }

    /// The `len` bytes at `offset`, or as many as the input has.
    pub(super) fn get(&mut self, offset: u64, len: usize) -> Result<&[u8], Error> {
        let start = (offset - self.start) as usize;
        if let Some(input) = self.input.as_mut().filter(|_| self.bytes.len() < start + len) {
            let wanted = (start + len).max(self.bytes.len() + READ_AHEAD);
            self.bytes.fill_from(input, wanted).map_err(Error::Read)?;
            self.input.take_if(|_| self.bytes.len() < wanted);
        }
        let rest = self.bytes.get(start..).unwrap_or_default();
        Ok(&rest[..len.min(rest.len())])
    }

    /// Says that nothing before `offset` will be asked for again.
    pub(super) fn release(&mut self, offset: u64) {
        // Waiting for a third keeps the time for moving the rest proportional to the input.
        let len = (offset - self.start) as usize;
        if len > self.bytes.len() / 3 {
            self.bytes.remove_front(len);
            self.start = offset;
        }
    }
}
