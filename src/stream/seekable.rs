//! Decompression behind `Read` and `Seek`.

use std::{
    fmt,
    io::{self, BufRead, Read, Seek, SeekFrom},
};

use super::{
    frames::{Bookmark, FrameReader},
    read_ahead::ReadAhead,
    sticky_error::is_stall,
};
use crate::{
    buffer::Buffer, chunk::ChunkDecoder, error::Error, frame::Chunk, lookahead::Lookahead,
    options::Options,
};

/// Reads any part of the original, decoding only the chunks that hold it.
///
/// In a stream with [long matches](Options::long), reading a chunk that has copies also decodes the
/// chunks before it. That starts where the last read ended, or at the start of the stream after a
/// seek backwards.
///
/// In a stream with [parity](Options::parity), it reads only the shards that it needs. If one is
/// damaged, it goes back and reads that whole group of up to 16 MiB, to repair it.
///
/// The decoder reads only the headers of the other chunks, also across concatenated streams, so
/// damage inside them goes unnoticed. After an error it can still seek to and read other chunks,
/// and after `WouldBlock` or `TimedOut` the same call goes on where it stopped. [`Options::limit`]
/// counts the bytes that have been read, wherever they lie.
///
/// ```
/// use std::io::{Cursor, Read, Seek, SeekFrom};
///
/// let mut decoder = huff::SeekableDecoder::new(Cursor::new(huff::compress(b"abracadabra")))?;
/// decoder.seek(SeekFrom::End(-4))?;
/// assert_eq!(std::io::read_to_string(decoder)?, "abra");
/// # Ok::<(), std::io::Error>(())
/// ```
pub struct SeekableDecoder<R> {
    frames: FrameReader<Lookahead<R>>,
    /// Where in the input the first stream begins.
    origin: u64,
    frame_position: FramePosition,
    limit: u64,
    produced: u64,
    bookmarks: Bookmarks,
    chunks: ChunkDecoder,
    /// Where in the original the stream begins that the history belongs to.
    history_start: u64,
    catch_up: CatchUp,
    body: Buffer,
    read_ahead: ReadAhead,
    decoded: Buffer,
    /// Where in the original `decoded` begins, and where the next read does.
    decoded_start: u64,
    position: u64,
    known_len: u64,
}

/// Where the last call left the frame reader.
#[derive(Clone, Copy, PartialEq)]
enum FramePosition {
    BetweenChunks,
    StalledOnTheWayTo(u64),
    /// An error has left it anywhere.
    Lost,
}

/// If the wanted chunk copies from earlier ones, those are decoded first, to fill the history.
#[derive(Clone, Copy)]
enum CatchUp {
    NotNeeded,
    /// The frame reader has yet to go back to there.
    From(Bookmark),
    UnderWay,
}

impl<R: Read + Seek> SeekableDecoder<R> {
    /// A decoder with the default options, for streams that begin at `input`'s position.
    ///
    /// # Errors
    /// If `input` cannot tell its position.
    pub fn new(input: R) -> io::Result<Self> {
        Self::with_options(input, Options::default())
    }

    /// A decoder with these options.
    ///
    /// # Errors
    /// If `input` cannot tell its position.
    pub fn with_options(mut input: R, options: Options) -> io::Result<Self> {
        Ok(Self {
            origin: input.stream_position()?,
            frames: FrameReader::of_reader(input, &options.clone().limit(u64::MAX)),
            frame_position: FramePosition::BetweenChunks,
            limit: options.output_limit(),
            produced: 0,
            bookmarks: Bookmarks { marks: Vec::new(), spacing: 1 },
            chunks: ChunkDecoder::from(&options),
            history_start: 0,
            catch_up: CatchUp::NotNeeded,
            body: Buffer::default(),
            decoded: Buffer::default(),
            decoded_start: 0,
            read_ahead: ReadAhead::new(options.clone()),
            position: 0,
            known_len: 0,
        })
    }

    /// Lets a read that goes on in order decode the next few chunks too, on as many
    /// [threads](Options::threads). They end before the call does, and only the caller's thread uses
    /// the reader. Chunks with [long matches](Options::long) are still decoded one at a time.
    ///
    /// ```
    /// use std::io::Cursor;
    ///
    /// let text = "a line\n".repeat(500_000);
    /// let decoder = huff::SeekableDecoder::new(Cursor::new(huff::compress(text.as_bytes())))?;
    /// assert_eq!(std::io::read_to_string(decoder.multithreaded())?, text);
    /// # Ok::<(), std::io::Error>(())
    /// ```
    #[must_use]
    pub fn multithreaded(mut self) -> Self {
        self.read_ahead.helpers.allow();
        self
    }

    /// Makes it read through a stream with [parity](Options::parity), and not seek in it. All damage
    /// on the way is then noticed, and no repair has to go back, which a pipe could not.
    #[must_use]
    pub fn check_all_parity(mut self, checks_all: bool) -> Self {
        self.frames.input.checks_all_parity = checks_all;
        self
    }

    /// The next bytes, as far as they are decoded. Unlike `fill_buf`, this never reads or decodes.
    ///
    /// ```
    /// use std::io::{Cursor, Read};
    ///
    /// let mut decoder = huff::SeekableDecoder::new(Cursor::new(huff::compress(b"abracadabra")))?;
    /// assert_eq!(decoder.buffer(), b"");
    /// decoder.read_exact(&mut [0; 4])?;
    /// assert_eq!(decoder.buffer(), b"cadabra");
    /// # Ok::<(), std::io::Error>(())
    /// ```
    pub fn buffer(&self) -> &[u8] {
        let allowed = usize::try_from(self.limit - self.produced).unwrap_or(usize::MAX);
        let unread = self.unread();
        &unread[..allowed.min(unread.len())]
    }

    /// The reader.
    ///
    /// ```
    /// let decoder = huff::SeekableDecoder::new(std::io::Cursor::new(huff::compress(b"")))?;
    /// assert_eq!(decoder.get_ref().get_ref().len(), 7);
    /// # Ok::<(), std::io::Error>(())
    /// ```
    pub fn get_ref(&self) -> &R {
        &self.frames.input.raw().supply
    }

    /// The reader, whose position must stay as it is.
    ///
    /// ```
    /// let mut decoder = huff::SeekableDecoder::new(std::io::Cursor::new(huff::compress(b"a")))?;
    /// decoder.get_mut().get_mut().extend(huff::compress(b"b"));
    /// assert_eq!(std::io::read_to_string(decoder)?, "ab");
    /// # Ok::<(), std::io::Error>(())
    /// ```
    pub fn get_mut(&mut self) -> &mut R {
        &mut self.frames.input.raw_mut().supply
    }

    /// Returns the reader, at no particular position.
    pub fn into_inner(self) -> R {
        self.frames.input.into_raw().supply
    }

    /// The length of the original up to the furthest whole chunk that has been passed. After a seek
    /// to the end has failed because the input is truncated, that is how much there is to read.
    ///
    /// ```
    /// use std::io::{Cursor, Seek, SeekFrom};
    ///
    /// let packed = huff::compress(b"abracadabra");
    /// let mut decoder = huff::SeekableDecoder::new(Cursor::new(&packed[..packed.len() - 1]))?;
    /// assert!(decoder.seek(SeekFrom::End(0)).is_err());
    /// assert_eq!(decoder.known_len(), 11);
    /// # Ok::<(), std::io::Error>(())
    /// ```
    pub fn known_len(&self) -> u64 {
        self.known_len
    }

    /// Remembers the position just after a chunk's body.
    fn note_position(&mut self) {
        self.known_len = self.known_len.max(self.frames.sizes().original);
        self.bookmarks.add(self.frames.bookmark());
    }

    /// Decodes the chunk that holds byte `target`, or else walks to the end of the input.
    fn load(&mut self, target: u64) -> Result<(), Error> {
        let nearest = self.bookmarks.at_or_before(target);
        let is_on_the_way = match std::mem::replace(&mut self.frame_position, FramePosition::Lost) {
            FramePosition::BetweenChunks => {
                (nearest.sizes.original..=target).contains(&self.frames.sizes().original)
            }
            frame_position => frame_position == FramePosition::StalledOnTheWayTo(target),
        };
        self.read_ahead.note_order(is_on_the_way && self.frames.sizes().original == target);
        if !is_on_the_way {
            self.catch_up = CatchUp::NotNeeded;
            self.frames.go_to(nearest, self.origin)?;
        }
        let outcome = self.walk_to(target);
        self.frame_position = match &outcome {
            Ok(()) => FramePosition::BetweenChunks,
            Err(Error::Read(error)) if is_stall(error) => FramePosition::StalledOnTheWayTo(target),
            Err(_) => FramePosition::Lost,
        };
        outcome
    }

    fn walk_to(&mut self, target: u64) -> Result<(), Error> {
        loop {
            if let CatchUp::From(earlier) = self.catch_up {
                self.frames.go_to(earlier, self.origin)?;
                self.catch_up = CatchUp::UnderWay;
            }
            let is_catching_up = matches!(self.catch_up, CatchUp::UnderWay);
            let Some(chunk) = self.frames.next_chunk()? else { return Ok(()) };
            let end = self.frames.sizes().original;
            let start = end - chunk.header.len as u64;
            let stream_start = start - chunk.header.position;
            let history_lacks_it = stream_start == self.history_start
                && chunk.header.position >= self.chunks.history.window.range().end;
            if target >= end && !(is_catching_up && history_lacks_it) {
                self.frames.skip_body(&chunk)?;
                self.note_position();
                continue;
            }
            self.frames.read_body(&chunk, &mut self.body)?;
            self.note_position();
            let history = &mut self.chunks.history;
            if self.history_start != stream_start {
                self.history_start = stream_start;
                history.window.clear();
            }
            let history_end = history.window.range().end;
            if !is_catching_up && history.check_sources(&chunk, &self.body).is_err() {
                // A history that has moved past the chunk must be filled from the stream's start.
                if history_end >= chunk.header.position {
                    history.window.clear();
                }
                let first_needed = stream_start + history.window.range().end;
                self.catch_up = CatchUp::From(self.bookmarks.at_or_before(first_needed));
                continue;
            }
            let queued = if target < end { self.queue_chunks_after(chunk) } else { Ok(()) };
            self.decoded_start = start;
            let decoded =
                self.read_ahead.decode(&mut self.chunks, &chunk, &self.body, &mut self.decoded);
            if decoded.is_ok() && (history_end == chunk.header.position || is_catching_up) {
                self.chunks.history.keep(&chunk, &self.decoded[..chunk.header.len])?;
            }
            // Damage on the way matters only if the wanted chunk copies from it.
            if target < end {
                self.catch_up = CatchUp::NotNeeded;
                return queued.and(decoded);
            }
        }
    }

    fn unread(&self) -> &[u8] {
        let skipped =
            self.position.checked_sub(self.decoded_start).and_then(|len| usize::try_from(len).ok());
        skipped.and_then(|len| self.decoded.get(len..)).unwrap_or_default()
    }

    /// Reads as many chunks after `last` as other threads should decode beside it.
    fn queue_chunks_after(&mut self, mut last: Chunk) -> Result<(), Error> {
        let start = self.frames.sizes().original - last.header.len as u64;
        while self.read_ahead.wants_more(&last, self.frames.sizes().original - start) {
            let before = self.frames.bookmark();
            match self.frames.read_chunk(self.read_ahead.next_body()) {
                Ok(None) => break,
                Ok(Some(chunk)) if chunk.header.window.is_none() => {
                    self.note_position();
                    self.read_ahead.queue(chunk);
                    last = chunk;
                }
                // Only the reader knows what its error means. It may be the user's Ctrl-C.
                Err(Error::Read(error)) if !is_stall(&error) => return Err(Error::Read(error)),
                // The read that gets there will find the damage, or the chunk that needs history.
                _ => return self.frames.go_to(before, self.origin),
            }
        }
        Ok(())
    }
}

impl<R: Read + Seek> BufRead for SeekableDecoder<R> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        if self.unread().is_empty() {
            self.load(self.position)?;
        }
        if self.produced == self.limit && !self.unread().is_empty() {
            return Err(Error::LimitExceeded { limit: self.limit }.into());
        }
        Ok(self.buffer())
    }

    fn consume(&mut self, len: usize) {
        let len = len.min(self.buffer().len()) as u64;
        self.position += len;
        self.produced += len;
    }
}

impl<R: Read + Seek> Read for SeekableDecoder<R> {
    fn read(&mut self, bytes: &mut [u8]) -> io::Result<usize> {
        if bytes.is_empty() {
            return Ok(0);
        }
        let len = self.fill_buf()?.read(bytes)?;
        self.consume(len);
        Ok(len)
    }
}

impl<R: Read + Seek> Seek for SeekableDecoder<R> {
    /// As with a file, seeking past the end is allowed, and reading there gives nothing.
    fn seek(&mut self, target: SeekFrom) -> io::Result<u64> {
        let position = match target {
            SeekFrom::Start(position) => Some(position),
            SeekFrom::Current(distance) => self.position.checked_add_signed(distance),
            SeekFrom::End(distance) => {
                self.load(u64::MAX)?;
                self.frames.sizes().original.checked_add_signed(distance)
            }
        };
        self.position = position
            .ok_or_else(|| io::Error::new(io::ErrorKind::InvalidInput, "seek out of range"))?;
        Ok(self.position)
    }
}

impl<R> fmt::Debug for SeekableDecoder<R> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter
            .debug_struct("SeekableDecoder")
            .field("position", &self.position)
            .finish_non_exhaustive()
    }
}

/// Positions already passed, in order. They are thinned out to keep memory bounded.
struct Bookmarks {
    marks: Vec<Bookmark>,
    /// The least number of original bytes from one to the next.
    spacing: u64,
}

impl Bookmarks {
    /// At this many, every second one is dropped. They then take a few MB.
    const MOST: usize = 1 << 15;

    fn add(&mut self, bookmark: Bookmark) {
        let last = self.marks.last().map_or(0, |mark| mark.sizes.original);
        if bookmark.sizes.original.saturating_sub(last) < self.spacing {
            return;
        }
        if self.marks.len() == Self::MOST {
            self.marks = self.marks.iter().copied().step_by(2).collect();
            self.spacing = last / self.marks.len() as u64;
        }
        self.marks.push(bookmark);
    }

    fn at_or_before(&self, position: u64) -> Bookmark {
        let passed = self.marks.partition_point(|mark| mark.sizes.original <= position);
        self.marks[..passed].last().copied().unwrap_or_default()
    }
}
