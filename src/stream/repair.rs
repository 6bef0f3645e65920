//! Writing a damaged file as it was.

use std::io::{self, BufWriter, Read, Write};

use crate::{
    buffer::Supply,
    error::Error,
    frame::{self, PADDED_TO, Sizes, StreamWalker},
    lookahead::{Consume, Lookahead, Peek},
    options::Options,
    parity::{self, EnvelopeReader, SEARCH_LEN, StartCheck},
};

/// Copies compressed `input` to `output`, and restores byte for byte what its
/// [parity](Options::parity) can repair. It decodes no chunk, so test the result.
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
    let mut input = Lookahead::new(input);
    let mut output = CountingWriter { output: BufWriter::new(output), written: 0 };
    let mut original = 0;
    loop {
        let start = input.offset();
        let first_byte = input.byte_at(start)?;
        if let Some(shard) =
            parity::find_envelope(&mut input, start, SEARCH_LEN, StartCheck::AllHeaders)?
        {
            let envelope = EnvelopeReader::new(start, shard);
            original += repair_envelope(envelope, &mut input, &mut output, options)?;
        } else if start > 0 && first_byte.is_none() {
            break;
        } else if start > 0 && first_byte == Some(0) {
            frame::skip_padding(&mut input, start)?;
            let padding = input.offset() - start;
            options.on_padding.tell(padding);
            // Repair may have changed the length, and zeros are padding only up to a whole record.
            let len = (output.written + padding).next_multiple_of(PADDED_TO) - output.written;
            io::copy(&mut io::repeat(0).take(len), &mut output.output).map_err(Error::Write)?;
        } else {
            original += pass_stream(&mut input, |bytes| output.write(bytes))?;
        }
    }
    output.output.flush().map_err(Error::Write)?;
    Ok(Sizes { original, compressed: input.offset() })
}

/// Writes each group of an envelope as it was, and returns the original bytes of its stream.
fn repair_envelope(
    envelope: EnvelopeReader,
    input: &mut impl Consume,
    output: &mut CountingWriter<impl Write>,
    options: &Options,
) -> Result<u64, Error> {
    let start = input.offset();
    let mut contents = Lookahead::new(GroupCopier { envelope, input, output, options });
    contents.restart_at(start);
    // Reading the stream is what moves the groups along. They hold its bytes, so those are dropped.
    let original = pass_stream(&mut contents, |_| Ok(()))?;
    if !contents.peek(1)?.is_empty() {
        return Err(Error::TrailingJunk { offset: input.offset() });
    }
    Ok(original)
}

/// Checks the headers of the stream that comes next, gives `emit` all its bytes, and returns how
/// many original ones they stand for.
fn pass_stream(
    input: &mut impl Consume,
    mut emit: impl FnMut(&[u8]) -> Result<(), Error>,
) -> Result<u64, Error> {
    let mut walker = StreamWalker::begin(input, input.offset())?;
    let mut original = 0;
    while walker.expected.is_some() {
        let start = input.offset();
        let chunk = walker.next_chunk(input)?;
        emit(input.peek_up_to(start, (walker.offset - start) as usize)?)?;
        if let Some(chunk) = chunk {
            let body = input.peek_up_to(chunk.body_offset, chunk.header.body_len)?;
            frame::check_complete(&chunk, body)?;
            original += chunk.header.len as u64;
        }
        input.consume_to(walker.offset);
    }
    Ok(original)
}

/// Supplies the stream in an envelope, and writes each group on the way, once it is repaired.
struct GroupCopier<'a, I, W> {
    envelope: EnvelopeReader,
    input: &'a mut I,
    output: &'a mut CountingWriter<W>,
    options: &'a Options,
}

impl<I: Consume, W: Write> Supply for GroupCopier<'_, I, W> {
    fn supply(&mut self, room: &mut [u8]) -> Result<usize, Error> {
        self.envelope.read(self.input, room, |group, damaged_len| {
            // `Decompressor::repair_stream` promises this order, and `huff --repair` depends on it.
            self.options.on_repair.tell(damaged_len);
            group.write(|shards| self.output.write(shards))
        })
    }
}

struct CountingWriter<W> {
    output: W,
    written: u64,
}

impl<W: Write> CountingWriter<W> {
    fn write(&mut self, bytes: &[u8]) -> Result<(), Error> {
        self.written += bytes.len() as u64;
        self.output.write_all(bytes).map_err(Error::Write)
    }
}
