//! The ways to code a chunk. Each is planned as far as its size, before any is written.

use arrayvec::ArrayVec;

use super::options::Options;
use crate::{
    block::{BuiltIn, MAX_SHARED_LEN, PlannedBlocks, SHORT_BLOCK, Splitter},
    buffer::Scratch,
    lz77::{Lane, LaneLengths, Lanes, MAX_LENGTHS_LEN, Matcher, Parsers},
    transform::{Choice, Transform},
    version::Version,
};

/// Matches slow decoding down, so they must save one part in this many.
const MIN_MATCH_SAVING: usize = 512;

/// For blocks with exact counts, and for a short one.
pub(super) type PlainStorage = [PlannedBlocks; 2];
/// For the parse at the level itself, and that at a lower one.
pub(super) type MatchStorage = (Lanes, PlannedBlocks);

/// One way to write a chunk, whose size is known.
pub(super) struct Plan<'a> {
    pub transform: Option<Transform>,
    /// What the body begins with. It is empty without matches.
    pub lane_lengths: ArrayVec<u8, MAX_LENGTHS_LEN>,
    /// The bytes that the blocks stand for: the chunk, its planes, or each of its lanes.
    pub sources: [&'a [u8]; Lane::ALL.len()],
    pub blocks: &'a PlannedBlocks,
}

impl<'a> Plan<'a> {
    fn without_matches(
        transform: Option<Transform>,
        bytes: &'a [u8],
        blocks: &'a mut PlannedBlocks,
    ) -> Self {
        blocks.close();
        let mut sources = [&[][..]; _];
        sources[0] = bytes;
        Self { transform, lane_lengths: ArrayVec::new(), sources, blocks }
    }

    pub(super) fn has_matches(&self) -> bool {
        !self.lane_lengths.is_empty()
    }

    pub(super) fn body_len(&self) -> usize {
        self.lane_lengths.len() + self.blocks.iter().map(|block| block.size()).sum::<usize>()
    }

    /// The body and the shape byte, with a charge for the time that matches take.
    pub(super) fn cost(&self) -> usize {
        let size = self.body_len() + usize::from(self.transform.is_some());
        size + if self.has_matches() { size / MIN_MATCH_SAVING } else { 0 }
    }

    /// The cheaper of the two. `self` wins a tie.
    pub(super) fn or(self, other: Option<Self>) -> Self {
        other.filter(|other| other.cost() < self.cost()).unwrap_or(self)
    }
}

/// Makes each kind of plan in the storage that it is given.
pub(super) struct PlanMaker {
    pub options: Options,
    splitter: Splitter,
    matcher: Matcher,
    scratch: Scratch,
}

impl PlanMaker {
    pub(super) fn new(options: &Options) -> Self {
        let splitter = Splitter::new(options.row().favours_speed);
        let (matcher, scratch) = Default::default();
        Self { options: options.clone(), splitter, matcher, scratch }
    }

    /// About the bytes in the plain plan.
    pub(super) fn estimate_plain(&mut self, original: &[u8]) -> usize {
        self.splitter.estimate(self.options.kernel, original)
    }

    fn plain<'a>(&mut self, original: &'a [u8], storage: &'a mut PlainStorage) -> Plan<'a> {
        self.plain_within(original, usize::MAX, storage).expect("there is no limit")
    }

    /// `None` once the blocks are sure to take more than `limit` bytes.
    pub(super) fn plain_within<'a>(
        &mut self,
        original: &'a [u8],
        limit: usize,
        [exact, short]: &'a mut PlainStorage,
    ) -> Option<Plan<'a>> {
        let (kernel, version) = (self.options.kernel, self.options.row().version);
        let mut plan = |table, blocks: &'a mut PlannedBlocks| {
            blocks.clear(version);
            let is_whole = self.splitter.plan_within(kernel, original, table, limit, blocks);
            is_whole.then(|| Plan::without_matches(None, original, blocks))
        };
        if version == Version::One || original.len() > SHORT_BLOCK {
            return plan(None, exact);
        }
        // Exact counts of a few symbols can beat a short block, and level 0 must never be smaller.
        Some(plan(Some(BuiltIn::Literals), short)?.or(plan(None, exact)))
    }

    pub(super) fn planes_or_plain<'a>(
        &mut self,
        original: &'a [u8],
        choice: Option<Choice>,
        (storage, blocks): &'a mut (Scratch, PlannedBlocks),
        plain: &'a mut PlainStorage,
    ) -> Plan<'a> {
        let Some(Choice { transform, plain_floor }) = choice else {
            return self.plain(original, plain);
        };
        let (kernel, rearranged) = (self.options.kernel, storage.lend(original.len()));
        transform.apply(kernel, original, rearranged, &mut self.scratch);
        blocks.clear(self.options.row().version);
        for plane in transform.plane_ranges(original.len()) {
            self.splitter.plan(kernel, &rearranged[plane], None, blocks);
        }
        let planes = Plan::without_matches(Some(transform), rearranged, blocks);
        if planes.body_len() < plain_floor.min(original.len()) {
            return planes;
        }
        // The sample may have misled, so count the plain bytes too.
        let plain = self.plain(original, plain);
        if plain.cost() <= planes.cost() + planes.cost() / self.options.row().planes_saving {
            plain
        } else {
            planes
        }
    }

    /// `None` unless there is a shared table, and it takes fewer than `limit` bytes.
    pub(super) fn with_shared_table<'a>(
        &self,
        original: &'a [u8],
        limit: usize,
        blocks: &'a mut PlannedBlocks,
    ) -> Option<Plan<'a>> {
        blocks.clear(self.options.row().version);
        let is_smaller = blocks.share(self.options.shared_table.as_ref()?, original, limit);
        is_smaller.then(|| Plan::without_matches(None, original, blocks))
    }

    /// Matches are tried in the planes only where planes have paid.
    pub(super) fn with_matches_in_planes<'a>(
        &mut self,
        best: &Plan<'_>,
        storage: &'a mut MatchStorage,
    ) -> Option<Plan<'a>> {
        self.with_matches(best.sources[0], Some(best.transform?), storage)
    }

    /// With a `transform`, `bytes` are its planes. `None` at level 0, or if the lanes are too long.
    pub(super) fn with_matches<'a>(
        &mut self,
        bytes: &[u8],
        transform: Option<Transform>,
        storage: &'a mut MatchStorage,
    ) -> Option<Plan<'a>> {
        self.parse(self.options.row().parsers.as_ref()?, bytes, transform, storage)
    }

    /// The plan with the matches that `level` finds. `None` if the lanes are too long.
    pub(super) fn parse<'a>(
        &mut self,
        parsers: &Parsers,
        bytes: &[u8],
        transform: Option<Transform>,
        (lanes, blocks): &'a mut (Lanes, PlannedBlocks),
    ) -> Option<Plan<'a>> {
        let kernel = self.options.kernel;
        self.matcher.parse(kernel, parsers, bytes, lanes);
        let sources = Lane::ALL.map(|lane| lanes.get(lane));
        let lane_lengths = LaneLengths(sources.map(<[u8]>::len)).to_bytes(bytes.len())?;
        blocks.clear(self.options.row().version);
        for (lane, bytes) in Lane::ALL.into_iter().zip(sources) {
            self.splitter.plan(kernel, bytes, Some(lane.built_in()), blocks);
            blocks.close();
        }
        if let Some(table) = &self.options.shared_table
            && bytes.len() <= MAX_SHARED_LEN
        {
            blocks.share(table, lanes.get(Lane::Literals), blocks.size_of_last_section());
        }
        Some(Plan { transform, lane_lengths, sources, blocks })
    }
}
