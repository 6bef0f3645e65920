//! Going from one header of a stream to the next, and what may stand between streams.

use std::io::Cursor;

use super::header::{self, Chunk, MAGIC, Part, START_LEN, StreamPosition};
use crate::{
    error::{Damage, Error},
    lookahead::{Consume, Peek},
};

/// tar pads what it writes to a tape or a FIFO with zeros, to a multiple of this.
pub(crate) const PADDED_TO: u64 = 512;

/// Reads the headers of one stream in order. It looks at no body, and consumes nothing.
#[derive(Clone, Copy)]
pub(crate) struct StreamWalker {
    /// Where the next header or the end marker stands, or where the stream has ended.
    pub offset: u64,
    /// `None` once the stream has ended.
    pub expected: Option<StreamPosition>,
}

impl StreamWalker {
    /// Reads the start of the stream at `offset`.
    pub(crate) fn begin(input: &mut (impl Peek + ?Sized), offset: u64) -> Result<Self, Error> {
        let expected = StreamPosition { version: header::read_start(input, offset)?, position: 0 };
        Ok(Self { offset: offset + START_LEN, expected: Some(expected) })
    }

    pub(crate) fn after(chunk: &Chunk) -> Self {
        let next = StreamPosition { position: chunk.header.end_position(), ..chunk.position() };
        Self { offset: chunk.end_offset(), expected: (!chunk.header.is_sole).then_some(next) }
    }

    /// Moves past the next chunk and returns it, or moves past the end marker. After an error, the
    /// walker is where it was.
    pub(crate) fn next_chunk(
        &mut self,
        input: &mut (impl Peek + ?Sized),
    ) -> Result<Option<Chunk>, Error> {
        let Some(expected) = self.expected else { return Ok(None) };
        match header::read_part(input, self.offset, expected)? {
            Part::Chunk(chunk) => {
                chunk.check_position(expected.position)?;
                *self = Self::after(&chunk);
                Ok(Some(chunk))
            }
            Part::End(marker) => {
                marker.check_total(expected.position, self.offset)?;
                *self = Self { offset: marker.end_offset, expected: None };
                Ok(None)
            }
        }
    }
}

/// Whether the input ends exactly at `offset`, which is not 0, or a magic number stands there.
pub(crate) fn is_between_streams(input: &mut impl Peek, offset: u64) -> Result<bool, Error> {
    let bytes = input.peek_at(offset - 1, 1 + MAGIC.len())?;
    Ok(bytes.split_first().is_some_and(|(_, next)| next.is_empty() || next.starts_with(&MAGIC)))
}

/// Consumes the rest of the input, which must be padding. The zeros began at `start`.
pub(crate) fn skip_padding(input: &mut impl Consume, start: u64) -> Result<(), Error> {
    loop {
        let offset = input.offset();
        let bytes = input.peek(PADDED_TO as usize)?;
        if bytes.is_empty() && offset.is_multiple_of(PADDED_TO) {
            return Ok(());
        }
        if bytes.is_empty() || bytes.iter().any(|&byte| byte != 0) {
            return Err(Error::TrailingJunk { offset: start });
        }
        let end = offset + bytes.len() as u64;
        input.consume_to(end);
    }
}

/// Checks that `body`, which is what the input has of the chunk's, is all of it.
pub(crate) fn check_complete(chunk: &Chunk, body: &[u8]) -> Result<(), Error> {
    if body.len() == chunk.header.body_len {
        return Ok(());
    }
    Err(blame(chunk, body, Error::Truncated { offset: chunk.body_offset + body.len() as u64 }))
}

/// Finds the true cause of an `error` in a chunk, of which the input has this much of the `body`.
///
/// A writer may have been killed inside the body, after which another appended a new stream. That
/// stream runs on past the body's end, or ends the input before it. A .huf file that the chunk
/// merely stores does neither. Any other damage is blamed on the chunk.
pub(crate) fn blame(chunk: &Chunk, body: &[u8], error: Error) -> Error {
    if let Some(start) = memchr::memmem::find(body, &MAGIC) {
        let is_body_complete = body.len() == chunk.header.body_len;
        let is_appended = match walk_streams(&body[start..]) {
            Ok(()) => !is_body_complete,
            Err(Error::Truncated { .. }) => is_body_complete,
            Err(_) => false,
        };
        if is_appended {
            return Damage::Unfinished.at(chunk.body_offset + start as u64);
        }
    }
    chunk.locate(error)
}

/// Checks the headers of a file that has no parity.
fn walk_streams(file: &[u8]) -> Result<(), Error> {
    let mut input = Cursor::new(file);
    loop {
        let offset = input.offset();
        match input.byte_at(offset)? {
            None if offset == file.len() as u64 => return Ok(()),
            Some(0) => return skip_padding(&mut input, offset),
            _ => {}
        }
        let mut walker = StreamWalker::begin(&mut input, offset)?;
        while walker.next_chunk(&mut input)?.is_some() {}
        input.consume_to(walker.offset);
    }
}
