//! An xz stream: a header, blocks, an index of the blocks' sizes, a footer and padding.

use super::{
    Member, Source,
    fault::{Fault, INVALID_HEADER, WRONG_HEADER_CHECKSUM, check},
    source::little_endian,
    xz_block::{Block, Check, Sizes, varint},
};

/// The first bytes of a stream.
pub const SIGNATURE: &[u8] = b"\xFD7zXZ\0";
const FOOTER_SIGNATURE: &[u8] = b"YZ";
/// The index begins with this, where a block has the size of its header.
const INDEX_INDICATOR: u8 = 0;

/// The decoder of a stream.
pub struct Stream {
    memory: usize,
    flags: [u8; 2],
    block: Option<Block>,
    blocks: u64,
    /// A digest of the blocks' sizes, since a list of them would grow with the input.
    digest: crc64fast::Digest,
}

fn add(digest: &mut crc64fast::Digest, sizes: Sizes) {
    digest.write(&sizes.unpadded.to_le_bytes());
    digest.write(&sizes.decoded.to_le_bytes());
}

impl Stream {
    /// Reads the header.
    pub fn open(source: &mut Source, memory: usize) -> Result<Self, Fault> {
        source.consume(SIGNATURE.len());
        let flags = (source.number(2)? as u16).to_le_bytes();
        check(source.number(4)? == u64::from(crc32fast::hash(&flags)), WRONG_HEADER_CHECKSUM)?;
        check(flags[0] == 0 && flags[1] < 16, INVALID_HEADER)?;
        Ok(Self { memory, flags, block: None, blocks: 0, digest: crc64fast::Digest::new() })
    }

    /// Compares the index with the blocks, and returns its length.
    fn read_index(&self, source: &mut Source) -> Result<u64, Fault> {
        const WRONG_INDEX: &str = "the index does not match the blocks";
        let (mut crc, mut digest) = (crc32fast::Hasher::new(), crc64fast::Digest::new());
        let start = source.position();
        let mut byte = || {
            let bytes = source.take(1)?;
            crc.update(bytes);
            Ok(bytes[0])
        };
        check(byte()? == INDEX_INDICATOR && varint(&mut byte)? == self.blocks, WRONG_INDEX)?;
        for _ in 0..self.blocks {
            add(&mut digest, Sizes { unpadded: varint(&mut byte)?, decoded: varint(&mut byte)? });
        }
        check(digest.sum64() == self.digest.sum64(), WRONG_INDEX)?;
        let padding = source.take(((source.position() - start).wrapping_neg() % 4) as usize)?;
        check(little_endian(padding) == 0, "invalid padding")?;
        crc.update(padding);
        check(source.number(4)? == u64::from(crc.finalize()), "index checksum mismatch")?;
        Ok(source.position() - start)
    }

    fn read_footer(&self, source: &mut Source, index_len: u64) -> Result<(), Fault> {
        let (crc, rest) = source.take(12)?.split_at(4);
        let (fields, signature) = rest.split_at(6);
        check(crc == crc32fast::hash(fields).to_le_bytes(), "footer checksum mismatch")?;
        let agrees =
            4 * (little_endian(&fields[..4]) + 1) == index_len && fields[4..] == self.flags;
        check(agrees && signature == FOOTER_SIGNATURE, "invalid footer")
    }
}

impl Member for Stream {
    fn step(&mut self, source: &mut Source, piece: &mut Vec<u8>) -> Result<bool, Fault> {
        if let Some(block) = &mut self.block {
            if let Some(sizes) = block.step(source, piece)? {
                add(&mut self.digest, sizes);
                self.blocks += 1;
                self.block = None;
            }
            return Ok(false);
        }
        if source.peek(1)?.first() != Some(&INDEX_INDICATOR) {
            self.block = Some(Block::open(source, Check::new(self.flags[1])?, self.memory)?);
            return Ok(false);
        }
        let index_len = self.read_index(source)?;
        self.read_footer(source, index_len)?;
        while source.skip_if(&[0; 4])? {}
        Ok(true)
    }
}
