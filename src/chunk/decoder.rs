//! Decoding one chunk, and checking it.

use std::hash::Hasher as _;

use crc32fast::Hasher;
use twox_hash::xxhash3_64::{RawHasher, SecretBuffer};

use super::{body::Body, options::Options};
use crate::{
    block::{Block, BlockScratch, Table},
    buffer::{Buffer, Scratch},
    error::{Damage, Error},
    frame::{Chunk, Hashed, blame_restart, checksum},
    kernel::Kernel,
    lz77::{self, LaneLengths},
    transform::{MAX_PLANES, Transform},
};

pub(crate) struct ChunkDecoder {
    blocks: BlockDecoder,
    headers: BlockScratch,
    lanes: Scratch,
    rearranged: Scratch,
}

/// What it takes to decode any block.
struct BlockDecoder {
    kernel: Kernel,
    shared_tables: Vec<Table>,
    scratch: Scratch,
}

impl BlockDecoder {
    fn decode(&mut self, block: &Block<'_, '_>, target: &mut [u8]) -> Result<(), Error> {
        block.decode(self.kernel, &self.shared_tables, target, &mut self.scratch)
    }
}

impl ChunkDecoder {
    pub(crate) fn new(options: &Options) -> Self {
        let (scratch, headers, lanes, rearranged) = Default::default();
        let shared_tables =
            options.shared_table.iter().chain(&options.fallback_tables).cloned().collect();
        let blocks = BlockDecoder { kernel: options.kernel, shared_tables, scratch };
        Self { blocks, headers, lanes, rearranged }
    }

    /// Appends the chunk's original bytes, or nothing unless they pass every check.
    pub(crate) fn append(
        &mut self,
        chunk: &Chunk,
        body: &[u8],
        output: &mut Buffer,
    ) -> Result<(), Error> {
        let start = output.len();
        self.decode(chunk, body, output.claim(chunk.header.len))
            .inspect_err(|_| output.truncate(start))
    }

    /// Fills `original`, which has the chunk's length. After an error it holds anything.
    pub(crate) fn decode(
        &mut self,
        chunk: &Chunk,
        bytes: &[u8],
        original: &mut [u8],
    ) -> Result<(), Error> {
        let checked =
            self.decode_unchecked(chunk, bytes, original).and_then(|hashed| {
                match checksum(chunk.header, hashed, bytes, original) {
                    found if found == chunk.checksum => Ok(()),
                    found => {
                        Err(Damage::Checksum { expected: chunk.checksum, found }.at(chunk.offset))
                    }
                }
            });
        checked.map_err(|error| blame_restart(chunk, bytes, error))
    }

    /// The same without the checksum.
    pub(crate) fn decode_unchecked(
        &mut self,
        chunk: &Chunk,
        bytes: &[u8],
        original: &mut [u8],
    ) -> Result<Hashed, Error> {
        let (mut body, mut hashed) = (Body::new(chunk, bytes)?, Hashed::default());
        match (body.lane_lengths, chunk.header.transform) {
            (Some(lengths), _) => {
                hashed.original = self.decode_matches(chunk, body, lengths, original)?
            }
            (None, Some(transform)) => {
                self.decode_planes(transform, body, &mut hashed.block_headers, original)?
            }
            (None, None) => {
                while let Some(block) = body.next_block(&mut self.headers)? {
                    hashed.block_headers.update(block.header);
                    self.blocks.decode(&block, original)?;
                }
            }
        }
        Ok(hashed)
    }

    fn decode_planes(
        &mut self,
        transform: Transform,
        mut body: Body<'_>,
        hasher: &mut Hasher,
        original: &mut [u8],
    ) -> Result<(), Error> {
        let len = original.len();
        let rearranged = self.rearranged.lend(len);
        // An incompressible plane is read where it lies.
        let mut stored = [None; MAX_PLANES];
        while let Some(block) = body.next_block(&mut self.headers)? {
            hasher.update(block.header);
            match transform.plane_ranges(len).position(|plane| plane == block.range) {
                Some(plane) if block.is_stored() => stored[plane] = Some(block.payload),
                _ => self.blocks.decode(&block, rearranged)?,
            }
        }
        transform.undo(self.blocks.kernel, rearranged, stored, original);
        Ok(())
    }

    /// Returns the XXH3 of `original`, if it has been taken on the way.
    fn decode_matches(
        &mut self,
        chunk: &Chunk,
        mut body: Body<'_>,
        lengths: LaneLengths,
        original: &mut [u8],
    ) -> Result<Option<u64>, Error> {
        let lanes = self.lanes.lend(lengths.total() + lz77::SPARE);
        while let Some(block) = body.next_block(&mut self.headers)? {
            self.blocks.decode(&block, lanes)?;
        }
        let (kernel, len, transform) = (self.blocks.kernel, original.len(), chunk.header.transform);
        let locate = |damage: Damage| damage.at(chunk.offset);
        // Up to 16 KiB, copying all once more is quicker than slowing down near the end.
        if transform.is_none() && len > lz77::OUTPUT_SPARE {
            let is_hashed = !chunk.header.version.has_crc();
            let mut hasher = is_hashed.then(|| RawHasher::new(SecretBuffer::default()));
            let hash = |bytes: &[u8]| hasher.iter_mut().for_each(|hasher| hasher.write(bytes));
            lz77::decode(kernel, lengths, lanes, original, len, hash).map_err(locate)?;
            return Ok(hasher.map(|hasher| hasher.finish()));
        }
        let decoded = self.rearranged.lend(len + lz77::OUTPUT_SPARE);
        lz77::decode(kernel, lengths, lanes, decoded, len, |_| ()).map_err(locate)?;
        match transform {
            Some(transform) => {
                transform.undo(kernel, &decoded[..len], [None; MAX_PLANES], original)
            }
            None => original.copy_from_slice(&decoded[..len]),
        }
        Ok(None)
    }
}
