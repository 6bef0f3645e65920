//! Finding the blocks in a chunk's body: section by section, and lane by lane if there are matches.

use std::ops::Range;

use crate::{
    block::{Block, BlockScratch, Blocks, BuiltIn},
    error::{Damage, Error},
    frame::{Chunk, ChunkHeader, MAX_PLANES_LEN},
    lz77::{Lane, LaneLengths},
    transform::{AnyTransform, Layout, Section, long::Copies},
};

/// A section as the body holds it. A chunk without columns has a single one.
pub(super) struct BodySection {
    /// Where it lies among the decoded sections.
    pub range: Range<usize>,
    /// Which part of the columns it is, if the chunk has them.
    pub listed: Option<Section>,
    has_matches: bool,
    table: BuiltIn,
}

/// Reads the body of one chunk from front to back.
pub(super) struct Body<'a> {
    header: ChunkHeader,
    /// How many bytes the blocks stand for, which is those that no long copy covers.
    len: usize,
    blocks: Blocks<'a>,
    /// The lengths of the current section's lanes, if it has matches.
    lane_lengths: Option<LaneLengths>,
    /// The lanes that have not begun, and the one that is being read.
    lanes_ahead: &'static [Lane],
    lane: Option<Lane>,
}

impl<'a> Body<'a> {
    /// Also replaces `layout` by that of the chunk's sections.
    pub(super) fn new(chunk: &Chunk, bytes: &'a [u8], layout: &mut Layout) -> Result<Self, Error> {
        let header = chunk.header;
        let mut blocks = Blocks::new(header.version, bytes, chunk.body_offset);
        layout.clear();
        let copies = blocks.read_with(|body, offset| {
            read_copies(header, body).map_err(|damage| damage.at(offset))
        })?;
        let len = copies.map_or(header.len, |copies| copies.rest_len);
        if let Some(transform) = header.transform {
            blocks.read_with(|body, offset| transform.read_layout(body, offset, len, layout))?;
        }
        Ok(Self { header, len, blocks, lane_lengths: None, lanes_ahead: &[], lane: None })
    }

    /// The sections in turn. Each must be begun, and its blocks read, before the next.
    pub(super) fn sections<'b>(
        &self,
        layout: &'b Layout,
    ) -> impl Iterator<Item = BodySection> + use<'b> {
        let (len, has_matches) = (self.len, self.header.has_matches);
        let whole =
            BodySection { range: 0..len, listed: None, has_matches, table: BuiltIn::Literals };
        let listed = layout.listed().zip(&layout.ranges).zip(&layout.has_matches);
        let listed = listed.map(|(((section, content), range), &has_matches)| BodySection {
            range: range.clone(),
            listed: Some(section),
            has_matches,
            table: content.built_in(),
        });
        listed.chain(layout.has_matches.is_empty().then_some(whole))
    }

    /// Returns the lengths of the section's lanes, if it has matches.
    pub(super) fn begin(&mut self, section: &BodySection) -> Result<Option<LaneLengths>, Error> {
        let (version, len) = (self.header.version, section.range.len());
        let read = |body: &mut &[u8], offset| {
            LaneLengths::read(version, body, len).map_err(|damage| damage.at(offset))
        };
        self.lane_lengths = section.has_matches.then(|| self.blocks.read_with(read)).transpose()?;
        self.lanes_ahead = &Lane::ALL;
        self.lane = None;
        self.blocks.expect(0..if section.has_matches { 0 } else { len }, section.table);
        Ok(self.lane_lengths)
    }

    /// A block's range counts through its section, or through all its lanes as if they were joined.
    pub(super) fn next_block<'scratch>(
        &mut self,
        scratch: &'scratch mut BlockScratch,
    ) -> Result<Option<Block<'a, 'scratch>>, Error> {
        while self.blocks.has_read_all()
            && let Some(lengths) = self.lane_lengths
            && let Some(&lane) = self.lanes_ahead.split_off_first()
        {
            self.blocks.expect(lengths.range(lane), lane.built_in());
            self.lane = Some(lane);
        }
        self.blocks.next_block(scratch)
    }

    pub(super) fn finish(self) -> Result<(), Error> {
        self.blocks.finish()
    }
}

/// Reads the copies from the front of `body`, if the chunk has a list of them.
pub(super) fn read_copies<'a>(
    header: ChunkHeader,
    body: &mut &'a [u8],
) -> Result<Option<Copies<'a>>, Damage> {
    if !header.has_copies() {
        return Ok(None);
    }
    let window = header.window.unwrap_or(0) as u64;
    let base_len = header.base.map_or(0, |base| base.len);
    let copies = Copies::read(body, header.len, header.position, window, base_len)?;
    if header.transform.is_some() || header.has_matches {
        let limit =
            header.transform.and_then(AnyTransform::planes).map_or(header.len, |_| MAX_PLANES_LEN);
        Damage::check_length("the length of a chunk's rest", copies.rest_len as u64, limit)?;
    }
    Ok(Some(copies))
}

/// Reads the headers of blocks without decoding them.
#[derive(Default)]
pub(crate) struct BlockWalker {
    layout: Layout,
    scratch: BlockScratch,
}

impl BlockWalker {
    /// Hands each block of a chunk to `visit`, with its section and its lane.
    pub(crate) fn walk<E: From<Error>>(
        &mut self,
        chunk: &Chunk,
        bytes: &[u8],
        mut visit: impl FnMut(&Block<'_, '_>, Option<Section>, Option<Lane>) -> Result<(), E>,
    ) -> Result<(), E> {
        let mut body = Body::new(chunk, bytes, &mut self.layout)?;
        for section in body.sections(&self.layout) {
            body.begin(&section)?;
            while let Some(block) = body.next_block(&mut self.scratch)? {
                visit(&block, section.listed, body.lane)?;
            }
        }
        Ok(body.finish()?)
    }
}
