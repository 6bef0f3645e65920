//! Input that can be read at any offset, as long as that is not far behind.

use std::io::Read;

use crate::{buffer::Buffer, error::Error, frame, parity::Unwrapper};

/// The least that is read at a time.
const READ_AHEAD: usize = 64 << 10;
/// How far a damaged start is searched for a shard: more than a group.
const REACH: usize = 20 << 20;

pub(super) struct InputBuffer<R> {
    input: Unwrapper<R>,
    has_ended: bool,
    /// Halved by each search in vain, so that junk between many streams takes little time.
    reach: usize,
    bytes: Buffer,
    /// The offset of the first of those.
    start: u64,
}

impl<R: Read> InputBuffer<R> {
    pub(super) fn new(mut input: Unwrapper<R>) -> Self {
        input.is_lenient = true;
        Self { input, has_ended: false, reach: REACH, bytes: Buffer::default(), start: 0 }
    }

    /// If an envelope of parity begins at `offset`, the later bytes become those of its stream.
    pub(super) fn enter(&mut self, offset: u64) -> Result<(), Error> {
        let start = self.get(offset, frame::MAGIC.len() + 2)?;
        if start.is_empty() || frame::is_known_start(start) {
            return Ok(());
        }
        let kept = (offset - self.start) as usize;
        if !self.input.unread(&self.bytes[kept..]) {
            return Ok(());
        }
        self.bytes.truncate(kept);
        self.has_ended = false;
        if !self.input.enter(self.reach).map_err(Error::Read)? {
            self.reach = self.reach.div_ceil(2);
        }
        Ok(())
    }

    /// The `len` bytes at `offset`, or as many as the input has.
    pub(super) fn get(&mut self, offset: u64, len: usize) -> Result<&[u8], Error> {
        let start = (offset - self.start) as usize;
        if !self.has_ended && self.bytes.len() < start + len {
            let wanted = (start + len).max(self.bytes.len() + READ_AHEAD);
            self.bytes.fill_from(&mut self.input, wanted).map_err(Error::Read)?;
            self.has_ended = self.bytes.len() < wanted;
        }
        let rest = self.bytes.get(start..).unwrap_or_default();
        Ok(&rest[..len.min(rest.len())])
    }

    /// The length of the input, once its end has been read. Unlike offsets, it counts envelopes.
    pub(super) fn total_len(&self) -> u64 {
        self.input.offset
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
