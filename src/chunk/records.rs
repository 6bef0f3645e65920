//! Telling from a sample whether a chunk holds records, and what it would take without columns.

use std::num::NonZero;

use super::{
    levels::FASTER,
    plan::{Plan, PlanMaker, Steps},
};
use crate::{
    buffer::Buffer,
    kernel::{Kernel, dispatch},
    lz77::{HASHED, Parsers, for_each_anchor},
    transform::AnyTransform,
};

/// A shorter chunk has too few rows.
const MIN_LEN: usize = 1024;
/// The rows that a sample should have.
const MIN_ROWS: usize = 48;
const EXCERPTS: usize = 4;
/// A sample has one byte in this many, but at least so many.
const SAMPLED_ONE_IN: usize = 64;
const MIN_SAMPLE: usize = 16 << 10;
/// The least size of the second sample. It is long enough to get a large chunk's parser.
const MIN_LARGER_SAMPLE: usize = 66 << 10;

#[derive(Default)]
pub(super) struct RecordSampler {
    sample: Buffer,
    /// What the sample takes without columns, at a quick level.
    as_is: usize,
    /// A bit for each hash that has been seen.
    seen: Vec<u64>,
}

impl RecordSampler {
    /// The columns that are worth pricing on all of `chunk`. `plan` is scratch space.
    pub(super) fn propose(
        &mut self,
        chunk: &[u8],
        maker: &mut PlanMaker,
        plan: &mut Plan,
    ) -> Option<AnyTransform> {
        if chunk.len() < MIN_LEN {
            return None;
        }
        self.take_sample(chunk, MIN_SAMPLE);
        let proposals = AnyTransform::propose_columns(maker.coder.kernel, &self.sample);
        self.as_is = 0;
        if proposals.is_empty() || (proposals.len() == 1 && self.sample.len() == chunk.len()) {
            return proposals.first().copied();
        }
        // A column needs some rows to show what it is worth.
        let count = |end: u8| NonZero::new(self.sample.iter().filter(|&&byte| byte == end).count());
        let is_json = self.sample.windows(2).take(2048).any(|pair| pair == b"\":");
        let rows = [count(b'\n'), count(b'}').filter(|_| is_json)].into_iter().flatten().min();
        let for_rows =
            rows.map_or(0, |rows| MIN_ROWS * self.sample.len() / rows).min(chunk.len() / 8);
        self.take_sample(chunk, (chunk.len() / SAMPLED_ONE_IN).max(for_rows).max(MIN_SAMPLE));

        let mut price = |transform| {
            let steps = Steps { transform, parsers: Some(FASTER) };
            Some((maker.make(&self.sample, steps, usize::MAX, plan)?, plan.section_count()))
        };
        let priced =
            proposals.iter().filter_map(|&transform| Some((price(Some(transform))?, transform)));
        let ((cost, sections), transform) = priced.min_by_key(|&((cost, _), _)| cost)?;
        self.as_is = price(None)?.0;
        // A level's own parser gains more without columns than with them, so the sample must save
        // twice as much. But headers and first entries weigh much more on it than on its chunk.
        let bound = self.as_is - self.as_is / maker.columns_saving + 800 + 12 * sections;
        (cost < bound.min(self.as_is * 122 / 100)).then_some(transform)
    }

    /// Whether LZ77 alone is all but sure to cost more than the `size` that columns have reached.
    /// The closer the call, the larger the sample that it takes.
    pub(super) fn rules_out_matches(
        &mut self,
        chunk: &[u8],
        size: usize,
        maker: &mut PlanMaker,
        plan: &mut Plan,
    ) -> bool {
        let kernel = maker.coder.kernel;
        let in_chunk = novelty(kernel, chunk, &mut self.seen);
        // LZ77's output grows with the strings that are new, of which a longer stretch has fewer.
        let estimate = |this: &mut Self, cost: usize| {
            let in_sample = novelty(kernel, &this.sample, &mut this.seen).max(1);
            cost as u64 * chunk.len() as u64 / this.sample.len() as u64 * in_chunk.min(in_sample)
                / in_sample
        };
        let parsers = maker.level.quick_parsers();
        // A greedy parser passes over a very repetitive chunk so quickly that it can take all of
        // it.
        let takes_all = size < chunk.len() / 48 && parsers.is_some_and(Parsers::are_greedy);
        let len = if takes_all { chunk.len() } else { (chunk.len() / 8).max(MIN_LARGER_SAMPLE) };
        let size = 100 * size as u64;
        // On real files, the two estimates are up to 2.2 and 1.3 times too high.
        size < 45 * estimate(self, self.as_is)
            || ((takes_all || chunk.len() > 2 * len) && {
                self.take_sample(chunk, len);
                let steps = Steps { transform: None, parsers };
                let cost = maker.make(&self.sample, steps, usize::MAX, plan);
                size < 75 * estimate(self, cost.unwrap_or(0))
            })
    }

    /// About `len` bytes in whole lines from a few places, or all of a short chunk.
    fn take_sample(&mut self, chunk: &[u8], len: usize) {
        self.sample.clear();
        if chunk.len() <= 2 * len {
            return self.sample.append(chunk);
        }
        for stretch in chunk.chunks_exact(chunk.len() / EXCERPTS) {
            let excerpt = &stretch[(stretch.len() - len / EXCERPTS) / 2..][..len / EXCERPTS];
            let to_newline = |bytes: &mut dyn Iterator<Item = &u8>| {
                bytes.take(excerpt.len() / 4).position(|&byte| byte == b'\n')
            };
            let start = to_newline(&mut excerpt.iter()).map_or(0, |len| len + 1);
            let end = excerpt.len() - to_newline(&mut excerpt.iter().rev()).unwrap_or(0);
            self.sample.append(&excerpt[start..end]);
        }
    }
}

/// How many in 1,024 of the strings in `bytes` stand there for the first time.
fn novelty(kernel: Kernel, bytes: &[u8], seen: &mut Vec<u64>) -> u64 {
    seen.clear();
    seen.resize((bytes.len() / 256).next_power_of_two(), 0);
    let (mut all, mut new, mask) = (0, 0, seen.len() - 1);
    dispatch!(kernel, |simd| for_each_anchor::<HASHED>(simd, bytes, |anchors| {
        all += anchors.len() as u64;
        for &(_, hash) in anchors {
            let word = &mut seen[(hash >> 6) as usize & mask];
            new += !*word >> (hash % 64) & 1;
            *word |= 1 << (hash % 64);
        }
    }));
    1024 * new / all.max(1)
}
