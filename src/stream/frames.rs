//! Finding the chunks of a whole file: joined streams, with or without parity, and then padding.

use std::{
    io::{Cursor, Read, Seek},
    mem,
};

use super::unwrapper::Unwrapper;
use crate::{
    buffer::Buffer,
    error::Error,
    frame::{self, Chunk, Sizes, StreamWalker},
    lookahead::{Consume, Lookahead},
    options::{Listener, Options},
    parity::{EnvelopePosition, StartCheck},
    version::Version,
};

/// What comes next in the input.
#[derive(Clone, Copy, Default)]
enum State {
    #[default]
    BetweenStreams,
    /// A stream's start, after any envelope has been left and the next one entered.
    Start,
    BetweenChunks(StreamWalker),
    Body(Chunk),
    /// More of the zeros that began at `start`.
    Padding {
        start: u64,
    },
}

/// Walks the chunks of one or more joined streams.
///
/// After each `next_chunk`, the caller reads, borrows or skips that chunk's body. A call that a
/// failed read has cut short can be repeated.
pub(super) struct FrameReader<I> {
    pub input: Unwrapper<I>,
    /// How many streams have begun, and the newest version among them.
    pub streams: u64,
    pub newest_version: Version,
    /// With [`StartCheck::WithinStream`], only one stream is read.
    check: StartCheck,
    on_padding: Listener,
    limit: u64,
    /// The original bytes of the chunks so far.
    original_len: u64,
    state: State,
}

impl<I: Consume> FrameReader<I> {
    /// Refuses chunks that would take the original bytes beyond the limit of `options`.
    pub(super) fn new(input: I, options: &Options, check: StartCheck) -> Self {
        Self {
            input: Unwrapper::new(input, options),
            streams: 0,
            newest_version: Version::One,
            check,
            on_padding: options.on_padding.clone(),
            limit: options.output_limit(),
            original_len: 0,
            state: State::default(),
        }
    }

    /// The sizes of the input that has been consumed so far.
    pub(super) fn sizes(&self) -> Sizes {
        Sizes { original: self.original_len, compressed: self.input.offset() }
    }

    /// How many zeros have followed the last stream.
    pub(super) fn padding(&self) -> u64 {
        match self.state {
            State::Padding { start } => self.input.offset() - start,
            _ => 0,
        }
    }

    /// The chunk whose body comes next, or `None` where the input ends after a complete stream.
    pub(super) fn next_chunk(&mut self) -> Result<Option<Chunk>, Error> {
        loop {
            self.state = match self.state {
                State::BetweenStreams => {
                    self.input.leave()?;
                    if self.check == StartCheck::WithinStream && self.streams > 0 {
                        return Ok(None);
                    }
                    if self.input.offset() > 0 && self.input.raw_mut().peek(1)?.is_empty() {
                        // A file may grow by another stream.
                        self.input.raw_mut().forget_end();
                        return Ok(None);
                    }
                    self.input.enter(self.check)?;
                    State::Start
                }
                State::Start => self.begin_stream()?,
                State::BetweenChunks(walker) => self.read_header(walker)?,
                State::Body(chunk) => return Ok(Some(chunk)),
                State::Padding { start } => {
                    frame::skip_padding(self.input.raw_mut(), start)?;
                    self.input.raw_mut().forget_end();
                    mem::take(&mut self.on_padding).tell(self.padding());
                    return Ok(None);
                }
            };
        }
    }

    fn begin_stream(&mut self) -> Result<State, Error> {
        let start = self.input.offset();
        let may_be_padding = start > 0 && !self.input.is_in_envelope();
        if may_be_padding && self.input.raw_mut().byte_at(start)? == Some(0) {
            return Ok(State::Padding { start });
        }
        let walker = StreamWalker::begin(self.input.stream(), start)?;
        self.streams += 1;
        if let Some(first) = walker.expected {
            self.newest_version = self.newest_version.max(first.version);
        }
        Ok(State::BetweenChunks(walker))
    }

    fn read_header(&mut self, mut walker: StreamWalker) -> Result<State, Error> {
        let stream = self.input.stream();
        let Some(chunk) = walker.next_chunk(stream)? else {
            stream.consume_to(walker.offset);
            return Ok(State::BetweenStreams);
        };
        if chunk.header.len as u64 > self.limit - self.original_len {
            return Err(Error::LimitExceeded { limit: self.limit });
        }
        stream.consume_to(chunk.body_offset);
        self.original_len += chunk.header.len as u64;
        Ok(State::Body(chunk))
    }

    /// Replaces the contents of `body` with the chunk's. A repeated call needs `body` as it was
    /// left.
    pub(super) fn read_body(&mut self, chunk: &Chunk, body: &mut Buffer) -> Result<(), Error> {
        body.truncate((self.input.offset() - chunk.body_offset) as usize);
        body.fill_from(self.input.stream(), chunk.header.body_len)?;
        frame::check_complete(chunk, body)?;
        self.state = State::BetweenChunks(StreamWalker::after(chunk));
        Ok(())
    }

    /// The next chunk, whose body replaces the contents of `body`.
    pub(super) fn read_chunk(&mut self, body: &mut Buffer) -> Result<Option<Chunk>, Error> {
        let Some(chunk) = self.next_chunk()? else { return Ok(None) };
        self.read_body(&chunk, body)?;
        Ok(Some(chunk))
    }
}

impl<R: Read> FrameReader<Lookahead<R>> {
    /// Reads from `input`, and hands out each chunk without waiting for later input.
    pub(super) fn of_reader(input: R, options: &Options) -> Self {
        Self::new(Lookahead::new(input), options, StartCheck::FirstHeader)
    }

    /// Makes it end after the first stream, and read no byte past that.
    pub(super) fn stop_after_stream(&mut self) {
        self.check = StartCheck::WithinStream;
        self.input.raw_mut().stop_reading_ahead();
    }
}

/// A position between two chunks, to which a [`FrameReader`] can return.
#[derive(Clone, Copy, Default)]
pub(super) struct Bookmark {
    pub sizes: Sizes,
    state: State,
    in_envelope: Option<EnvelopePosition>,
}

impl<R: Read + Seek> FrameReader<Lookahead<R>> {
    /// Hops over the chunk's body. It only seeks forward, unless the input is truncated or it
    /// meets damage while skimming.
    pub(super) fn skip_body(&mut self, chunk: &Chunk) -> Result<(), Error> {
        if !self.input.skip_to(chunk.end_offset())? {
            return Err(Error::Truncated { offset: self.input.offset() });
        }
        self.state = State::BetweenChunks(StreamWalker::after(chunk));
        Ok(())
    }

    /// For the position just after a chunk's body.
    pub(super) fn bookmark(&self) -> Bookmark {
        let in_envelope = self.input.envelope_position();
        Bookmark { sizes: self.sizes(), state: self.state, in_envelope }
    }

    /// `origin` is where in the input this reader began.
    pub(super) fn go_to(&mut self, bookmark: Bookmark, origin: u64) -> Result<(), Error> {
        self.input.go_to(bookmark.sizes.compressed, bookmark.in_envelope, origin)?;
        self.original_len = bookmark.sizes.original;
        self.state = bookmark.state;
        Ok(())
    }
}

impl<'a> FrameReader<Cursor<&'a [u8]>> {
    /// Reads from a slice. A stream without parity needs no allocation.
    pub(super) fn of_slice(input: &'a [u8], options: &Options) -> Self {
        Self::new(Cursor::new(input), options, StartCheck::AllHeaders)
    }

    /// The chunk's body where it lies. Only one that is cut into shards is copied, to `spare`.
    pub(super) fn borrow_body<'b>(
        &'b mut self,
        chunk: &Chunk,
        spare: &'b mut Buffer,
    ) -> Result<&'b [u8], Error> {
        if self.input.is_in_envelope() {
            self.read_body(chunk, spare)?;
            return Ok(spare);
        }
        let raw = self.input.raw_mut();
        let rest = &raw.get_ref()[chunk.body_offset as usize..];
        let body = &rest[..chunk.header.body_len.min(rest.len())];
        frame::check_complete(chunk, body)?;
        raw.consume_to(chunk.end_offset());
        self.state = State::BetweenChunks(StreamWalker::after(chunk));
        Ok(body)
    }
}
