//! Passing bytes on: a range of the original, or a file that is not huff's.

use std::{
    collections::VecDeque,
    io::{self, BufRead, BufReader, Read, Seek, SeekFrom, Write},
};

use huff::{Decoder, Error, Options, SeekableDecoder, Sizes};

use crate::cli::{
    args::ByteRange,
    files::{ForwardOnly, Input},
    formats::SIGNATURE_LEN,
};

pub fn extract(
    input: &Input,
    range: ByteRange,
    options: &Options,
    output: impl Write,
) -> Result<Sizes, Error> {
    if input.len().is_some() {
        return seek_and_copy(input.seekable(), range, options, output);
    }
    if range.is_from_end {
        return copy_range(Decoder::with_options(input, options.clone()), range, output);
    }
    let (start, has_window) = look_for_window(input)?;
    let input = start.chain(input);
    if !has_window {
        return seek_and_copy(ForwardOnly::new(input, io::sink()), range, options, output);
    }
    // A pipe cannot go back for what a chunk copies, so all before the range is decoded.
    let mut decoder = Decoder::with_options(input, options.clone());
    copy(decoder.by_ref().take(range.start), io::sink())?;
    decoder.fill_buf().map_err(read_error)?;
    copy(decoder.take(range.len), output)
}

/// Whether the first chunk has a window for long matches, and the bytes that were read to find out.
/// Damage is ignored here, since decoding reports it.
fn look_for_window(input: impl Read) -> Result<(Vec<u8>, bool), Error> {
    /// The most bytes that are read. No chunk takes as many.
    const MOST: u64 = 16 << 20;
    let mut start = Vec::new();
    let recorded = ForwardOnly::new(input.take(MOST), &mut start);
    let error = Decoder::with_options(recorded, Options::new().max_window(0)).fill_buf().err();
    match error.map(read_error) {
        Some(error @ Error::Read(_)) => Err(error),
        error => Ok((start, matches!(error, Some(Error::WindowTooLarge { .. })))),
    }
}

fn seek_and_copy(
    input: impl Read + Seek,
    range: ByteRange,
    options: &Options,
    output: impl Write,
) -> Result<Sizes, Error> {
    let mut decoder = SeekableDecoder::with_options(input, options.clone()).map_err(read_error)?;
    let start = match range.is_from_end {
        true => decoder.seek(SeekFrom::End(0)).map_err(read_error)?.saturating_sub(range.start),
        false => range.start,
    };
    decoder.seek(SeekFrom::Start(start)).map_err(read_error)?;
    // Even an empty range should not succeed on something that is no huff file.
    decoder.fill_buf().map_err(read_error)?;
    copy(decoder.take(range.len), output)
}

/// Copies a range of bytes that need no decoding.
pub fn copy_range(
    mut input: impl Read,
    range: ByteRange,
    output: impl Write,
) -> Result<Sizes, Error> {
    if range.is_from_end {
        let mut tail =
            Tail { bytes: VecDeque::new(), most: range.start.try_into().unwrap_or(usize::MAX) };
        copy_all(input, &mut tail)?;
        return copy(tail.bytes.take(range.len), output);
    }
    let skipped = io::copy(&mut input.by_ref().take(range.start), &mut io::sink());
    let len = if skipped.map_err(Error::Read)? < range.start { 0 } else { range.len };
    copy_all(input.take(len), output)
}

/// Keeps the last bytes that are written to it.
struct Tail {
    bytes: VecDeque<u8>,
    most: usize,
}

impl Write for Tail {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let kept = &bytes[bytes.len().saturating_sub(self.most)..];
        self.bytes.drain(..(self.bytes.len() + kept.len()).saturating_sub(self.most));
        self.bytes.extend(kept);
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// Copies bytes that need no decoding.
pub fn copy_all(input: impl Read, output: impl Write) -> Result<Sizes, Error> {
    copy(BufReader::with_capacity(128 << 10, input), output)
}

/// Keeps the first bytes that are read through it, without waiting for them as a peek would.
pub struct SignatureTap<'a, R> {
    pub input: R,
    pub start: &'a mut Vec<u8>,
}

impl<R: Read> Read for SignatureTap<'_, R> {
    fn read(&mut self, bytes: &mut [u8]) -> io::Result<usize> {
        let len = self.input.read(bytes)?;
        self.start.extend(bytes[..len].iter().take(SIGNATURE_LEN - self.start.len()));
        Ok(len)
    }
}

/// Unlike `io::copy`, this tells a failed read from a failed write.
fn copy(mut input: impl BufRead, mut output: impl Write) -> Result<Sizes, Error> {
    let mut sizes = Sizes::default();
    while let bytes @ [_, ..] = input.fill_buf().map_err(read_error)? {
        output.write_all(bytes).map_err(Error::Write)?;
        let len = bytes.len();
        input.consume(len);
        sizes.original += len as u64;
    }
    sizes.compressed = sizes.original;
    Ok(sizes)
}

/// Gets back an error of the library that has passed through `Read`.
pub fn read_error(error: io::Error) -> Error {
    error.downcast().unwrap_or_else(Error::Read)
}
