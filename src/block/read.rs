//! Reading the blocks of a chunk.

use std::ops::Range;

use super::{
    BUILT_IN, CODED, KIND_BITS, MAX_LEN, ROUNDED, SHARED, STORED,
    code_table::PackedCodeTable,
    frequency_header,
    shared_table::Table,
    short::{
        BuiltIn, Lookup, MAX_SHORT_LEN,
        rounded::{self, Counts},
        streams,
    },
    unpack::unpack,
};
use crate::{
    buffer::Scratch,
    error::{Damage, Error},
    huffman::{self, Frequencies, TreeBuilder},
    kernel::Kernel,
    varint,
    version::Version,
};

/// How a block is coded.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum BlockKind {
    /// The bytes are stored as they are, because coding would have saved too little.
    Stored,
    /// With the tree of this frequency table, which its header holds.
    Coded(Frequencies),
    /// With the [`Table`] that has this fingerprint.
    Shared(u32),
    /// As a short block, with the tree of these counts, which its header holds. They are powers of
    /// two, and only in proportion to the true ones.
    Rounded(Frequencies),
    /// As a short block, with the table that the format has for its lane.
    BuiltIn,
}

/// A [`BlockKind`] in the form that decoding needs.
enum Coding<'a> {
    Stored,
    Huffman(&'a PackedCodeTable),
    Shared(u32),
    Rounded(&'a Lookup, &'a Counts),
    BuiltIn(BuiltIn),
}

/// The memory for reading one block after another.
#[derive(Default)]
pub(crate) struct BlockScratch {
    code_table: PackedCodeTable,
    trees: TreeBuilder,
    /// The counts and the decoding table of the last rounded block.
    counts: Counts,
    lookup: Option<Lookup>,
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
                let counts =
                    frequency_header::read(&mut &self.header[1..]).expect("it was read before");
                BlockKind::Coded(Frequencies::from_counts(&counts))
            }
            Coding::Shared(fingerprint) => BlockKind::Shared(*fingerprint),
            Coding::Rounded(_, counts) => {
                let mut frequencies = [0; 256];
                for &(byte, count) in *counts {
                    frequencies[usize::from(byte)] = count.into();
                }
                BlockKind::Rounded(Frequencies::from_counts(&frequencies))
            }
            Coding::BuiltIn(_) => BlockKind::BuiltIn,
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
            Coding::Rounded(lookup, _) => {
                streams::unpack(kernel, lookup, self.payload, bytes, scratch)
            }
            Coding::BuiltIn(table) => {
                streams::unpack(kernel, table.lookup(), self.payload, bytes, scratch)
            }
            Coding::Shared(needed) => {
                let first = shared_tables.first().ok_or(Error::MissingTable { offset, needed })?;
                let given = first.fingerprint();
                let table = shared_tables.iter().find(|table| table.fingerprint() == needed);
                let table = table.ok_or(Error::WrongTable { offset, needed, given })?;
                huffman::decode(&table.tree, self.payload, bytes)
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
    table: BuiltIn,
}

impl<'a> Blocks<'a> {
    /// `bytes` lie at `offset`.
    pub(crate) fn new(version: Version, bytes: &'a [u8], offset: u64) -> Self {
        Self { version, rest: bytes, offset, missing: 0..0, table: BuiltIn::Literals }
    }

    /// Says which bytes the next blocks stand for, and which table a short block has there.
    pub(crate) fn expect(&mut self, range: Range<usize>, table: BuiltIn) {
        self.missing = range;
        self.table = table;
    }

    /// Whether all that was expected has been read.
    pub(crate) fn has_read_all(&self) -> bool {
        self.missing.is_empty()
    }

    /// Gives `read` the bytes that come next, and their offset, and moves past those that it takes.
    pub(crate) fn read_with<T>(
        &mut self,
        read: impl FnOnce(&mut &'a [u8], u64) -> Result<T, Error>,
    ) -> Result<T, Error> {
        let len = self.rest.len();
        let found = read(&mut self.rest, self.offset)?;
        self.offset += (len - self.rest.len()) as u64;
        Ok(found)
    }

    /// Checks that the last block has ended the chunk.
    pub(crate) fn finish(self) -> Result<(), Error> {
        match self.rest.len() as u64 {
            0 => Ok(()),
            count => Err(Damage::UnusedBytes { count }.at(self.offset)),
        }
    }

    /// `None` once all that was expected has been read.
    pub(crate) fn next_block<'scratch>(
        &mut self,
        scratch: &'scratch mut BlockScratch,
    ) -> Result<Option<Block<'a, 'scratch>>, Error> {
        let offset = self.offset;
        let mut fields = self.rest;
        if self.missing.is_empty() {
            return Ok(None);
        }
        let (kind, size) = self.read_tag(&mut fields).map_err(|damage| damage.at(offset))?;
        let block = match (kind, size) {
            (STORED, _) => self
                .check_len(size, self.missing.len())
                .and_then(|len| self.take(Coding::Stored, fields, len, len)),
            (CODED | SHARED, 1..) => Err(Damage::Number),
            (CODED, _) => self.read_coded(fields, scratch),
            (SHARED, _) => self.read_shared(fields),
            (ROUNDED | BUILT_IN, _) if self.version.has_short_blocks() => {
                self.read_short(kind, fields, size, scratch)
            }
            (value, _) => return Err(Error::Unsupported { offset, field: "block kind", value }),
        };
        block.map(Some).map_err(|damage| damage.at(offset))
    }

    /// A block's kind, and the size that goes with it.
    fn read_tag(&self, fields: &mut &[u8]) -> Result<(u8, u64), Damage> {
        if !self.version.has_short_blocks() {
            let &kind = fields.split_off_first().ok_or(Damage::BlockOverrun)?;
            return Ok((kind, if kind == STORED { varint::split_off(fields)? } else { 0 }));
        }
        Ok(match varint::split_off(fields)? {
            0 => (STORED, self.missing.len() as u64),
            tag => (tag as u8 % (1 << KIND_BITS), tag >> KIND_BITS),
        })
    }

    fn read_coded<'scratch>(
        &mut self,
        mut fields: &'a [u8],
        scratch: &'scratch mut BlockScratch,
    ) -> Result<Block<'a, 'scratch>, Damage> {
        let frequencies = frequency_header::read(&mut fields)?;
        let len = self.check_len(frequencies.iter().sum::<u32>().into(), MAX_LEN)?;
        let code_table = &mut scratch.code_table;
        code_table.rebuild(&scratch.trees.code_lengths(&frequencies), &frequencies);
        self.take(Coding::Huffman(code_table), fields, code_table.packed_len(), len)
    }

    /// A shared block takes the rest of its chunk, and so saves writing two lengths.
    fn read_shared(&mut self, fields: &'a [u8]) -> Result<Block<'a, 'static>, Damage> {
        let (&fingerprint, payload) = fields.split_first_chunk().ok_or(Damage::BlockOverrun)?;
        let coding = Coding::Shared(u32::from_le_bytes(fingerprint));
        self.take(coding, payload, payload.len(), self.missing.len())
    }

    /// A short block takes the rest of its lane or section. `size` counts its bytes after the tag.
    fn read_short<'scratch>(
        &mut self,
        kind: u8,
        fields: &'a [u8],
        size: u64,
        scratch: &'scratch mut BlockScratch,
    ) -> Result<Block<'a, 'scratch>, Damage> {
        let len = self.check_len(self.missing.len() as u64, MAX_SHORT_LEN)?;
        let own = usize::try_from(size).ok().and_then(|size| fields.get(..size));
        let mut payload = own.ok_or(Damage::BlockOverrun)?;
        if kind == BUILT_IN {
            return self.take(Coding::BuiltIn(self.table), fields, payload.len(), len);
        }
        rounded::read(self.table, &mut payload, &mut scratch.counts)?;
        let lengths = rounded::tree_of(&scratch.counts, &mut scratch.trees)?;
        let lookup = scratch.lookup.get_or_insert_default();
        lookup.rebuild(&lengths);
        let after_header = &fields[size as usize - payload.len()..];
        self.take(Coding::Rounded(lookup, &scratch.counts), after_header, payload.len(), len)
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
