//! Input that can be read at any offset, as long as that is not far behind.

use std::io::{self, Read};

use crate::{
    buffer::Buffer,
    error::Error,
    frame,
    parity::{self, Peek, Proof, Unwrapper, is_plain_stream},
};

/// The least that is read at a time.
const READ_AHEAD: usize = 64 << 10;
/// How far a damaged start is searched for a shard: more than a group.
const REACH: usize = 20 << 20;

pub(super) struct InputBuffer<R> {
    input: Unwrapper<R>,
    has_ended: bool,
    /// Halved by each search in vain, so that junk between many streams takes little time.
    reach: usize,
    /// The same where a plain stream or another format seems to begin, which is mostly true.
    known_start_reach: usize,
    bytes: Buffer,
    /// The offset of the first of those.
    start: u64,
}

impl<R: Read> InputBuffer<R> {
    pub(super) fn new(mut input: Unwrapper<R>) -> Self {
        input.is_lenient = true;
        Self {
            input,
            has_ended: false,
            reach: REACH,
            known_start_reach: parity::REACH,
            bytes: Buffer::default(),
            start: 0,
        }
    }

    /// If an envelope of parity begins at `offset`, the later bytes become those of its stream.
    pub(super) fn enter(&mut self, offset: u64) -> Result<(), Error> {
        let start = self.get(offset, frame::MAGIC.len() + 2)?;
        let is_known = frame::is_known_start(start);
        if start.is_empty() || (is_known && self.known_start_reach == 1) {
            return Ok(());
        }
        let mut rest = Rest { input: self, offset };
        if is_plain_stream(&mut rest, Proof::AllHeaders).map_err(Error::Read)? {
            return Ok(());
        }
        let kept = (offset - self.start) as usize;
        if !self.input.unread(&self.bytes[kept..]) {
            return Ok(());
        }
        self.bytes.truncate(kept);
        self.has_ended = false;
        let reach = if is_known { &mut self.known_start_reach } else { &mut self.reach };
        if !self.input.enter(*reach, Proof::AllHeaders).map_err(Error::Read)? {
            *reach = reach.div_ceil(2);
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

    /// Whether a stream could end just before `offset`.
    pub(super) fn is_between_streams(&mut self, offset: u64) -> Result<bool, Error> {
        let mut from_last_byte = Rest { input: self, offset: offset - 1 };
        parity::is_between_streams(&mut from_last_byte, 1).map_err(Error::Read)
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

/// The input from `offset` on.
struct Rest<'a, R> {
    input: &'a mut InputBuffer<R>,
    offset: u64,
}

impl<R: Read> Peek for Rest<'_, R> {
    fn peek_at(&mut self, offset: usize, len: usize) -> io::Result<&[u8]> {
        Ok(self.input.get(self.offset + offset as u64, len)?)
    }
}
