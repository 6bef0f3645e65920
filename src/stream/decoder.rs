//! Decompression behind `Read`.

use std::{
    fmt,
    io::{self, BufRead, Read},
};

use super::{frames::FrameReader, sticky_error::StickyError};
use crate::{
    buffer::Buffer, chunk::ChunkDecoder, error::Error, lookahead::Lookahead, options::Options,
};

/// Decompresses what it reads, on the caller's thread. It hands out only bytes that have passed
/// their checks.
///
/// If the reader fails with `WouldBlock` or `TimedOut`, the call can be repeated, and nothing is
/// lost or doubled. After any other error every later read fails too.
///
/// ```
/// let packed = huff::compress(b"abracadabra");
/// let text = std::io::read_to_string(huff::Decoder::new(&packed[..]))?;
/// assert_eq!(text, "abracadabra");
/// # Ok::<(), std::io::Error>(())
/// ```
pub struct Decoder<R> {
    frames: FrameReader<Lookahead<R>>,
    chunks: ChunkDecoder,
    body: Buffer,
    decoded: Buffer,
    /// How much of `decoded` has been handed out.
    consumed: usize,
    sticky_error: StickyError,
}

impl<R: Read> Decoder<R> {
    /// A decoder with the default options.
    pub fn new(input: R) -> Self {
        Self::with_options(input, Options::default())
    }

    /// A decoder with these options.
    pub fn with_options(input: R, options: Options) -> Self {
        Self {
            frames: FrameReader::of_reader(input, &options),
            chunks: ChunkDecoder::from(&options),
            body: Buffer::default(),
            decoded: Buffer::default(),
            consumed: 0,
            sticky_error: StickyError::default(),
        }
    }

    /// Stops after one stream and reads no byte past it, so that a stream can sit inside another
    /// format. Call it before the first read. The stream's end has been read once `read` gives 0.
    ///
    /// ```
    /// let container = [&huff::compress(b"inside")[..], b"after"].concat();
    /// let mut rest = &container[..];
    /// let text = std::io::read_to_string(huff::Decoder::new(&mut rest).single_stream())?;
    /// assert_eq!((&*text, rest), ("inside", &b"after"[..]));
    /// # Ok::<(), std::io::Error>(())
    /// ```
    #[must_use]
    pub fn single_stream(mut self) -> Self {
        self.frames.stop_after_stream();
        self
    }

    /// The reader.
    ///
    /// ```
    /// let decoder = huff::Decoder::new(std::io::Cursor::new(huff::compress(b"text")));
    /// assert_eq!(decoder.get_ref().position(), 0);
    /// ```
    pub fn get_ref(&self) -> &R {
        &self.frames.input.raw().supply
    }

    /// The reader. Reading from it in the middle of a stream damages the stream.
    ///
    /// ```
    /// let mut decoder = huff::Decoder::new(std::collections::VecDeque::new());
    /// decoder.get_mut().extend(huff::compress(b"text"));
    /// assert_eq!(std::io::read_to_string(decoder)?, "text");
    /// # Ok::<(), std::io::Error>(())
    /// ```
    pub fn get_mut(&mut self) -> &mut R {
        &mut self.frames.input.raw_mut().supply
    }

    /// Returns the reader. Without [`Decoder::single_stream`], it may have been read a little
    /// further than was decoded.
    pub fn into_inner(self) -> R {
        self.frames.input.into_raw().supply
    }

    fn decode_next_chunk(&mut self) -> Result<(), Error> {
        self.decoded.clear();
        self.consumed = 0;
        let Some(chunk) = self.frames.read_chunk(&mut self.body)? else { return Ok(()) };
        self.chunks.append(&chunk, &self.body, &mut self.decoded)?;
        self.chunks.history.keep(&chunk, &self.decoded)
    }
}

impl<R: Read> BufRead for Decoder<R> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        self.sticky_error.check()?;
        if self.consumed == self.decoded.len() {
            let outcome = self.decode_next_chunk();
            self.sticky_error.watch(outcome.map_err(Into::into))?;
        }
        Ok(&self.decoded[self.consumed..])
    }

    fn consume(&mut self, len: usize) {
        self.consumed += len.min(self.decoded.len() - self.consumed);
    }
}

impl<R: Read> Read for Decoder<R> {
    fn read(&mut self, bytes: &mut [u8]) -> io::Result<usize> {
        if bytes.is_empty() {
            return self.sticky_error.check().map(|()| 0);
        }
        let len = self.fill_buf()?.read(bytes)?;
        self.consume(len);
        Ok(len)
    }
}

impl<R> fmt::Debug for Decoder<R> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Decoder").finish_non_exhaustive()
    }
}
