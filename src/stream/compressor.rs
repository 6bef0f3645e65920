//! Compressing a whole input, in memory or from a reader to a writer.

use std::{
    fmt,
    io::{Read, Write},
    mem,
};

use super::{
    chunk_encoder::ChunkEncoder,
    frame::{self, CHUNK_LEN, Sizes},
    options::Options,
    pipeline::{Worker, Workspace},
};
use crate::{buffer::Buffer, error::Error};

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

/// The most bytes that `len` bytes compress to, whatever they are and with any options. Each
/// `flush` of an [`Encoder`](super::Encoder) may add 16 more. The bound stops at `usize::MAX`.
///
/// ```
/// assert!(huff::compress(b"?").len() <= huff::max_compressed_len(1));
/// ```
pub fn max_compressed_len(len: usize) -> usize {
    // No chunk is larger than its header and one stored block, and the same covers start and end.
    const HEADERS: usize = 16;
    len.saturating_add(HEADERS * (len.div_ceil(CHUNK_LEN) + 1))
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
        output.append(&frame::START);
        for (index, chunk) in original.chunks(CHUNK_LEN).enumerate() {
            self.workspace.worker.append(chunk, (index * CHUNK_LEN) as u64, &mut output);
        }
        output.append(&frame::end(original.len() as u64));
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
    /// [`Error::OutputTooSmall`], unless the stream fits. [`max_compressed_len`] is always enough.
    pub fn compress_into(&mut self, original: &[u8], packed: &mut [u8]) -> Result<usize, Error> {
        let (available, mut room) = (packed.len(), packed);
        let mut claim = |len| room.split_off_mut(..len).ok_or(Error::OutputTooSmall { available });
        let (end, mut used) = (frame::end(original.len() as u64), frame::START.len());
        claim(used)?.copy_from_slice(&frame::START);
        for (index, chunk) in original.chunks(CHUNK_LEN).enumerate() {
            self.workspace.worker.encode(chunk, (index * CHUNK_LEN) as u64, |len| {
                used += len;
                claim(len)
            })?;
        }
        claim(end.len())?.copy_from_slice(&end);
        Ok(used + end.len())
    }

    /// Compresses all of `input` to `output` and flushes it, on [several threads](Options::threads)
    /// and in bounded memory. Neither side needs buffering.
    ///
    /// # Errors
    /// If reading or writing fails, even with `WouldBlock`. `output` is then dropped at once, and the call returns when
    /// any read that is under way does.
    pub fn compress_stream(
        &mut self,
        mut input: impl Read + Send,
        output: impl Write + Send,
    ) -> Result<Sizes, Error> {
        let (mut original, mut ended) = (0, false);
        let read = |buffer: &mut Buffer| {
            // A terminal would wait for more if it were read again after its end.
            if ended {
                return Ok(None);
            }
            buffer.clear();
            buffer.fill_from(&mut input, CHUNK_LEN).map_err(Error::Read)?;
            ended = buffer.len() < CHUNK_LEN;
            let input = InputPosition { position: original, is_last: ended };
            original += buffer.len() as u64;
            Ok(Some(input))
        };
        let compressed = self.workspace.run(&self.options, read, output)?;
        Ok(Sizes { original, compressed })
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

/// Where in its stream some input lies. Only the last part may be empty.
pub(super) struct InputPosition {
    pub position: u64,
    pub is_last: bool,
}

impl Worker for ChunkEncoder {
    type Job = InputPosition;

    fn new(options: &Options) -> Self {
        Self::new(options)
    }

    fn is_worth_a_thread(input: &InputPosition) -> bool {
        !input.is_last
    }

    fn code(
        &mut self,
        input: InputPosition,
        original: &[u8],
        output: &mut Buffer,
    ) -> Result<(), Error> {
        if input.position == 0 {
            output.append(&frame::START);
        }
        if !original.is_empty() {
            self.append(original, input.position, output);
        }
        if input.is_last {
            output.append(&frame::end(input.position + original.len() as u64));
        }
        Ok(())
    }
}
