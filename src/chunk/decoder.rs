//! Decoding one chunk, and checking it.

use std::hash::Hasher as _;

use arrayvec::ArrayVec;
use twox_hash::xxhash3_64::{RawHasher, SecretBuffer};

use super::{body::Body, options::Options};
use crate::{
    block::{BlockScratch, Table},
    buffer::{Buffer, Scratch},
    error::{Damage, Error},
    frame::{Chunk, Hashed, blame_restart, checksum},
    kernel::Kernel,
    lz77,
    transform::MAX_PLANES,
};

pub(crate) struct ChunkDecoder {
    kernel: Kernel,
    shared_tables: Vec<Table>,
    headers: BlockScratch,
    scratch: Scratch,
    lanes: Scratch,
    rearranged: Scratch,
}

impl From<&Options> for ChunkDecoder {
    fn from(options: &Options) -> Self {
        let (scratch, headers, lanes, rearranged) = Default::default();
        let shared_tables =
            options.shared_table.iter().chain(&options.fallback_tables).cloned().collect();
        Self { kernel: options.kernel, shared_tables, headers, scratch, lanes, rearranged }
    }
}

impl ChunkDecoder {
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
        let Self { shared_tables, headers, scratch, lanes, rearranged, .. } = self;
        let (mut body, mut hashed) = (Body::new(chunk, bytes)?, Hashed::default());
        let (kernel, header, len) = (self.kernel, chunk.header, original.len());
        let ranges = || header.transform.into_iter().flat_map(|transform| transform.sections(len));
        // Up to 16 KiB, copying all once more is quicker than slowing down near the end.
        let is_direct =
            header.transform.is_none() && (!header.has_matches || len > lz77::OUTPUT_SPARE);
        let target =
            if is_direct { &mut *original } else { rearranged.lend(len + lz77::OUTPUT_SPARE) };
        // An incompressible plane is read where it lies.
        let mut stored = [None; MAX_PLANES];
        if let Some(lengths) = body.lane_lengths {
            let lanes = lanes.lend(lengths.total() + lz77::SPARE);
            while let Some(block) = body.next_block(headers)? {
                block.decode(kernel, shared_tables, lanes, scratch)?;
            }
            let mut hasher = (is_direct && !header.version.has_crc())
                .then(|| RawHasher::new(SecretBuffer::default()));
            let hash = |bytes: &[u8]| hasher.iter_mut().for_each(|hasher| hasher.write(bytes));
            lz77::decode(kernel, lengths, lanes, target, len, hash)
                .map_err(|damage| damage.at(chunk.offset))?;
            hashed.original = hasher.map(|hasher| hasher.finish());
        }
        while let Some(block) = body.next_block(headers)? {
            if header.version.has_crc() {
                hashed.block_headers.update(block.header);
            }
            match ranges().position(|plane| plane == block.range) {
                Some(plane) if block.is_stored() => stored[plane] = Some(block.payload),
                _ => block.decode(kernel, shared_tables, target, scratch)?,
            }
        }
        if !is_direct {
            let decoded = &rearranged.lend(len)[..];
            let sections =
                ranges().zip(stored).map(|(range, stored)| stored.unwrap_or(&decoded[range]));
            match header.transform {
                Some(transform) => transform.undo(
                    kernel,
                    &mut ArrayVec::<_, MAX_PLANES>::from_iter(sections),
                    original,
                ),
                None => original.copy_from_slice(decoded),
            }
        }
        Ok(hashed)
    }
}
