//! Compressed input that can be looked at before it is consumed.
//!
//! Headers are parsed by peeking, and consumed only once they are complete. So a call that a failed
//! read has cut short can be repeated. All offsets count from the start of the input.

use std::io::{Cursor, Read, Seek, SeekFrom};

use crate::{
    buffer::{Buffer, Supply},
    error::Error,
};

/// Input that can be looked at.
pub(crate) trait Peek {
    /// The bytes from `offset` on: at least `len`, or as many as the input has.
    fn peek_at(&mut self, offset: u64, len: usize) -> Result<&[u8], Error>;

    /// As [`Self::peek_at`], but no more than `len` bytes.
    fn peek_up_to(&mut self, offset: u64, len: usize) -> Result<&[u8], Error> {
        let bytes = self.peek_at(offset, len)?;
        Ok(&bytes[..len.min(bytes.len())])
    }

    /// `None` at the end of the input.
    #[inline]
    fn byte_at(&mut self, offset: u64) -> Result<Option<u8>, Error> {
        Ok(self.peek_at(offset, 1)?.first().copied())
    }

    fn has_at(&mut self, offset: u64, wanted: &[u8]) -> Result<bool, Error> {
        Ok(self.peek_at(offset, wanted.len())?.starts_with(wanted))
    }
}

/// Input that is used up from front to back.
pub(crate) trait Consume: Peek + Supply {
    /// The offset of the first byte that has not been consumed.
    fn offset(&self) -> u64;

    /// Consumes the bytes before `offset`, which have been peeked at. They cannot be peeked at again.
    fn consume_to(&mut self, offset: u64);

    /// Lets the next call find out whether the input has grown since its end was read.
    fn forget_end(&mut self);

    /// At least the next `len` bytes, or as many as the input has.
    fn peek(&mut self, len: usize) -> Result<&[u8], Error> {
        self.peek_at(self.offset(), len)
    }

    /// The next bytes, as far as they can be had without reading.
    fn buffered(&mut self) -> Result<&[u8], Error> {
        self.peek(0)
    }
}

// A slice needs no buffer, so reading from one allocates and copies nothing.
impl Peek for Cursor<&[u8]> {
    #[inline]
    fn peek_at(&mut self, offset: u64, _: usize) -> Result<&[u8], Error> {
        Ok(self.get_ref().get(offset as usize..).unwrap_or_default())
    }
}

impl Consume for Cursor<&[u8]> {
    fn offset(&self) -> u64 {
        self.position()
    }

    fn consume_to(&mut self, offset: u64) {
        self.set_position(offset);
    }

    fn forget_end(&mut self) {}
}

/// As much as the standard `BufReader` takes at a time.
const READ_AHEAD: usize = 8 << 10;

/// A buffer that makes any reader peekable.
pub(crate) struct Lookahead<S> {
    pub supply: S,
    bytes: Buffer,
    /// The offset of `bytes[0]`.
    start: u64,
    /// How many of `bytes` have been consumed.
    consumed: usize,
    /// How many bytes a read asks for at least. It never waits for more than are needed.
    read_ahead: usize,
    /// A terminal would wait for more input if it were read again after its end.
    has_ended: bool,
}

impl<S> Lookahead<S> {
    pub(crate) fn new(supply: S) -> Self {
        let bytes = Buffer::default();
        Self { supply, bytes, start: 0, consumed: 0, read_ahead: READ_AHEAD, has_ended: false }
    }

    /// From here on, reads only the bytes that are asked for.
    pub(crate) fn stop_reading_ahead(&mut self) {
        self.read_ahead = 0;
    }

    /// Empties the buffer, and gives the next byte of the supply this `offset`.
    pub(crate) fn restart_at(&mut self, offset: u64) {
        self.bytes.clear();
        self.start = offset;
        self.consumed = 0;
        self.has_ended = false;
    }

    /// What has been read, but not consumed.
    pub(crate) fn held(&self) -> &[u8] {
        &self.bytes[self.consumed..]
    }

    /// The offset of the first byte that has not been read from the supply.
    pub(crate) fn held_end(&self) -> u64 {
        self.start + self.bytes.len() as u64
    }

    /// Takes back `bytes`, which are the last that were consumed.
    pub(crate) fn unread(&mut self, bytes: &[u8]) {
        if let Some(consumed) = self.consumed.checked_sub(bytes.len()) {
            self.consumed = consumed;
            return;
        }
        let all = [bytes, self.held()].concat();
        self.start = self.held_end() - all.len() as u64;
        self.consumed = 0;
        self.bytes.clear();
        self.bytes.append(&all);
    }
}

impl<S: Supply> Lookahead<S> {
    /// Reads until it holds the bytes before `end`, or the input ends.
    #[inline(never)]
    fn fill_to(&mut self, end: u64) -> Result<(), Error> {
        // Waiting until a third is consumed keeps the time for moving the rest proportional to the
        // input.
        if self.consumed > self.bytes.len() / 3 {
            self.bytes.remove_front(self.consumed);
            self.start += self.consumed as u64;
            self.consumed = 0;
        }
        let needed = (end - self.start) as usize;
        let welcome = needed.max(self.bytes.len() + self.read_ahead);
        self.bytes.fill_between(&mut self.supply, needed, welcome)?;
        self.has_ended = self.bytes.len() < needed;
        Ok(())
    }
}

impl<S: Supply> Peek for Lookahead<S> {
    #[inline]
    fn peek_at(&mut self, offset: u64, len: usize) -> Result<&[u8], Error> {
        debug_assert!(offset >= self.offset(), "those bytes have been consumed");
        let end = offset + len as u64;
        if end > self.held_end() && !self.has_ended {
            self.fill_to(end)?;
        }
        Ok(self.bytes.get((offset - self.start) as usize..).unwrap_or_default())
    }
}

impl<S: Supply> Consume for Lookahead<S> {
    fn offset(&self) -> u64 {
        self.start + self.consumed as u64
    }

    fn consume_to(&mut self, offset: u64) {
        self.consumed = (offset - self.start) as usize;
    }

    fn forget_end(&mut self) {
        self.has_ended = false;
    }
}

impl<S: Supply> Supply for Lookahead<S> {
    fn supply(&mut self, room: &mut [u8]) -> Result<usize, Error> {
        // A large read bypasses the buffer, so that a chunk's body is not copied twice.
        if self.held().is_empty() && room.len() >= self.read_ahead && !self.has_ended {
            let len = self.supply.supply(room)?;
            self.restart_at(self.offset() + len as u64);
            return Ok(len);
        }
        let len = self.peek(1)?.supply(room)?;
        self.consumed += len;
        Ok(len)
    }
}

impl<R: Read + Seek> Lookahead<R> {
    /// Moves forwards or backwards to `offset`. `origin` is the reader's position at offset 0.
    pub(crate) fn seek_to(&mut self, offset: u64, origin: u64) -> Result<(), Error> {
        self.supply.seek(SeekFrom::Start(origin + offset)).map_err(Error::Read)?;
        self.restart_at(offset);
        Ok(())
    }

    /// Moves forwards or backwards to `offset`, and seeks only if it does not hold that.
    pub(crate) fn move_to(&mut self, offset: u64) -> Result<(), Error> {
        if (self.start..=self.held_end()).contains(&offset) {
            self.consume_to(offset);
            return Ok(());
        }
        let distance = offset.wrapping_sub(self.held_end()) as i64;
        self.supply.seek(SeekFrom::Current(distance)).map_err(Error::Read)?;
        self.restart_at(offset);
        Ok(())
    }

    /// Consumes the bytes before `end` without reading them, and returns whether the input has them
    /// all. If not, the offset is that of the input's end. Only then does it seek backwards.
    pub(crate) fn skip_to(&mut self, end: u64) -> Result<bool, Error> {
        // Seeking past the end of the input is no error, so the last byte is read.
        let last = end - 1;
        if last > self.held_end() {
            self.move_to(last)?;
        }
        if self.byte_at(last)?.is_some() {
            self.consume_to(end);
            return Ok(true);
        }
        let position = self.supply.stream_position().map_err(Error::Read)?;
        let len = self.supply.seek(SeekFrom::End(0)).map_err(Error::Read)?;
        self.restart_at(self.held_end().saturating_sub(position.saturating_sub(len)));
        Ok(false)
    }
}
