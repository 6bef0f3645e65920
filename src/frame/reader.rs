//! Finding the chunks in compressed input. A call that a failed read has cut short can be repeated.

use std::io::{self, BufReader, Read, Seek, SeekFrom};

use arrayvec::ArrayVec;

use super::header::{self, Chunk, ChunkHeader, MAGIC, MAX_PART_LEN, Part, Sizes};
use crate::{
    buffer::Buffer,
    error::{Damage, Error},
    options::Options,
    parity::{Listener, Place, Proof, REACH, Unwrapper, is_plain_stream, read_error},
    version::Version,
};

/// tar pads what it writes to a tape or a FIFO with zeros, to a multiple of this.
pub(crate) const PADDED_TO: u64 = 512;

/// What comes next in the input.
#[derive(Clone, Copy, Default)]
enum State {
    #[default]
    BetweenStreams,
    /// A stream's start, after any envelope has been left and the next one entered.
    Start,
    /// After `position` original bytes of the current stream.
    BetweenChunks {
        version: Version,
        position: u64,
    },
    Body(Chunk),
    /// More of the zeros that began at `offset`.
    Padding {
        offset: u64,
    },
}

/// Walks the chunks of one or more concatenated streams.
///
/// After each `next_chunk`, the caller reads, borrows or skips that chunk's body.
pub(crate) struct FrameReader<R> {
    pub input: Unwrapper<R>,
    /// Whether the input is known to go on without an envelope, which spares a look ahead.
    is_plain: fn(&R) -> bool,
    /// What tells a stream from an envelope whose start is damaged.
    pub proof: Proof,
    /// How many streams have begun, and the newest version among them.
    pub streams: u64,
    pub newest_version: Version,
    /// Taken once it has been told.
    padding_listener: Option<Listener>,
    limit: u64,
    is_single_stream: bool,
    /// The sizes of the input that has been consumed so far.
    sizes: Sizes,
    state: State,
    /// The bytes of an incomplete start, header or end marker, kept for when the call is repeated.
    held: ArrayVec<u8, MAX_PART_LEN>,
}

impl<R: Read> FrameReader<R> {
    /// Refuses chunks that would take the original bytes beyond the limit of `options`.
    pub(crate) fn new(input: R, options: &Options) -> Self {
        Self {
            input: Unwrapper::new(input, options.listener.clone()),
            is_plain: |_| false,
            proof: Proof::FirstHeader,
            streams: 0,
            newest_version: Version::One,
            padding_listener: options.padding_listener.clone(),
            limit: options.output_limit(),
            is_single_stream: false,
            sizes: Sizes::default(),
            state: State::default(),
            held: ArrayVec::new(),
        }
    }

    pub(crate) fn stop_after_stream(&mut self) {
        self.is_single_stream = true;
        self.proof = Proof::WithinStream;
    }

    pub(crate) fn sizes(&self) -> Sizes {
        self.sizes
    }

    /// How many zeros have followed the last stream.
    pub(crate) fn padding(&self) -> u64 {
        match self.state {
            State::Padding { offset } => self.sizes.compressed - offset,
            _ => 0,
        }
    }

    /// The chunk whose body comes next, or `None` where the input ends after a complete stream.
    pub(crate) fn next_chunk(&mut self) -> Result<Option<Chunk>, Error> {
        loop {
            let offset = self.sizes.compressed;
            self.state = match self.state {
                State::Body(chunk) => return Ok(Some(chunk)),
                State::Padding { offset } => return self.skip_padding(offset).map(|()| None),
                State::BetweenStreams => {
                    if self.input.leave().map_err(read_error)? {
                        self.sizes.compressed = self.input.offset;
                    }
                    if offset > 0 && self.is_single_stream {
                        return Ok(None);
                    }
                    if !self.input.direct().is_some_and(|input| (self.is_plain)(input)) {
                        self.input.enter(REACH, self.proof).map_err(read_error)?;
                    }
                    State::Start
                }
                State::Start => match self.byte_at(0)? {
                    None if offset > 0 => {
                        // A file may grow by another stream.
                        self.state = State::BetweenStreams;
                        return Ok(None);
                    }
                    Some(0) if offset > 0 => {
                        self.pass(|byte| byte().map(|_| State::Padding { offset }))?
                    }
                    _ => {
                        let version = self.pass(|byte| header::read_start(byte, offset))?;
                        self.streams += 1;
                        self.newest_version = self.newest_version.max(version);
                        State::BetweenChunks { version, position: 0 }
                    }
                },
                State::BetweenChunks { version, position } => {
                    match self.pass(|byte| header::read_part(byte, offset, version, position))? {
                        Part::Chunk(chunk) if chunk.header.position != position => {
                            let found = chunk.header.position;
                            return Err(Damage::Position { expected: position, found }.at(offset));
                        }
                        Part::Chunk(chunk)
                            if chunk.header.len as u64 > self.limit - self.sizes.original =>
                        {
                            return Err(Error::LimitExceeded { limit: self.limit });
                        }
                        Part::Chunk(chunk) => {
                            self.sizes.original += chunk.header.len as u64;
                            State::Body(chunk)
                        }
                        Part::End { total } if total == position => State::BetweenStreams,
                        Part::End { total } => {
                            return Err(
                                Damage::TotalLength { expected: total, found: position }.at(offset)
                            );
                        }
                    }
                }
            };
        }
    }

    /// Gives `read` the next bytes one by one, and consumes them only if it succeeds.
    fn pass<T>(
        &mut self,
        read: impl FnOnce(&mut dyn FnMut() -> Result<u8, Error>) -> Result<T, Error>,
    ) -> Result<T, Error> {
        let mut len = 0;
        let found = read(&mut || {
            let offset = self.sizes.compressed + len as u64;
            let byte = self.byte_at(len)?.ok_or(Error::Truncated { offset });
            len += 1;
            byte
        })?;
        self.sizes.compressed += len as u64;
        self.held.clear();
        Ok(found)
    }

    /// `index` counts from the first byte that has not been consumed.
    #[allow(clippy::unbuffered_bytes, reason = "callers buffer, unless they must not read ahead")]
    fn byte_at(&mut self, index: usize) -> Result<Option<u8>, Error> {
        if index == self.held.len() {
            self.held.extend(self.input.by_ref().bytes().next().transpose().map_err(read_error)?);
        }
        Ok(self.held.get(index).copied())
    }

    fn skip_padding(&mut self, offset: u64) -> Result<(), Error> {
        let mut bytes = [0; PADDED_TO as usize];
        loop {
            match self.input.read(&mut bytes) {
                Ok(0) if self.sizes.compressed.is_multiple_of(PADDED_TO) => {
                    if let Some(Listener(tell)) = self.padding_listener.take() {
                        tell(self.padding());
                    }
                    return Ok(());
                }
                Ok(len @ 1..) if bytes == [0; _] => self.sizes.compressed += len as u64,
                Ok(_) => return Err(Error::TrailingJunk { offset }),
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                Err(error) => return Err(read_error(error)),
            }
        }
    }

    /// Replaces the contents of `body` with the chunk's. A repeated call needs `body` as it was
    /// left.
    pub(crate) fn read_body(&mut self, chunk: &Chunk, body: &mut Buffer) -> Result<(), Error> {
        body.truncate((self.sizes.compressed - chunk.body_offset) as usize);
        let outcome = body.fill_from(&mut self.input, chunk.header.body_len);
        self.sizes.compressed = chunk.body_offset + body.len() as u64;
        outcome.map_err(read_error)?;
        self.end_body(chunk).map_err(|error| blame(chunk, body, error))
    }

    fn end_body(&mut self, chunk: &Chunk) -> Result<(), Error> {
        if self.sizes.compressed < chunk.end_offset() {
            return Err(Error::Truncated { offset: self.sizes.compressed });
        }
        let ChunkHeader { version, is_sole, .. } = chunk.header;
        self.state = match is_sole {
            true => State::BetweenStreams,
            false => State::BetweenChunks { version, position: chunk.header.end_position() },
        };
        Ok(())
    }
}

/// A position between two chunks, to which a [`FrameReader`] can return.
#[derive(Clone, Copy, Default)]
pub(crate) struct Bookmark {
    pub sizes: Sizes,
    state: State,
    place: Option<Place>,
}

impl<R: Read + Seek> FrameReader<BufReader<R>> {
    /// Hops over the chunk's body. It only seeks forward, unless the input is truncated.
    pub(crate) fn skip_body(&mut self, chunk: &Chunk) -> Result<(), Error> {
        // Seeking past the end is no error, so the last byte is read.
        while let left @ 1.. = chunk.end_offset() - 1 - self.sizes.compressed {
            let skipped = self.input.skip_some(left).map_err(read_error)?;
            self.sizes.compressed += skipped;
            if skipped == 0 {
                return self.end_body(chunk);
            }
        }
        match self.pass(|byte| byte()) {
            Err(Error::Truncated { offset, .. }) => {
                let input = self.input.get_mut();
                let position = input.stream_position().map_err(Error::Read)?;
                let end = input.seek(SeekFrom::End(0)).map_err(Error::Read)?;
                Err(Error::Truncated {
                    offset: offset.saturating_sub(position.saturating_sub(end)),
                })
            }
            outcome => outcome.and_then(|_| self.end_body(chunk)),
        }
    }

    /// For the position just after a chunk's body.
    pub(crate) fn bookmark(&self) -> Bookmark {
        Bookmark { sizes: self.sizes, state: self.state, place: self.input.place() }
    }

    /// `origin` is where in the input this reader began.
    pub(crate) fn go_to(&mut self, bookmark: Bookmark, origin: u64) -> Result<(), Error> {
        let Bookmark { sizes, state, place } = bookmark;
        let offset = place.map_or(sizes.compressed, |place| place.offset);
        self.input.get_mut().seek(SeekFrom::Start(origin + offset)).map_err(Error::Read)?;
        self.input.restart(offset, place);
        (self.sizes, self.state) = (sizes, state);
        self.held.clear();
        Ok(())
    }
}

impl<'a> FrameReader<&'a [u8]> {
    /// As [`Self::new`], but a stream without parity is read without any allocation.
    pub(crate) fn of_slice(input: &'a [u8], options: &Options) -> Self {
        let is_plain = |rest: &&[u8]| {
            rest.is_empty() || is_plain_stream(&mut { *rest }, Proof::AllHeaders).unwrap_or(false)
        };
        Self { is_plain, proof: Proof::AllHeaders, ..Self::new(input, options) }
    }

    /// The chunk's body where it lies. Only one that is cut into shards is copied, to `spare`.
    pub(crate) fn borrow_body<'b>(
        &mut self,
        chunk: &Chunk,
        spare: &'b mut Buffer,
    ) -> Result<&'b [u8], Error>
    where
        'a: 'b,
    {
        let Some(body) = self.pass_body(chunk) else {
            return self.read_body(chunk, spare).map(|()| &**spare);
        };
        self.end_body(chunk).map(|()| body).map_err(|error| blame(chunk, body, error))
    }

    fn pass_body(&mut self, chunk: &Chunk) -> Option<&'a [u8]> {
        let body = self.input.borrow(chunk.header.body_len)?;
        self.sizes.compressed += body.len() as u64;
        Some(body)
    }
}

/// Names the cause of a chunk's `error`, if its writer stopped inside `body` and a new stream
/// follows there. A .huf file that the chunk merely stores would end before the body does.
/// Any other damage is blamed on the chunk.
pub(crate) fn blame(chunk: &Chunk, body: &[u8], error: Error) -> Error {
    let error = chunk.locate(error);
    let Some(start) = body.windows(MAGIC.len()).position(|bytes| bytes == MAGIC) else {
        return error;
    };
    let mut frames = FrameReader::new(&body[start..], &Options::new());
    frames.is_plain = |_| true;
    let mut walk = || {
        while let Some(chunk) = frames.next_chunk()? {
            frames.pass_body(&chunk);
            frames.end_body(&chunk)?;
        }
        Ok(())
    };
    let is_whole = body.len() == chunk.header.body_len;
    let is_restart = match walk() {
        Ok(()) => !is_whole,
        Err(error) => is_whole && matches!(error, Error::Truncated { .. }),
    };
    if is_restart { Damage::Unfinished.at(chunk.body_offset + start as u64) } else { error }
}
