//! Compressing a whole input, in memory or from a reader to a writer.

use std::{
    fmt,
    io::{self, Read, Write},
    mem,
};

use super::pipeline::{Worker, Workspace};
use crate::{
    buffer::{Append, Buffer},
    chunk::{ChunkEncoder, InputEnd, MIN_SEGMENT, Next, Segment, Segmenter},
    error::Error,
    frame::{self, Sizes},
    options::{Memory, Options},
};

/// Compresses `original` into a new stream.
///
/// ```
/// let packed = huff::compress(&b"ACGT".repeat(1000));
/// assert!(packed.len() < 1050);
/// ```
pub fn compress(original: &[u8]) -> Vec<u8> {
    let mut packed = Vec::new();
    Compressor::default().compress(original, &mut packed);
    packed
}

/// The most bytes that `len` bytes compress to, whatever they are. Each `flush` of an
/// [`Encoder`](super::Encoder) may add 24 more. The bound stops at `usize::MAX`.
///
/// It holds with any options but two: a [patch](Options::patch_from) may take 23 bytes more for each
/// chunk, and [parity](Options::parity) comes on top.
///
/// ```
/// assert!(huff::compress(b"?").len() <= huff::max_compressed_len(1));
/// ```
pub fn max_compressed_len(len: usize) -> usize {
    // No chunk is larger than its header and one stored block, with a stream's start and end.
    const HEADERS: usize = 28;
    len.saturating_add(HEADERS * (len / MIN_SEGMENT + 1))
}

/// Compresses one input after another, reusing its working memory.
///
/// ```
/// let mut compressor = huff::Compressor::default();
/// let mut packed = Vec::new();
/// for message in ["one", "two"] {
///     compressor.compress(message.as_bytes(), &mut packed);
///     assert_eq!(huff::decompress(&packed)?, message.as_bytes());
/// }
/// # Ok::<(), huff::Error>(())
/// ```
pub struct Compressor {
    options: Options,
    workspace: Workspace<ChunkEncoder>,
}

impl Compressor {
    /// A compressor with these options.
    pub fn new(options: Options) -> Self {
        Self { workspace: Workspace::new(&options), options }
    }

    /// Replaces the contents of `packed` with the stream for `original`.
    ///
    /// It is fastest when `packed` is passed again as it was left, without clearing it.
    pub fn compress(&mut self, original: &[u8], packed: &mut Vec<u8>) {
        let mut output = Buffer::reusing(mem::take(packed));
        let Ok(()) = self.encode(original, &mut output);
        *packed = output.into_vec();
    }

    /// Writes the stream for `original` to the front of `packed`, and returns its length.
    ///
    /// ```
    /// let mut packed = vec![0; huff::max_compressed_len(6)];
    /// let len = huff::Compressor::default().compress_into(b"banana", &mut packed)?;
    /// assert_eq!(packed[..len], huff::compress(b"banana"));
    /// # Ok::<(), huff::Error>(())
    /// ```
    ///
    /// # Errors
    /// [`Error::OutputTooSmall`], unless the stream fits. [`max_compressed_len`] is enough, except
    /// with [parity](Options::parity) or for a [patch](Options::patch_from).
    pub fn compress_into(&mut self, original: &[u8], packed: &mut [u8]) -> Result<usize, Error> {
        let available = packed.len();
        let mut room = packed;
        self.encode(original, &mut room).map_err(|()| Error::OutputTooSmall { available })?;
        Ok(available - room.len())
    }

    fn encode<T: Append>(&mut self, original: &[u8], output: &mut T) -> Result<(), T::Error> {
        let Some(mut protector) = self.options.protector() else {
            return self.encode_stream(original, output);
        };
        let mut stream = Buffer::default();
        let Ok(()) = self.encode_stream(original, &mut stream);
        protector.push(&stream, |shards| output.append(shards))?;
        protector.finish(|shards| output.append(shards))
    }

    fn encode_stream<T: Append>(
        &mut self,
        mut rest: &[u8],
        output: &mut T,
    ) -> Result<(), T::Error> {
        let mut segmenter = Segmenter::new(&self.options);
        output.append(&frame::start(self.options.level_settings().version))?;
        loop {
            let segment = segmenter.cut(rest, InputEnd::Reached);
            self.workspace.worker.encode(&rest[..segment.len], &segment, output)?;
            rest = &rest[segment.len..];
            if segment.next == Next::End {
                return Ok(());
            }
        }
    }

    /// Compresses all of `input` to `output` and flushes it, on [several threads](Options::threads)
    /// and in bounded memory. Neither side needs buffering.
    ///
    /// # Errors
    /// [`Error::NoMemoryForWindow`], or if reading or writing fails, even with `WouldBlock`.
    /// `output` is then dropped at once, and the call returns when any read that is under way does.
    pub fn compress_stream(
        &mut self,
        mut input: impl Read + Send,
        mut output: impl Write + Send,
    ) -> Result<Sizes, Error> {
        let mut segmenter = Segmenter::new(&self.options);
        let version = self.options.level_settings().version;
        let mut original = 0;
        let mut end = InputEnd::NotReached;
        let mut is_done = false;
        // What has been read past the last cut.
        let mut left_over = Buffer::default();
        let read = |buffer: &mut Buffer| {
            if is_done {
                return Ok(None);
            }
            buffer.clear();
            buffer.append(&left_over);
            // A terminal would wait for more if it were read again after its end.
            if end == InputEnd::NotReached {
                buffer.fill_from(&mut input, segmenter.size)?;
                if buffer.len() == segmenter.size {
                    segmenter.reserve(buffer.len())?;
                } else {
                    end = InputEnd::Reached;
                }
            }
            let start = (original == 0).then(|| frame::start(version));
            let segment = segmenter.cut(buffer, end);
            left_over.clear();
            left_over.append(&buffer[segment.len..]);
            buffer.truncate(segment.len);
            original += segment.len as u64;
            is_done = segment.next == Next::End;
            Ok(Some(Job { start, segment }))
        };
        let code = |encoder: &mut ChunkEncoder, job: Job, original: &[u8], output: &mut Buffer| {
            if let Some(start) = job.start {
                output.append(&start);
            }
            let Ok(()) = encoder.encode(original, &job.segment, output);
            Ok(job.segment.next)
        };
        let Some(protector) = &mut self.options.protector() else {
            let compressed =
                self.workspace.run(&self.options, read, &code, |_, _| Ok(()), output)?;
            return Ok(Sizes { original, compressed });
        };
        // The shards are written in the ordered step, so the pipeline has nothing to write.
        // The closure owns `output`, so that it is dropped when a chunk fails.
        let borrowed = &mut *protector;
        let protect = move |next, bytes: &mut Buffer| {
            let mut emit = |shards: &[u8]| output.write_all(shards).map_err(Error::Write);
            borrowed.push(bytes, &mut emit)?;
            if next == Next::End {
                borrowed.finish(emit)?;
            }
            output.flush().map_err(Error::Write)
        };
        self.workspace.run(&self.options, read, &code, protect, io::sink())?;
        Ok(Sizes { original, compressed: protector.written })
    }
}

impl Default for Compressor {
    fn default() -> Self {
        Self::new(Options::default())
    }
}

impl fmt::Debug for Compressor {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_tuple("Compressor").field(&self.options).finish()
    }
}

pub(super) struct Job {
    /// What the output begins with, in the first job.
    start: Option<[u8; 5]>,
    segment: Segment,
}

impl Worker for ChunkEncoder {
    type Job = Job;

    fn is_worth_a_thread(job: &Job) -> bool {
        job.segment.next != Next::End
    }

    fn memory(_: &Job, options: &Options) -> Memory {
        options.compression_memory()
    }
}
