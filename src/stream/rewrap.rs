//! Adding, changing or removing the parity of a finished file.

use std::io::{self, BufWriter, Read, Write};

use super::frames::FrameReader;
use crate::{
    buffer::Buffer,
    error::Error,
    frame::{self, Chunk, Sizes},
    lookahead::Lookahead,
    options::Options,
    parity::{Protector, StartCheck},
    version::Version,
};

/// Copies the chunks of compressed `input` to `output` as they are, but with the
/// [parity](Options::parity) of `options` in place of their own. Each of several joined streams gets
/// parity of its own. It decodes no chunk, so it needs no base or table; test the result.
///
/// ```
/// let (plain, mut protected, mut stripped) = (huff::compress(b"banana"), Vec::new(), Vec::new());
/// huff::rewrap(&plain[..], &mut protected, &huff::Options::new().parity(5))?;
/// protected[0] = 0;
/// huff::rewrap(&protected[..], &mut stripped, &huff::Options::new())?;
/// assert_eq!(stripped, plain);
/// # Ok::<(), huff::Error>(())
/// ```
///
/// # Errors
/// If reading or writing fails, or the input is truncated or malformed beyond repair.
pub fn rewrap(input: impl Read, output: impl Write, options: &Options) -> Result<Sizes, Error> {
    let mut frames = FrameReader::new(Lookahead::new(input), options, StartCheck::AllHeaders);
    let mut writer =
        StreamWriter { output: BufWriter::new(output), protector: None, end: None, written: 0 };
    let mut body = Buffer::default();
    while let Some(chunk) = frames.read_chunk(&mut body)? {
        if chunk.header.position == 0 {
            writer.end_stream().map_err(Error::Write)?;
            writer.begin_stream(chunk.header.version, options).map_err(Error::Write)?;
        }
        writer.write_chunk(&chunk, &body).map_err(Error::Write)?;
    }
    // Streams without chunks are left out, but a file needs at least one stream.
    if frames.sizes().original == 0 {
        writer.begin_stream(frames.newest_version, options).map_err(Error::Write)?;
    }
    writer.end_stream().and_then(|()| writer.output.flush()).map_err(Error::Write)?;
    Ok(Sizes { compressed: writer.written, ..frames.sizes() })
}

struct StreamWriter<W> {
    output: W,
    protector: Option<Protector>,
    /// The total for the current stream's end marker, if it needs one.
    end: Option<u64>,
    written: u64,
}

impl<W: Write> StreamWriter<W> {
    fn begin_stream(&mut self, version: Version, options: &Options) -> io::Result<()> {
        self.protector = options.protector();
        self.end = Some(0);
        self.write(&frame::start(version))
    }

    fn write_chunk(&mut self, chunk: &Chunk, body: &[u8]) -> io::Result<()> {
        self.end = (!chunk.header.is_sole).then(|| chunk.header.end_position());
        self.write(&chunk.header.to_bytes())?;
        self.write(&chunk.checksum.to_le_bytes())?;
        self.write(body)
    }

    /// Does nothing before the first stream.
    fn end_stream(&mut self) -> io::Result<()> {
        if let Some(total) = self.end.take() {
            self.write(&frame::end(total))?;
        }
        if let Some(mut protector) = self.protector.take() {
            protector.finish(|shards| self.output.write_all(shards))?;
            self.written += protector.written;
        }
        Ok(())
    }

    fn write(&mut self, bytes: &[u8]) -> io::Result<()> {
        let Some(protector) = &mut self.protector else {
            self.written += bytes.len() as u64;
            return self.output.write_all(bytes);
        };
        protector.push(bytes, |shards| self.output.write_all(shards))
    }
}
