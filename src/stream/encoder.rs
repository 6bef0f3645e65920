//! Compression behind `Write`.

use std::{
    fmt,
    io::{self, ErrorKind, Write},
    ops::Range,
    thread,
};

use super::{batch::Helpers, sticky_error::StickyError};
use crate::{
    buffer::{Append, Buffer},
    chunk::{ChunkEncoder, InputEnd, Next, Segment, Segmenter},
    frame,
    options::Options,
    parity::Protector,
};

/// Compresses what is written to it, on the caller's thread unless it is
/// [multithreaded](Encoder::multithreaded).
///
/// Call [`Encoder::finish`] at the end. The first `write` starts the stream, so an encoder that has
/// taken any bytes and is only dropped leaves one that every decoder reports as truncated.
///
/// If the writer fails with `WouldBlock` or `TimedOut`, the call can be repeated, and nothing is
/// lost or doubled. After any other failure, of a write or a flush, all later calls fail too.
///
/// ```
/// use std::io::Write;
///
/// let mut encoder = huff::Encoder::new(Vec::new());
/// encoder.write_all(b"abra")?;
/// encoder.write_all(b"cadabra")?;
/// assert_eq!(encoder.finish()?, huff::compress(b"abracadabra"));
/// # Ok::<(), std::io::Error>(())
/// ```
#[must_use = "the stream is incomplete until `finish` is called"]
pub struct Encoder<W> {
    output: W,
    /// The caller's thread codes the first segment of a batch, and the later ones are jobs.
    chunks: ChunkEncoder,
    helpers: Helpers<ChunkEncoder>,
    jobs: Vec<Job>,
    /// Bytes that `write` has accepted, and that are not yet coded.
    pending: Buffer,
    coded: Buffer,
    /// How much of `coded` the writer has taken.
    sent: usize,
    segmenter: Segmenter,
    protector: Option<Protector>,
    /// With parity, the stream's bytes on their way to the protector.
    unprotected: Buffer,
    has_ended: bool,
    sticky_error: StickyError,
}

/// How far into the pending bytes a batch may reach.
#[derive(Clone, Copy, PartialEq)]
enum Cut {
    /// Later bytes could still move the end of a shorter segment.
    FullSegments,
    Flush,
    EndOfStream,
}

/// A segment for any thread to code.
#[derive(Default)]
struct Job {
    /// The segment until it is coded, and where it lies in the pending bytes.
    segment: Option<(Segment, Range<usize>)>,
    coded: Buffer,
}

impl<W: Write> Encoder<W> {
    /// An encoder with the default options.
    pub fn new(output: W) -> Self {
        Self::with_options(output, Options::default())
    }

    /// An encoder with these options.
    pub fn with_options(output: W, options: Options) -> Self {
        let mut encoder = Self {
            output,
            chunks: ChunkEncoder::from(&options),
            helpers: Helpers::new(options.clone()),
            jobs: Vec::new(),
            pending: Buffer::default(),
            coded: Buffer::default(),
            sent: 0,
            segmenter: Segmenter::new(&options),
            protector: options.protector(),
            unprotected: Buffer::default(),
            has_ended: false,
            sticky_error: StickyError::default(),
        };
        let stream =
            if encoder.protector.is_some() { &mut encoder.unprotected } else { &mut encoder.coded };
        stream.append(&frame::start(options.level_settings().version));
        encoder
    }

    /// Makes it collect a chunk for each of its [threads](Options::threads), and code those at once.
    /// The threads end before the call does, and only the caller's thread uses the writer. The output
    /// is the same.
    ///
    /// ```
    /// use std::io::Write;
    ///
    /// let text = b"a line\n".repeat(500_000);
    /// let mut encoder = huff::Encoder::new(Vec::new()).multithreaded();
    /// encoder.write_all(&text)?;
    /// assert_eq!(encoder.finish()?, huff::compress(&text));
    /// # Ok::<(), std::io::Error>(())
    /// ```
    pub fn multithreaded(mut self) -> Self {
        self.helpers.allow();
        self
    }

    /// The writer.
    ///
    /// ```
    /// use std::io::Write;
    ///
    /// let mut encoder = huff::Encoder::new(Vec::new());
    /// encoder.write_all(b"so far")?;
    /// assert!(encoder.get_ref().starts_with(b"\x89HUF"));
    /// # Ok::<(), std::io::Error>(())
    /// ```
    pub fn get_ref(&self) -> &W {
        &self.output
    }

    /// The writer. Writing to it in the middle of the stream damages the stream.
    ///
    /// ```
    /// use std::io::Write;
    ///
    /// let mut encoder = huff::Encoder::new(Vec::new());
    /// encoder.write_all(b"a message")?;
    /// encoder.flush()?;
    /// let packet = std::mem::take(encoder.get_mut());
    /// assert_eq!(huff::decompress(&[packet, encoder.finish()?].concat())?, b"a message");
    /// # Ok::<(), std::io::Error>(())
    /// ```
    pub fn get_mut(&mut self) -> &mut W {
        &mut self.output
    }

    /// Writes the rest of the stream, flushes the writer and returns it.
    ///
    /// # Errors
    /// If the writer fails, now or earlier. It is then dropped; [`Encoder::try_finish`] keeps it.
    pub fn finish(mut self) -> io::Result<W> {
        self.try_finish()?;
        Ok(self.output)
    }

    /// Writes the rest of the stream and flushes the writer. It can be repeated, and ends the
    /// stream only once. From the first call on, `write` fails.
    ///
    /// ```
    /// let mut encoder = huff::Encoder::new(Vec::new());
    /// encoder.try_finish()?;
    /// assert_eq!(*encoder.get_ref(), huff::compress(b""));
    /// # Ok::<(), std::io::Error>(())
    /// ```
    ///
    /// # Errors
    /// If the writer fails, now or earlier.
    pub fn try_finish(&mut self) -> io::Result<()> {
        while !self.has_ended {
            self.code_batch(Cut::EndOfStream);
        }
        self.flush()
    }

    /// A writer that ends the stream when it is dropped, for where `finish` cannot be called.
    ///
    /// ```
    /// use std::io::Write;
    ///
    /// let mut packed = Vec::new();
    /// let mut writer: Box<dyn Write> = Box::new(huff::Encoder::new(&mut packed).auto_finish());
    /// writer.write_all(b"abracadabra")?;
    /// drop(writer);
    /// assert_eq!(huff::decompress(&packed)?, b"abracadabra");
    /// # Ok::<(), std::io::Error>(())
    /// ```
    pub fn auto_finish(self) -> AutoFinishEncoder<W> {
        AutoFinishEncoder(self)
    }

    /// The most bytes that may be pending.
    fn capacity(&mut self) -> usize {
        let size = self.segmenter.size;
        if self.pending.len() < size {
            return size;
        }
        size * self.helpers.threads(self.helpers.options.compression_memory())
    }

    /// Cuts a segment for each thread off the pending bytes, and codes them.
    fn code_batch(&mut self, cut: Cut) {
        let end = if cut == Cut::EndOfStream { InputEnd::Reached } else { InputEnd::NotReached };
        let least = if cut == Cut::FullSegments { self.segmenter.size } else { 1 };
        let most = self.capacity() / self.segmenter.size;
        let first = self.segmenter.cut(&self.pending, end);
        self.has_ended = first.next == Next::End;
        let mut taken = first.len;
        let mut count = 0;
        while count + 1 < most && self.pending.len() - taken >= least {
            if count == self.jobs.len() {
                self.jobs.push(Job::default());
            }
            let segment = self.segmenter.cut(&self.pending[taken..], end);
            let range = taken..taken + segment.len;
            self.has_ended = segment.next == Next::End;
            taken = range.end;
            self.jobs[count].segment = Some((segment, range));
            count += 1;
        }

        let stream = if self.protector.is_some() { &mut self.unprotected } else { &mut self.coded };
        let code = |encoder: &mut ChunkEncoder, job: &mut Job| {
            job.coded.clear();
            if let Some((segment, range)) = job.segment.take() {
                let Ok(()) = encoder.encode(&self.pending[range], &segment, &mut job.coded);
            }
        };
        let code_first =
            |encoder: &mut ChunkEncoder| encoder.encode(&self.pending[..first.len], &first, stream);
        let Ok(()) = self.helpers.run(&mut self.jobs[..count], code, &mut self.chunks, code_first);
        for job in &self.jobs[..count] {
            stream.append(&job.coded);
        }
        self.pending.remove_front(taken);
        if let Some(protector) = &mut self.protector {
            let mut emit = |shards: &[u8]| Append::append(&mut self.coded, shards);
            let Ok(()) = protector.push(&self.unprotected, &mut emit);
            self.unprotected.clear();
            if self.has_ended {
                let Ok(()) = protector.finish(emit);
            }
        }
    }

    /// Hands all that is coded to the writer.
    fn send(&mut self) -> io::Result<()> {
        self.sticky_error.check()?;
        while let rest @ [_, ..] = &self.coded[self.sent..] {
            let outcome = match self.output.write(rest) {
                Ok(0) => Err(ErrorKind::WriteZero.into()),
                Err(error) if error.kind() == ErrorKind::Interrupted => continue,
                outcome => outcome,
            };
            self.sent += self.sticky_error.watch(outcome)?.min(rest.len());
        }
        self.coded.clear();
        self.sent = 0;
        Ok(())
    }
}

impl<W: Write> Write for Encoder<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if self.has_ended {
            return Err(io::Error::other("the stream has been finished"));
        }
        if self.pending.len() == self.capacity() {
            self.segmenter.reserve(self.pending.len())?;
            self.code_batch(Cut::FullSegments);
        }
        // Sending comes first, since a call that fails must not have taken any of `bytes`.
        self.send()?;
        let taken = bytes.len().min(self.capacity() - self.pending.len());
        self.pending.append(&bytes[..taken]);
        Ok(taken)
    }

    /// Ends the current chunk early, so that all bytes written so far can be decoded. With
    /// [parity](Options::parity), they are still held until their group is complete.
    fn flush(&mut self) -> io::Result<()> {
        while !self.pending.is_empty() {
            self.segmenter.reserve(self.pending.len())?;
            self.code_batch(Cut::Flush);
        }
        self.send()?;
        loop {
            match self.output.flush() {
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                outcome => return self.sticky_error.watch(outcome),
            }
        }
    }
}

impl<W> fmt::Debug for Encoder<W> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Encoder").finish_non_exhaustive()
    }
}

/// What [`Encoder::auto_finish`] returns.
///
/// A failure while it is dropped cannot be reported, and leaves the stream truncated. During a
/// panic it does not end the stream, so that half-written data is not taken for complete.
pub struct AutoFinishEncoder<W: Write>(Encoder<W>);

impl<W: Write> Write for AutoFinishEncoder<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.flush()
    }
}

impl<W: Write> Drop for AutoFinishEncoder<W> {
    fn drop(&mut self) {
        if !thread::panicking() {
            let _ = self.0.try_finish();
        }
    }
}

impl<W: Write> fmt::Debug for AutoFinishEncoder<W> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("AutoFinishEncoder").finish_non_exhaustive()
    }
}
