//! Writing a damaged file as it was.

use std::io::{self, BufReader, BufWriter, Read, Write};

use crate::{
    buffer::Buffer,
    error::Error,
    frame::{FrameReader, PADDED_TO, Sizes},
    options::Options,
    parity::Proof,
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
    repair_with(input, output, &Options::new())
}

pub(super) fn repair_with(
    input: impl Read,
    output: impl Write,
    options: &Options,
) -> Result<Sizes, Error> {
    let both = Both { input: BufReader::new(input), output: BufWriter::new(output), written: 0 };
    let (mut frames, mut body) = (FrameReader::new(both, options), Buffer::default());
    frames.proof = Proof::AllHeaders;
    frames.input.tee = Some(Both::write_all);
    while let Some(chunk) = frames.next_chunk()? {
        frames.read_body(&chunk, &mut body)?;
    }
    // Mending may have changed the length, and zeros are padding only up to a whole record.
    let record = if frames.padding() > 0 { PADDED_TO } else { 1 };
    let both = frames.input.get_mut();
    let zeros = vec![0; (both.written.next_multiple_of(record) - both.written) as usize];
    both.write_all(&zeros).and_then(|()| both.output.flush()).map_err(Error::Write)?;
    Ok(frames.sizes())
}

struct Both<R, W> {
    input: R,
    output: W,
    written: u64,
}

impl<R, W: Write> Both<R, W> {
    fn write_all(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.written += bytes.len() as u64;
        self.output.write_all(bytes)
    }
}

impl<R: Read, W> Read for Both<R, W> {
    fn read(&mut self, bytes: &mut [u8]) -> io::Result<usize> {
        self.input.read(bytes)
    }
}
