//! Finding the blocks in a chunk's body, lane by lane if it has matches.

use crate::{
    block::{Block, BlockScratch, Blocks, BuiltIn},
    error::Error,
    frame::{Chunk, ChunkHeader},
    lz77::{Lane, LaneLengths},
};

pub(crate) struct Body<'a> {
    blocks: Blocks<'a>,
    /// `None` without matches.
    pub lane_lengths: Option<LaneLengths>,
    /// The lanes that have not begun, and the one that is being read.
    lanes_ahead: &'static [Lane],
    pub lane: Option<Lane>,
}

impl<'a> Body<'a> {
    pub(crate) fn new(chunk: &Chunk, bytes: &'a [u8]) -> Result<Self, Error> {
        let (mut rest, ChunkHeader { version, len, .. }) = (bytes, chunk.header);
        let lane_lengths =
            chunk.header.has_matches.then(|| LaneLengths::read(version, &mut rest, len));
        let lane_lengths =
            lane_lengths.transpose().map_err(|damage| damage.at(chunk.body_offset))?;
        let mut blocks =
            Blocks::new(version, rest, chunk.body_offset + (bytes.len() - rest.len()) as u64);
        if lane_lengths.is_none() {
            blocks.expect(0..len, BuiltIn::Literals);
        }
        Ok(Self { blocks, lane_lengths, lanes_ahead: &Lane::ALL, lane: None })
    }

    /// A block's range counts through all lanes, as if they were joined.
    pub(crate) fn next_block<'scratch>(
        &mut self,
        scratch: &'scratch mut BlockScratch,
    ) -> Result<Option<Block<'a, 'scratch>>, Error> {
        while self.blocks.is_satisfied()
            && let Some(lengths) = self.lane_lengths
            && let Some(&lane) = self.lanes_ahead.split_off_first()
        {
            self.blocks.expect(lengths.range(lane), lane.built_in());
            self.lane = Some(lane);
        }
        self.blocks.next_block(scratch)
    }
}
