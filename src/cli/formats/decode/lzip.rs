//! An lzip member: LZMA data between a header and a trailer.

use lzma_rust2::LzmaStream;

use super::{
    Member, Source,
    dictionary::Dictionary,
    fault::{Fault, INVALID_HEADER, WRONG_CHECKSUM, WRONG_LENGTH, check},
};

/// The first bytes of a member.
pub const SIGNATURE: &[u8] = b"LZIP";
/// lc = 3, lp = 0 and pb = 2.
const PROPERTIES: u8 = 0x5D;
/// The stated length of LZMA data that ends with a marker.
const UNKNOWN_LEN: u64 = u64::MAX;

/// The decoder of a member.
pub struct Lzip {
    stream: LzmaStream,
    dictionary: Dictionary,
    start: u64,
    len: u64,
    crc: crc32fast::Hasher,
}

impl Lzip {
    /// Reads the header.
    pub fn open(source: &mut Source, memory: usize) -> Result<Self, Fault> {
        let start = source.position();
        source.consume(SIGNATURE.len());
        let (version, coded_size) = (source.number(1)?, source.number(1)? as u32);
        let base = 1 << (coded_size & 31);
        let size = base - base / 16 * (coded_size >> 5);
        check(version == 1 && (4 << 10..=512 << 20).contains(&size), INVALID_HEADER)?;
        let dictionary = Dictionary::new(size, memory);
        let stream = LzmaStream::new_with_props(UNKNOWN_LEN, PROPERTIES, dictionary.size, None)
            .map_err(|_| Fault::Damaged(INVALID_HEADER))?;
        Ok(Self { stream, dictionary, start, len: 0, crc: crc32fast::Hasher::new() })
    }
}

impl Member for Lzip {
    fn step(&mut self, source: &mut Source, piece: &mut Vec<u8>) -> Result<bool, Fault> {
        let ended = self.dictionary.step(source, piece, |input, output, action| {
            self.stream.process(input, output, action)
        })?;
        self.crc.update(piece);
        self.len += piece.len() as u64;
        if ended {
            source.rewind(self.stream.unused_input().len());
            check(source.number(4)? == u64::from(self.crc.clone().finalize()), WRONG_CHECKSUM)?;
            check(source.number(8)? == self.len, WRONG_LENGTH)?;
            check(source.number(8)? == source.position() - self.start, WRONG_LENGTH)?;
        }
        Ok(ended)
    }
}
