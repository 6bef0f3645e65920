//! `--range`: passing on a part of the contents.

use std::{
    collections::VecDeque,
    io::{self, BufRead, Read, Seek, SeekFrom, Write},
};

use huff::{Decoder, Error, Options, SeekableDecoder, Sizes};

use super::advice::read_error;
use crate::cli::{
    args::ByteRange,
    formats::{self, Opened},
};

/// For a shorter range, threads would mostly decode chunks that lie beyond it.
const LONG_RANGE: u64 = 32 << 20;

/// Copies a range of a .huf, and decodes no more of it than is needed.
pub fn extract(
    opened: &Opened,
    range: ByteRange,
    options: &Options,
    output: impl Write,
) -> Result<Sizes, Error> {
    // A pipe cannot go back, neither from its end nor for what a chunk copies.
    let must_decode_all =
        !opened.input.is_file() && (range.is_from_end || opened.summary()?.window.is_some());
    if must_decode_all {
        return copy_range(Decoder::with_options(opened.reader(), options.clone()), range, output);
    }
    let mut decoder = SeekableDecoder::with_options(opened.reader(), options.clone())
        .map_err(read_error)?
        .check_all_parity(!opened.input.is_file());
    if opened.input.is_file() && range.len >= LONG_RANGE {
        decoder = decoder.multithreaded();
    }
    if !range.is_from_end {
        decoder.seek(SeekFrom::Start(range.start)).map_err(read_error)?;
        // Even an empty range should not succeed on something that is no huff file.
        decoder.fill_buf().map_err(read_error)?;
        return copy_all(decoder.take(range.len), output);
    }
    let cut = allow_cut(decoder.seek(SeekFrom::End(0)).map_err(read_error))?;
    let len = range.start.min(decoder.known_len());
    decoder.seek(SeekFrom::Start(decoder.known_len() - len)).map_err(read_error)?;
    let sizes = copy_all(decoder.take(len.min(range.len)), output)?;
    cut.map_or(Ok(sizes), Err)
}

/// Sets aside the error of an input that ends too early. It may be a log that is still being
/// written, so the end that is there comes first.
fn allow_cut<T>(outcome: Result<T, Error>) -> Result<Option<Error>, Error> {
    match outcome {
        Ok(_) => Ok(None),
        Err(cut @ Error::Truncated { .. }) => Ok(Some(cut)),
        Err(Error::Read(cut)) if cut.kind() == io::ErrorKind::UnexpectedEof => {
            Ok(Some(Error::Read(cut)))
        }
        Err(error) => Err(error),
    }
}

/// Copies a range of what can only be read in order.
pub fn copy_range(
    mut input: impl BufRead,
    range: ByteRange,
    output: impl Write,
) -> Result<Sizes, Error> {
    if range.is_from_end {
        let mut tail =
            Tail { bytes: VecDeque::new(), most: range.start.try_into().unwrap_or(usize::MAX) };
        let cut = allow_cut(copy_all(input, &mut tail))?;
        let sizes = copy_all(tail.bytes.take(range.len), output)?;
        return cut.map_or(Ok(sizes), Err);
    }
    copy_all(input.by_ref().take(range.start), io::sink())?;
    copy_all(input.take(range.len), output)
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

/// Unlike `io::copy`, this tells a failed read from a failed write.
pub fn copy_all(input: impl BufRead, output: impl Write) -> Result<Sizes, Error> {
    let mut sizes = Sizes::default();
    formats::for_each_piece(input, write_pieces(output, &mut sizes))?;
    Ok(sizes)
}

/// A function that writes each piece to `output`, and counts it in both `sizes`.
pub fn write_pieces(
    mut output: impl Write,
    sizes: &mut Sizes,
) -> impl FnMut(io::Result<&[u8]>) -> Result<(), Error> {
    move |piece| {
        let piece = piece.map_err(read_error)?;
        sizes.original += piece.len() as u64;
        sizes.compressed = sizes.original;
        output.write_all(piece).map_err(Error::Write)
    }
}
