//! Finding the blocks in a chunk's body: section by section, and lane by lane if it has lanes.

use std::ops::Range;

use crate::{
    block::{Block, BlockScratch, Blocks, BuiltIn, Lane},
    error::{Damage, Error},
    frame::{Chunk, ChunkHeader, MAX_PLANES_LEN},
    lz77::LaneLengths,
    sorting,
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

/// What precedes the lanes of a section.
#[derive(Clone, Copy)]
pub(super) enum LanesHeader<'a> {
    Lz77(LaneLengths),
    Sorted(sorting::Header<'a>),
}

impl LanesHeader<'_> {
    /// The bytes in all the lanes.
    pub(super) fn total(&self) -> usize {
        match self {
            Self::Lz77(lengths) => lengths.total(),
            Self::Sorted(header) => header.lens.total(),
        }
    }

    /// The lane with this `number`, and where it lies when all are joined.
    fn lane(&self, number: usize) -> Option<(Lane, Range<usize>)> {
        match self {
            Self::Lz77(lengths) => Lane::ALL.get(number).map(|&lane| (lane, lengths.range(lane))),
            Self::Sorted(header) => header.lens.lane(number),
        }
    }
}

/// Reads the body of one chunk from front to back.
pub(super) struct Body<'a> {
    header: ChunkHeader,
    /// How many bytes the blocks stand for, which is those that no long copy covers.
    len: usize,
    blocks: Blocks<'a>,
    /// The header of the current section's lanes, if it has any.
    lanes: Option<LanesHeader<'a>>,
    /// How many of them have begun, and the one that is being read.
    lanes_begun: usize,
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
        Ok(Self { header, len, blocks, lanes: None, lanes_begun: 0, lane: None })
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

    /// Returns the header of the section's lanes, if it has any.
    pub(super) fn begin(
        &mut self,
        section: &BodySection,
    ) -> Result<Option<LanesHeader<'a>>, Error> {
        let ChunkHeader { version, has_sorting, .. } = self.header;
        let len = section.range.len();
        let read = |body: &mut &'a [u8]| {
            if section.has_matches {
                Ok(Some(LanesHeader::Lz77(LaneLengths::read(version, body, len)?)))
            } else if has_sorting && len > 0 {
                Ok(sorting::Header::read(body, len)?.map(LanesHeader::Sorted))
            } else {
                Ok(None)
            }
        };
        self.lanes =
            self.blocks.read_with(|body, offset| read(body).map_err(|it: Damage| it.at(offset)))?;
        self.lanes_begun = 0;
        self.lane = None;
        self.blocks.expect(0..if self.lanes.is_some() { 0 } else { len }, section.table);
        Ok(self.lanes)
    }

    /// A block's range counts through its section, or through all its lanes as if they were joined.
    pub(super) fn next_block<'scratch>(
        &mut self,
        scratch: &'scratch mut BlockScratch,
    ) -> Result<Option<Block<'a, 'scratch>>, Error> {
        while self.blocks.has_read_all()
            && let Some((lane, range)) =
                self.lanes.as_ref().and_then(|it| it.lane(self.lanes_begun))
        {
            self.blocks.expect(range, lane.built_in());
            self.lanes_begun += 1;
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
    if header.transform.is_some() || header.has_matches || header.has_sorting {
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
