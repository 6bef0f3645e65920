//! Reading the blocks of a chunk.

use std::ops::Range;

use super::{
    CODED, KIND_BITS, MAX_LEN, SHARED, STORED, code_table::PackedCodeTable, frequency_header,
    shared_table::Table, unpack::unpack,
};
use crate::{
    buffer::Scratch,
    error::{Damage, Error},
    huffman::{Frequencies, TreeBuilder},
    kernel::Kernel,
    varint,
    version::Version,
};

/// How a block is coded.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum BlockKind {
    /// Not at all, because it would have saved too little.
    Stored,
    /// With the tree of this frequency table, which its header holds.
    Coded(Frequencies),
    /// With the [`Table`] that has this fingerprint.
    Shared(u32),
}

/// The same, in the form that decoding needs.
enum Coding<'a> {
    Stored,
    Huffman(&'a PackedCodeTable),
    Shared(u32),
}

/// The memory for reading one block after another.
#[derive(Default)]
pub(crate) struct BlockScratch {
    code_table: PackedCodeTable,
    trees: TreeBuilder,
}

/// A block as it lies in a chunk.
pub(crate) struct Block<'a, 'scratch> {
    coding: Coding<'scratch>,
    /// Where the block begins in the compressed input.
    pub offset: u64,
    pub header: &'a [u8],
    pub payload: &'a [u8],
    /// Which of the chunk's bytes the block stands for, after any transform.
    pub range: Range<usize>,
}

impl Block<'_, '_> {
    /// Whether the payload is the bytes themselves.
    pub(crate) fn is_stored(&self) -> bool {
        matches!(self.coding, Coding::Stored)
    }

    pub(crate) fn kind(&self) -> BlockKind {
        match &self.coding {
            Coding::Stored => BlockKind::Stored,
            Coding::Huffman(_) => {
                let frequencies = frequency_header::read(&mut &self.header[1..]);
                BlockKind::Coded(Frequencies::from_counts(
                    &frequencies.expect("it has been read before"),
                ))
            }
            Coding::Shared(fingerprint) => BlockKind::Shared(*fingerprint),
        }
    }

    /// Fills the block's range of `chunk`.
    pub(crate) fn decode(
        &self,
        kernel: Kernel,
        shared_tables: &[Table],
        chunk: &mut [u8],
        scratch: &mut Scratch,
    ) -> Result<(), Error> {
        let (bytes, offset) = (&mut chunk[self.range.clone()], self.offset);
        let decoded = match self.coding {
            Coding::Stored => {
                bytes.copy_from_slice(self.payload);
                Ok(())
            }
            Coding::Huffman(code_table) => unpack(kernel, code_table, self.payload, bytes, scratch),
            Coding::Shared(needed) => {
                let given = shared_tables
                    .first()
                    .ok_or(Error::MissingTable { offset, needed })?
                    .fingerprint();
                let table = shared_tables.iter().find(|table| table.fingerprint() == needed);
                let table = table.ok_or(Error::WrongTable { offset, needed, given })?;
                table.decode(self.payload, bytes)
            }
        };
        decoded.map_err(|damage| damage.at(offset))
    }
}

/// Reads the blocks of one chunk in turn.
pub(crate) struct Blocks<'a> {
    version: Version,
    rest: &'a [u8],
    offset: u64,
    /// The bytes that the remaining blocks must stand for.
    missing: Range<usize>,
}

impl<'a> Blocks<'a> {
    /// `bytes` lie at `offset`.
    pub(crate) fn new(version: Version, bytes: &'a [u8], offset: u64) -> Self {
        Self { version, rest: bytes, offset, missing: 0..0 }
    }

    /// Says which bytes the next blocks stand for.
    pub(crate) fn expect(&mut self, range: Range<usize>) {
        self.missing = range;
    }

    /// Whether all that was expected has been read.
    pub(crate) fn is_satisfied(&self) -> bool {
        self.missing.is_empty()
    }

    pub(crate) fn next_block<'scratch>(
        &mut self,
        scratch: &'scratch mut BlockScratch,
    ) -> Result<Option<Block<'a, 'scratch>>, Error> {
        let (offset, mut fields) = (self.offset, self.rest);
        if self.missing.is_empty() {
            return match fields.len() as u64 {
                0 => Ok(None),
                count => Err(Damage::UnusedBytes { count }.at(offset)),
            };
        }
        let (kind, size) = self.read_tag(&mut fields).map_err(|damage| damage.at(offset))?;
        let block = match (kind, size) {
            (STORED, _) => self.read_stored(fields, size),
            (CODED | SHARED, 1..) => Err(Damage::Number),
            (CODED, _) => self.read_coded(fields, scratch),
            (SHARED, _) => self.read_shared(fields),
            (value, _) => return Err(Error::Unsupported { offset, field: "block kind", value }),
        };
        block.map(Some).map_err(|damage| damage.at(offset))
    }

    /// A block's kind, and the size that goes with it.
    fn read_tag(&self, fields: &mut &[u8]) -> Result<(u8, u64), Damage> {
        if self.version == Version::One {
            let &kind = fields.split_off_first().ok_or(Damage::BlockOverrun)?;
            return Ok((kind, if kind == STORED { varint::split_off(fields)? } else { 0 }));
        }
        Ok(match varint::split_off(fields)? {
            0 => (STORED, self.missing.len() as u64),
            tag => (tag as u8 % (1 << KIND_BITS), tag >> KIND_BITS),
        })
    }

    fn read_stored(&mut self, fields: &'a [u8], len: u64) -> Result<Block<'a, 'static>, Damage> {
        let len = self.check_len(len, usize::MAX)?;
        self.take(Coding::Stored, fields, len, len)
    }

    fn read_coded<'scratch>(
        &mut self,
        mut fields: &'a [u8],
        scratch: &'scratch mut BlockScratch,
    ) -> Result<Block<'a, 'scratch>, Damage> {
        let frequencies = frequency_header::read(&mut fields)?;
        let len = self.check_len(frequencies.iter().sum::<u32>().into(), MAX_LEN)?;
        scratch.code_table.rebuild(&scratch.trees.code_lengths(&frequencies), &frequencies);
        self.take(
            Coding::Huffman(&scratch.code_table),
            fields,
            scratch.code_table.packed_len(),
            len,
        )
    }

    /// Such a block takes the rest of its chunk, and so saves writing two lengths.
    fn read_shared(&mut self, fields: &'a [u8]) -> Result<Block<'a, 'static>, Damage> {
        let (&fingerprint, payload) = fields.split_first_chunk().ok_or(Damage::BlockOverrun)?;
        self.take(
            Coding::Shared(u32::from_le_bytes(fingerprint)),
            payload,
            payload.len(),
            self.missing.len(),
        )
    }

    fn check_len(&self, len: u64, limit: usize) -> Result<usize, Damage> {
        Damage::check_length("a block's length", len, self.missing.len().min(limit))
    }

    /// Moves past the block whose header ends where `after_header` begins.
    fn take<'scratch>(
        &mut self,
        coding: Coding<'scratch>,
        after_header: &'a [u8],
        payload_len: usize,
        len: usize,
    ) -> Result<Block<'a, 'scratch>, Damage> {
        let header = &self.rest[..self.rest.len() - after_header.len()];
        let (payload, rest) =
            after_header.split_at_checked(payload_len).ok_or(Damage::BlockOverrun)?;
        let range = self.missing.start..self.missing.start + len;
        let block = Block { coding, offset: self.offset, header, payload, range };
        self.rest = rest;
        self.offset += (header.len() + payload_len) as u64;
        self.missing.start += len;
        Ok(block)
    }
}
