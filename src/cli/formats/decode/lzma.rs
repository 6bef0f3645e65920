//! A `.lzma` file, which has one member and no checksum.

use std::{
    io::{self, Read},
    mem,
};

use lzma_rust2::LzmaReader;

use super::{
    Member, Source,
    dictionary::Dictionary,
    fault::{Fault, INVALID_HEADER},
};

/// The source as the crate reads it.
struct Input<'a> {
    source: Source<'a>,
    /// An error of the source, which must not pass for damage.
    fault: Option<Fault>,
}

impl Read for Input<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let mut bytes = self.source.peek(1).map_err(|fault| {
            self.fault = Some(fault);
            io::ErrorKind::Other
        })?;
        let len = bytes.read(buffer)?;
        self.source.consume(len);
        Ok(len)
    }
}

/// The decoder of a file. Unlike `LzmaStream`, `LzmaReader` verifies that the data ends at a stated
/// length, and allows an end marker there. It owns the source until then.
pub struct Lzma<'a> {
    reader: Option<LzmaReader<Input<'a>>>,
    dictionary: Dictionary,
}

impl<'a> Lzma<'a> {
    /// Reads the header, and leaves `source` empty.
    pub fn open(source: &mut Source<'a>, memory: usize) -> Result<Self, Fault> {
        let properties = source.number(1)? as u8;
        let dictionary = Dictionary::new(source.number(4)? as u32, memory);
        let len = source.number(8)?;
        // The crate reads the range coder's first bytes at once.
        source.peek(5)?.get(..5).ok_or(Fault::Truncated)?;
        let source = mem::replace(source, Source::new(Box::new(io::empty())));
        let input = Input { source, fault: None };
        let mut reader = LzmaReader::new_with_props(input, len, properties, dictionary.size, None)
            .map_err(|_| Fault::Damaged(INVALID_HEADER))?;
        reader.set_relaxed_end_condition(false);
        Ok(Self { reader: Some(reader), dictionary })
    }
}

impl Member for Lzma<'_> {
    fn step(&mut self, _: &mut Source, piece: &mut Vec<u8>) -> Result<bool, Fault> {
        let Some(reader) = &mut self.reader else { return Ok(true) };
        let filled = self.dictionary.fill(piece, |output| reader.read(output));
        reader.inner_mut().fault.take().map_or(filled, Err)?;
        if let Some(reader) = self.reader.take_if(|_| piece.is_empty()) {
            let (mut input, unused) = reader.into_parts();
            if !unused.is_empty() || !input.source.peek(1)?.is_empty() {
                return Err(Fault::Junk);
            }
        }
        Ok(false)
    }
}
