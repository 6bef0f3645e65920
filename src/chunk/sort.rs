//! Trying block sorting on a chunk's cheapest plan: on each section of its columns, and on all of it.
//!
//! This comes after all other candidates, so it can only make a chunk smaller. Sorting takes longer
//! than all the rest, so a sample rules out the sorts that are hopeless.

use std::mem;

use super::{
    candidates::Method,
    estimate::WHOLE,
    plan::{CandidateCoder, Plan},
};
use crate::{
    block::{Ending, PlannedBlocks, Stretch},
    buffer::Buffer,
    options::FAST,
    sorting::SortEncoder,
    transform::{AnyTransform, sample_records},
};

/// Sorted bytes decode several times more slowly, so sorting must save one part in this many.
const SORTING_SAVING: usize = 32;
/// A sorted section's header and trees take about this many bytes, so a smaller one cannot gain.
const MIN_CODED_LEN: usize = 32;
/// A sample has one byte in this many, within these limits.
const SAMPLED_ONE_IN: usize = 16;
const MIN_SAMPLE: usize = 16 << 10;
const MAX_SAMPLE: usize = 256 << 10;
/// But it must code to about this many bytes, or it would only compare headers. Against columns a
/// smaller one will do, since those have more headers still.
const MIN_CODED_SAMPLE: usize = 2 << 10;
/// Sorting takes time by a section's length, but can gain only by its coded size. So it is not tried
/// on a section whose share of the coded chunk is this many times less than its share of the bytes.
const MOST_DISPROPORTION: u64 = 128;
/// Sorting gains more from length than LZ77 does, since it needs each word many times over. So a sorted
/// sample may take this share of one with LZ77, and all the bytes may still be a third smaller.
const SHARE_OF_LZ77: usize = WHOLE + WHOLE / 4;

/// How some bytes are coded without sorting them as a whole.
#[derive(Clone, Copy)]
struct Rival {
    coded_len: usize,
    transform: Option<AnyTransform>,
    /// The most that a sorted sample may take, as a share of one that is coded this way.
    share: usize,
}

/// Sorts the parts of one plan after another.
#[derive(Default)]
pub(super) struct PlanSorter {
    encoder: SortEncoder,
    blocks: PlannedBlocks,
    /// The latest sorted section, as it is written.
    sorted: Buffer,
    /// Room for the new sections of a plan with columns.
    sections: Buffer,
    sample: Buffer,
}

impl PlanSorter {
    /// Sorts whatever of `plan`, which is for `original`, gains enough by it.
    pub(super) fn improve(&mut self, plan: &mut Plan, original: &[u8], coder: &mut CandidateCoder) {
        let unsorted_len = plan.body_len();
        self.sort_sections(plan, coder);
        let share = match plan.transform {
            // The sample's columns are not sorted, so it must beat them by as much as sorting has.
            Some(_) => WHOLE * plan.body_len() / unsorted_len.max(1),
            None => SHARE_OF_LZ77,
        };
        let rival = Rival { coded_len: plan.body_len(), transform: plan.transform, share };
        if self.is_promising(original, rival, coder)
            && self.sort(original, plan.body_len(), coder).is_some()
        {
            plan.clear();
            plan.has_sorting = true;
            plan.written.append(&self.sorted);
        }
    }

    /// Whether sorting `bytes` may beat their `rival`, going by a sample of both with a quick parser.
    fn is_promising(&mut self, bytes: &[u8], rival: Rival, coder: &mut CandidateCoder) -> bool {
        let Rival { coded_len, transform, share } = rival;
        if coded_len < MIN_CODED_LEN {
            return false;
        }
        let usual_len = (bytes.len() / SAMPLED_ONE_IN).clamp(MIN_SAMPLE, MAX_SAMPLE);
        let telling_len = bytes.len() / coded_len.div_ceil(MIN_CODED_SAMPLE);
        let sample_len = if transform.is_some() { usual_len } else { usual_len.max(telling_len) };
        // A sample of more than a quarter would take nearly as long as the sort itself.
        if sample_len > bytes.len() / 4 {
            return true;
        }
        let mut sample = mem::take(&mut self.sample);
        sample_records(bytes, sample_len, &mut sample);
        let mut size = |transform, method| {
            coder.plan_candidate(&sample, transform, method, None)?;
            Some(coder.plan.body_len())
        };
        // Columns choose between the two methods for each section.
        let planes = transform.filter(|transform| transform.planes().is_some());
        let least = [size(transform, Method::Lz77(FAST)), size(planes, Method::Huffman)]
            .into_iter()
            .flatten()
            .min();
        let limit = least.unwrap_or(sample.len()) * share / WHOLE;
        let is_promising = self.sort_within(&sample, limit, coder).is_some();
        self.sample = sample;
        is_promising
    }

    fn sort_sections(&mut self, plan: &mut Plan, coder: &mut CandidateCoder) {
        if plan.listed.is_empty() {
            return;
        }
        self.sections.clear();
        let mut unsorted = &plan.written[..];
        for (listed, (range, _)) in plan.listed.iter_mut().zip(&plan.sections.all) {
            let bytes = &plan.sections.bytes[range.clone()];
            let mut coded = unsorted.split_off(..listed.coded_len).expect("it was written");
            let matters =
                MOST_DISPROPORTION * coded.len() as u64 * plan.sections.bytes.len() as u64
                    >= plan.written.len() as u64 * bytes.len() as u64;
            let rival = Rival { coded_len: coded.len(), transform: None, share: SHARE_OF_LZ77 };
            if matters
                && self.is_promising(bytes, rival, coder)
                && self.sort(bytes, coded.len(), coder).is_some()
            {
                coded = &self.sorted;
                listed.coded_len = coded.len();
                listed.has_matches = false;
                plan.has_sorting = true;
            }
            self.sections.append(coded);
        }
        plan.written.clear();
        plan.written.append(&self.sections);
        plan.write_list();
    }

    /// Replaces `self.sorted` by the sorted section for `bytes`, if that beats `coded_len` by enough.
    fn sort(&mut self, bytes: &[u8], coded_len: usize, coder: &mut CandidateCoder) -> Option<()> {
        self.sort_within(bytes, coded_len - coded_len.div_ceil(SORTING_SAVING), coder)
    }

    fn sort_within(
        &mut self,
        bytes: &[u8],
        limit: usize,
        coder: &mut CandidateCoder,
    ) -> Option<()> {
        self.sorted.clear();
        self.encoder.encode(coder.kernel, bytes, &mut self.sorted)?;
        let lanes = self.encoder.lanes();
        let stretches = lanes.map(|(lane, bytes)| Stretch {
            bytes,
            ending: Ending::Lane(lane.built_in()),
            shared_table: None,
        });
        let planner = &mut coder.section_coder.blocks;
        planner.split_into_blocks(stretches, Some(limit), &mut self.blocks)?;
        if self.sorted.len() + self.blocks.size() > limit {
            return None;
        }
        let room = self.sorted.claim(self.blocks.size());
        planner.write(&self.blocks, &lanes.map(|(_, bytes)| bytes), room);
        Some(())
    }
}
