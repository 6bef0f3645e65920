//! Decoding one chunk, and checking it.

use crc32fast::Hasher;

use super::{
    body::Body, checksum::checksum, frame::Chunk, frame_reader::blame_restart, options::Options,
};
use crate::{
    block::{Block, BlockScratch, Table},
    buffer::{Buffer, Scratch},
    error::{Damage, Error},
    kernel::Kernel,
    lz77::{self, LaneLengths},
    transform::{MAX_PLANES, Transform},
};

pub(super) struct ChunkDecoder {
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
    pub(super) fn new(options: &Options) -> Self {
        let (scratch, headers, lanes, rearranged) = Default::default();
        let shared_tables =
            options.shared_table.iter().chain(&options.fallback_tables).cloned().collect();
        let blocks = BlockDecoder { kernel: options.kernel, shared_tables, scratch };
        Self { blocks, headers, lanes, rearranged }
    }

    /// Appends the chunk's original bytes, or nothing unless they pass every check.
    pub(super) fn append(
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
    pub(super) fn decode(
        &mut self,
        chunk: &Chunk,
        bytes: &[u8],
        original: &mut [u8],
    ) -> Result<(), Error> {
        let checked =
            self.decode_unchecked(chunk, bytes, original).and_then(|crc| {
                match checksum(chunk.header, crc, bytes, original) {
                    found if found == chunk.checksum => Ok(()),
                    found => {
                        Err(Damage::Checksum { expected: chunk.checksum, found }.at(chunk.offset))
                    }
                }
            });
        checked.map_err(|error| blame_restart(chunk, bytes, error))
    }

    /// The same without the checksum. Returns the CRC that has seen the headers of the blocks.
    pub(super) fn decode_unchecked(
        &mut self,
        chunk: &Chunk,
        bytes: &[u8],
        original: &mut [u8],
    ) -> Result<Hasher, Error> {
        let (mut body, mut hasher) = (Body::new(chunk, bytes)?, Hasher::new());
        match (body.lane_lengths, chunk.header.transform) {
            (Some(lengths), _) => self.decode_matches(chunk, body, lengths, original)?,
            (None, Some(transform)) => {
                self.decode_planes(transform, body, &mut hasher, original)?
            }
            (None, None) => {
                while let Some(block) = body.next_block(&mut self.headers)? {
                    hasher.update(block.header);
                    self.blocks.decode(&block, original)?;
                }
            }
        }
        Ok(hasher)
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

    fn decode_matches(
        &mut self,
        chunk: &Chunk,
        mut body: Body<'_>,
        lengths: LaneLengths,
        original: &mut [u8],
    ) -> Result<(), Error> {
        let lanes = self.lanes.lend(lengths.total() + lz77::SPARE);
        while let Some(block) = body.next_block(&mut self.headers)? {
            self.blocks.decode(&block, lanes)?;
        }
        let (kernel, len, transform) = (self.blocks.kernel, original.len(), chunk.header.transform);
        let decode_into = |target: &mut [u8]| {
            lz77::decode(kernel, lengths, lanes, target, len)
                .map_err(|damage| damage.at(chunk.offset))
        };
        // In a small chunk, copying all once more is quicker than slowing down near the end.
        if transform.is_none() && len > lz77::OUTPUT_SPARE {
            return decode_into(original);
        }
        let decoded = self.rearranged.lend(len + lz77::OUTPUT_SPARE);
        decode_into(decoded)?;
        match transform {
            Some(transform) => {
                transform.undo(kernel, &mut decoded[..len], [None; MAX_PLANES], original)
            }
            None => original.copy_from_slice(&decoded[..len]),
        }
        Ok(())
    }
}
