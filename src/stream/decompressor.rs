//! Decompressing a whole input, in memory or from a reader to a writer.

use std::{
    fmt,
    io::{self, Read, Write},
    mem,
    ops::ControlFlow,
};

use super::{
    frames::FrameReader,
    pipeline::{Worker, Workspace},
    repair::repair_with,
};
use crate::{
    buffer::Buffer,
    chunk::{ChunkDecoder, History, decoding_memory},
    error::Error,
    frame::{self, Chunk, Sizes},
    options::{MIN_CHUNK, Memory, Options},
    salvage::{Loss, Piece, salvage},
};

/// Decompresses one stream, or several that were concatenated.
///
/// A few bytes can stand for 8 MiB, so give input from strangers to
/// [`decompress_with_limit`] instead.
///
/// # Errors
/// If `packed` is damaged, truncated or followed by anything else, or the output does not fit in
/// memory. Also if it needs a [table](Options::table), or a window above the default of
/// [`Options::max_window`].
pub fn decompress(packed: &[u8]) -> Result<Vec<u8>, Error> {
    decompress_with_limit(packed, usize::MAX)
}

/// As [`decompress`], but fails before it would produce more than `limit` bytes.
///
/// ```
/// let packed = huff::compress(&[0; 5000]);
/// assert_eq!(huff::decompress_with_limit(&packed, 5000)?.len(), 5000);
/// assert!(huff::decompress_with_limit(&packed, 4999).is_err());
/// # Ok::<(), huff::Error>(())
/// ```
///
/// # Errors
/// [`Error::LimitExceeded`], and those of [`decompress`].
pub fn decompress_with_limit(packed: &[u8], limit: usize) -> Result<Vec<u8>, Error> {
    let mut original = Vec::new();
    Decompressor::new(Options::new().limit(limit as u64)).decompress(packed, &mut original)?;
    Ok(original)
}

/// Decompresses one input after another, reusing its working memory.
pub struct Decompressor {
    options: Options,
    workspace: Workspace<ChunkDecoder>,
}

impl Decompressor {
    /// A decompressor with these options.
    pub fn new(options: Options) -> Self {
        Self { workspace: Workspace::new(&options), options }
    }

    /// Replaces the contents of `original` with what `packed` stands for.
    ///
    /// It is fastest when `original` is passed again as it was left, without clearing it.
    ///
    /// # Errors
    /// Those of [`decompress_with_limit`]. `original` then holds the chunks before the fault.
    pub fn decompress(&mut self, packed: &[u8], original: &mut Vec<u8>) -> Result<(), Error> {
        let mut output = Buffer::reusing(mem::take(original));
        let outcome = self.decode_chunks(packed, &mut output);
        *original = output.into_vec();
        outcome
    }

    fn decode_chunks(&mut self, packed: &[u8], output: &mut Buffer) -> Result<(), Error> {
        let mut frames = FrameReader::of_slice(packed, &self.options);
        let mut spare = Buffer::default();
        let decoder = &mut self.workspace.worker;
        while let Some(chunk) = frames.next_chunk()? {
            output.try_reserve(chunk.header.len).map_err(|_| Error::OutOfMemory)?;
            let start = output.len();
            decoder.append(&chunk, frames.borrow_body(&chunk, &mut spare)?, output)?;
            decoder.history.keep(&chunk, &output[start..])?;
        }
        Ok(())
    }

    /// Writes what `packed` stands for to the front of `original`, and returns its length.
    ///
    /// ```
    /// let mut original = [0; 100];
    /// let packed = huff::compress(b"banana");
    /// let len = huff::Decompressor::default().decompress_into(&packed, &mut original)?;
    /// assert_eq!(&original[..len], b"banana");
    /// # Ok::<(), huff::Error>(())
    /// ```
    ///
    /// # Errors
    /// [`Error::OutputTooSmall`], and those of [`decompress_with_limit`]. `original` then begins
    /// with the chunks before the fault, and holds no byte that failed its checks.
    pub fn decompress_into(&mut self, packed: &[u8], original: &mut [u8]) -> Result<usize, Error> {
        let available = original.len();
        let mut room = original;
        let mut frames = FrameReader::of_slice(packed, &self.options);
        let mut spare = Buffer::default();
        let decoder = &mut self.workspace.worker;
        while let Some(chunk) = frames.next_chunk()? {
            let body = frames.borrow_body(&chunk, &mut spare)?;
            let target = room
                .split_off_mut(..chunk.header.len)
                .ok_or(Error::OutputTooSmall { available })?;
            if let Err(error) = decoder.decode(&chunk, body, target) {
                target.fill(0);
                return Err(error);
            }
            decoder.history.keep(&chunk, target)?;
        }
        Ok(available - room.len())
    }

    /// Decompresses all of `input` to `output` and flushes it, on
    /// [several threads](Options::threads) and in bounded memory. Each chunk is written as soon as
    /// it has arrived and passed its checks. Neither side needs buffering.
    ///
    /// # Errors
    /// Those of [`decompress_with_limit`], or if reading or writing fails. `output` has then
    /// received the chunks before the fault and is dropped at once; the call returns when any
    /// read that is under way does.
    pub fn decompress_stream(
        &mut self,
        input: impl Read + Send,
        output: impl Write + Send,
    ) -> Result<Sizes, Error> {
        self.run(input, |_| (), |_, ()| Ok(()), output)
    }

    /// Decompresses all of `input`, and gives each chunk's bytes to `work` on the
    /// [thread](Options::threads) that has decoded them, while they are in its cache. `finish` then
    /// gets them in order, with what `work` has made of them, and may end the call early.
    ///
    /// ```
    /// use std::ops::ControlFlow;
    ///
    /// let (packed, mut lines) = (huff::compress(&b"a line\n".repeat(500_000)), 0);
    /// let count = |chunk: &[u8]| chunk.iter().filter(|&&byte| byte == b'\n').count();
    /// huff::Decompressor::default().for_each_chunk(&packed[..], count, |_, own| {
    ///     lines += own;
    ///     ControlFlow::Continue(())
    /// })?;
    /// assert_eq!(lines, 500_000);
    /// # Ok::<(), huff::Error>(())
    /// ```
    ///
    /// # Errors
    /// Those of [`Self::decompress_stream`]. `finish` has then had the chunks before the fault, and
    /// is dropped at once.
    pub fn for_each_chunk<T: Send>(
        &mut self,
        input: impl Read + Send,
        work: impl Fn(&[u8]) -> T + Sync,
        mut finish: impl FnMut(&[u8], T) -> ControlFlow<()> + Send,
    ) -> Result<(), Error> {
        let finish = move |bytes: &[u8], made| match finish(bytes, made) {
            ControlFlow::Continue(()) => Ok(()),
            ControlFlow::Break(()) => Err(Error::Write(io::ErrorKind::Other.into())),
        };
        match self.run(input, work, finish, io::sink()) {
            // Nothing is written, so that error is the break.
            Ok(_) | Err(Error::Write(_)) => Ok(()),
            Err(error) => Err(error),
        }
    }

    fn run<T: Send>(
        &mut self,
        input: impl Read + Send,
        work: impl Fn(&[u8]) -> T + Sync,
        mut finish: impl FnMut(&[u8], T) -> Result<(), Error> + Send,
        output: impl Write + Send,
    ) -> Result<Sizes, Error> {
        let mut frames = FrameReader::of_reader(input, &self.options);
        let read = |body: &mut Buffer| frames.read_chunk(body);
        // A chunk that copies from earlier ones is completed in order, so its work waits until then.
        let work = &work;
        let code = |decoder: &mut ChunkDecoder, chunk, body: &[u8], bytes: &mut Buffer| {
            let pending = decoder.decode_alone(chunk, body, bytes)?;
            Ok((pending.is_complete().then(|| work(bytes)), pending))
        };
        let mut history = History::new(&self.options);
        let ordered_step = move |(made, pending): (Option<T>, _), bytes: &mut Buffer| {
            history.finish(pending, bytes)?;
            finish(bytes, made.unwrap_or_else(|| work(bytes)))
        };
        self.workspace.run(&self.options, read, &code, ordered_step, output)?;
        Ok(frames.sizes())
    }

    /// Writes every chunk of `input` that passes its checks to `output`, and tells `report` of each
    /// stretch of damage. A loss of known length is filled with zeros, so that later bytes keep
    /// their offsets. It runs on the caller's thread, in bounded memory.
    ///
    /// ```
    /// let mut packed = [huff::compress(b"lost"), huff::compress(b"kept")].concat();
    /// packed[14] ^= 1;
    /// let (mut output, mut zeros) = (Vec::new(), Vec::new());
    /// let mut decompressor = huff::Decompressor::default();
    /// decompressor.salvage_stream(&packed[..], &mut output, |loss| zeros.push(loss.zeros))?;
    /// assert_eq!((&output[..], zeros), (&b"\0\0\0\0kept"[..], vec![0..4]));
    /// # Ok::<(), huff::Error>(())
    /// ```
    ///
    /// # Errors
    /// [`Error::LimitExceeded`], [`Error::NoMemoryForWindow`], a missing or wrong base, or if reading
    /// or writing fails. Damage is no error here.
    pub fn salvage_stream(
        &mut self,
        input: impl Read,
        mut output: impl Write,
        mut report: impl FnMut(Loss),
    ) -> Result<Sizes, Error> {
        let sizes = self.salvage_pieces(input, |piece| match piece {
            Piece::Data(bytes) => output.write_all(bytes),
            Piece::Loss(loss) => {
                let mut zeros = io::repeat(0).take(loss.zeros.end - loss.zeros.start);
                io::copy(&mut zeros, &mut output)?;
                report(loss);
                Ok(())
            }
        })?;
        output.flush().map_err(Error::Write)?;
        Ok(sizes)
    }

    /// As [`Self::salvage_stream`], but it writes nothing. It gives `each` the recovered data and the
    /// losses, in order. The sizes and the [limit](Options::limit) count the zeros of each loss.
    ///
    /// ```
    /// use huff::Piece;
    ///
    /// let mut packed = [huff::compress(b"lost"), huff::compress(b"kept")].concat();
    /// packed[14] ^= 1;
    /// let mut text = String::new();
    /// huff::Decompressor::default().salvage_pieces(&packed[..], |piece| {
    ///     match piece {
    ///         Piece::Data(bytes) => text += &String::from_utf8_lossy(bytes),
    ///         Piece::Loss(loss) => text.extend(loss.zeros.map(|_| '?')),
    ///     }
    ///     Ok(())
    /// })?;
    /// assert_eq!(text, "????kept");
    /// # Ok::<(), huff::Error>(())
    /// ```
    ///
    /// # Errors
    /// Those of [`Self::salvage_stream`]. An error from `each` is returned as [`Error::Write`].
    pub fn salvage_pieces(
        &mut self,
        input: impl Read,
        each: impl FnMut(Piece<'_>) -> io::Result<()>,
    ) -> Result<Sizes, Error> {
        salvage(&mut self.workspace.worker, input, &self.options, each)
    }

    /// As [`repair`](crate::repair), but it tells the listeners of [`Options::on_repair`] and
    /// [`Options::on_padding`]. No other option applies, since no chunk is decoded.
    ///
    /// `on_repair` is told of a group's damage before any byte of that group is written. So a caller
    /// can put off storing the output until there is damage.
    ///
    /// # Errors
    /// Those of [`repair`](crate::repair).
    pub fn repair_stream(&mut self, input: impl Read, output: impl Write) -> Result<Sizes, Error> {
        repair_with(input, output, &self.options)
    }
}

impl Default for Decompressor {
    fn default() -> Self {
        Self::new(Options::default())
    }
}

impl fmt::Debug for Decompressor {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_tuple("Decompressor").field(&self.options).finish()
    }
}

impl Worker for ChunkDecoder {
    type Job = Chunk;

    fn is_worth_a_thread(chunk: &Chunk) -> bool {
        // A file that begins with a sole chunk most likely has no other. A sole chunk further on
        // shows that streams were joined, so more are likely.
        let is_first = chunk.offset == frame::START_LEN;
        chunk.header.len >= MIN_CHUNK && !(chunk.header.is_sole && is_first)
    }

    fn memory(chunk: &Chunk, _: &Options) -> Memory {
        Memory {
            per_thread: decoding_memory(chunk.header),
            shared: chunk.header.window.unwrap_or(0),
        }
    }
}
