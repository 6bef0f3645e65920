//! Passing bytes on: a range of the original, or a file that is not huff's.

use std::io::{self, BufRead, Read, Seek, SeekFrom, Write};

use huff::{Error, Options, SeekableDecoder, Sizes};

use crate::cli::{args::ByteRange, files::Input};

/// The bytes by which a format is known.
pub const SIGNATURE_LEN: usize = 4;

/// Whether `start` is the signature of a huff stream.
pub fn is_huff(start: &[u8]) -> bool {
    start.len() == SIGNATURE_LEN && matches!(huff::decompress(start), Err(Error::Truncated { .. }))
}

/// The name of the compressed format that `start` begins, if it is a well-known one.
pub fn foreign_format(start: &[u8]) -> Option<&'static str> {
    match huff::decompress(start) {
        Err(Error::NotHuff { looks_like, .. }) => looks_like,
        _ => None,
    }
}

pub fn extract(
    input: &Input,
    range: ByteRange,
    options: &Options,
    output: impl Write,
) -> Result<Sizes, Error> {
    let mut decoder =
        SeekableDecoder::with_options(input.seekable(), options.clone()).map_err(read_error)?;
    decoder.seek(SeekFrom::Start(range.start)).map_err(read_error)?;
    // Even an empty range should not succeed on something that is no huff file.
    decoder.fill_buf().map_err(read_error)?;
    copy(decoder.take(range.len), output)
}

/// Unlike `io::copy`, this tells a failed read from a failed write.
pub fn copy(mut input: impl BufRead, mut output: impl Write) -> Result<Sizes, Error> {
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

fn read_error(error: io::Error) -> Error {
    error.downcast().unwrap_or_else(Error::Read)
}
