//! Writing a damaged file as it was.

use std::io::{self, BufReader, BufWriter, Read, Write};

use crate::{
    buffer::Buffer,
    error::Error,
    frame::{FrameReader, Sizes},
    options::Options,
};

/// Copies compressed `input` to `output`, and restores byte for byte what its
/// [parity](Options::parity) can mend. It decodes no chunk, so test the result.
///
/// ```
/// let (mut packed, mut repaired) = (Vec::new(), Vec::new());
/// huff::Compressor::new(huff::Options::new().parity(5)).compress(b"abracadabra", &mut packed);
/// huff::repair(&packed[3..], &mut repaired)?;
/// assert_eq!(repaired, packed);
/// # Ok::<(), huff::Error>(())
/// ```
///
/// # Errors
/// If reading or writing fails, or the input is truncated or malformed beyond repair.
pub fn repair(input: impl Read, output: impl Write) -> Result<Sizes, Error> {
    let both = Both { input: BufReader::new(input), output: BufWriter::new(output) };
    let (mut frames, mut body) = (FrameReader::new(both, &Options::new()), Buffer::default());
    frames.input.tee = Some(|both, bytes| both.output.write_all(bytes));
    while let Some(chunk) = frames.next_chunk()? {
        frames.read_body(&chunk, &mut body)?;
    }
    frames.input.get_mut().output.flush().map_err(Error::Write)?;
    Ok(frames.sizes())
}

struct Both<R, W> {
    input: R,
    output: W,
}

impl<R: Read, W> Read for Both<R, W> {
    fn read(&mut self, bytes: &mut [u8]) -> io::Result<usize> {
        self.input.read(bytes)
    }
}
