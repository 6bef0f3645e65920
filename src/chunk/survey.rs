//! What bytes would cost with matches and with each transform, going by a sample. The cuts and the
//! planner use no other estimate.

use std::ops::Range;

use arrayvec::ArrayVec;

use super::{
    plan::{PlanMaker, Steps},
    runs::Run,
};
use crate::{
    buffer::Buffer,
    frame::MAX_V1_CHUNK,
    lz77::{RepeatCounter, Repeats},
    options::FASTER,
    transform::{AnyTransform, MAX_PROPOSALS, take_sample},
};

/// A shorter run is coded about as quickly as a second sample.
pub(super) const MIN_RESAMPLED: usize = 64 << 10;
/// The first sample's saving from columns is off by up to this share of the size with matches.
const FIRST_ERROR: (usize, usize) = (1, 7);
/// Proposals whose savings differ by less than this share of that are taken for the same.
const SAME_SAVING: isize = 32;
/// About the bytes of a section's headers and first entries. A sample pays as many as its run does,
/// but they are never above half of it.
const SECTION_OVERHEAD: usize = 9;

/// A transform that may suit a run.
#[derive(Clone, Copy)]
pub(super) struct Proposal {
    pub transform: AnyTransform,
    /// About the bytes that it saves, after the charge for its time.
    pub saving: isize,
    /// For planes: about their size with matches, in 256ths of that without.
    pub with_matches: usize,
}

/// The estimates for one run, in bytes.
#[derive(Default)]
pub(super) struct Survey {
    pub range: Range<usize>,
    pub proposals: ArrayVec<Proposal, MAX_PROPOSALS>,
    /// Its size with Huffman coding alone, and with matches. The second is zero if it is unknown.
    pub plain: usize,
    pub matched: usize,
    /// A size that matches are unlikely to get it below.
    pub floor: usize,
    /// What the matches that reach back over its start are worth.
    pub cut_loss: usize,
}

impl Survey {
    /// Drops the proposals that clearly lose to another. Returns whether the choice is still open.
    fn keep_close_calls(&mut self) -> bool {
        let error = scale(self.matched, FIRST_ERROR.0, FIRST_ERROR.1) as isize;
        let Some(best) = self.proposals.iter().map(|it| it.saving).max() else { return false };
        self.proposals.retain(|it| it.saving + error >= best);
        if self.proposals.iter().all(|it| it.saving + error / SAME_SAVING >= best) {
            self.proposals.sort_unstable_by_key(|it| -it.saving);
            self.proposals.truncate(1);
        }
        best + error / 2 > self.cut_loss as isize / 2
            && (best < error / 2 || self.proposals.len() > 1)
    }
}

/// Surveys the runs of one input after another.
#[derive(Default)]
pub(super) struct Surveyor {
    pub surveys: Vec<Survey>,
    sample: Buffer,
    in_input: RepeatCounter,
    in_sample: RepeatCounter,
}

impl Surveyor {
    /// Replaces the surveys by those of `runs`.
    pub(super) fn survey(&mut self, bytes: &[u8], runs: &[Run], maker: &mut PlanMaker) {
        self.surveys.clear();
        runs.iter().for_each(|run| self.propose(bytes, run, maker));
        if self.surveys.iter().any(|survey| !survey.proposals.is_empty()) {
            self.in_input.begin(bytes.len());
            (0..self.surveys.len()).for_each(|index| self.estimate(bytes, index, maker));
        }
    }

    /// Adds the survey of a run of records, or else one for each part that could have planes.
    fn propose(&mut self, bytes: &[u8], run: &Run, maker: &PlanMaker) {
        let (text, len) = (&bytes[run.range.clone()], run.range.len());
        let mut add = |range, transforms: &[AnyTransform], plain| {
            let propose = |&transform| Proposal { transform, saving: 0, with_matches: 0 };
            let proposals = transforms.iter().map(propose).collect();
            self.surveys.push(Survey { range, proposals, plain, ..Survey::default() });
        };
        if maker.tries_columns
            && let columns @ [_, ..] =
                &AnyTransform::propose_columns(maker.coder.kernel, text, &mut self.sample)[..]
            // An array can pass for a table by chance, and would then never get its planes.
            && (str::from_utf8(&self.sample).is_ok()
                || maker.propose_planes(&text[..len.min(MAX_V1_CHUNK)]).is_none())
        {
            return add(run.range.clone(), columns, run.plain);
        }
        // Equal parts, so that none is too short to judge.
        let part_len = len.div_ceil(len.div_ceil(MAX_V1_CHUNK)).next_multiple_of(64);
        for start in run.range.clone().step_by(part_len) {
            let part = start..run.range.end.min(start + part_len);
            let (planes, plain) =
                (maker.propose_planes(&bytes[part.clone()]), scale(run.plain, part.len(), len));
            add(
                part,
                planes.map(|(planes, _)| planes).as_slice(),
                planes.map_or(plain, |it| it.1 / 15 * 16),
            );
        }
    }

    fn estimate(&mut self, bytes: &[u8], index: usize, maker: &mut PlanMaker) {
        let mut survey = std::mem::take(&mut self.surveys[index]);
        let run = &bytes[survey.range.clone()];
        let is_array = survey.proposals.iter().any(|it| it.transform.planes().is_some());
        let repeats = self.in_input.count(maker.coder.kernel, run, is_array);
        if !survey.proposals.is_empty() {
            take_sample(run, first_sample_len(run), is_array, &mut self.sample);
            if self.sample.len() == bytes.len() && survey.proposals.len() == 1 {
                // The sample would take as long as the planner.
                survey.proposals[0].saving = 1;
            } else {
                self.price(&mut survey, &repeats, is_array, maker);
            }
        }
        // LZ77's output is that of the new strings. The short ones of an array are worth a quarter.
        let per_string = match survey.matched {
            0 => (survey.plain / 2, repeats.all),
            matched => (matched, repeats.new * if is_array { 4 } else { 1 }),
        };
        let mut reaching = 0;
        for (later, &count) in (1..=index).zip(&repeats.from_run) {
            reaching += count as usize;
            let later = if later == index { &mut survey } else { &mut self.surveys[later] };
            later.cut_loss += scale(per_string.0, reaching, per_string.1);
        }
        if !is_array && run.len() >= MIN_RESAMPLED && survey.keep_close_calls() {
            self.price_closely(run, &mut survey, &repeats, is_array, maker);
        }
        self.surveys[index] = survey;
    }

    /// Sets the size with matches and each proposal's saving, from the sample. Returns the size with
    /// matches if all repeats are as long as they can be.
    fn price(
        &mut self,
        survey: &mut Survey,
        repeats: &Repeats,
        is_array: bool,
        maker: &mut PlanMaker,
    ) -> usize {
        let len = survey.range.len();
        let as_is = self.size(len, None, true, maker).min(len);
        let new_share = self.new_share(repeats, is_array, maker);
        survey.matched = (as_is * new_share).div_ceil(256);
        // Of the strings in a number that recurs alone, only the one that begins with it repeats.
        let repeated = (256 - new_share) * if is_array { 4 } else { 1 };
        let least = (as_is * new_share.min(256 - repeated.min(192))).div_ceil(256);
        survey.floor = floor(least, survey.plain);
        for proposal in &mut survey.proposals {
            let both = self.size(len, Some(proposal.transform), true, maker);
            let saving = if is_array {
                let alone = self.size(len, Some(proposal.transform), false, maker);
                proposal.with_matches = scale(new_share, both.min(alone), alone);
                // Planes save nothing on long repeats, but something on those of single numbers.
                let without = floor(as_is.min(survey.plain), survey.plain) as isize;
                (without - floor(both.min(alone), alone) as isize)
                    * (256 * new_share).isqrt() as isize
                    / 256
            } else {
                // Repeats make the run smaller than its sample says, but leave the saving in each
                // row. A level's own parser gets about a third of that without columns.
                let saving = as_is.abs_diff(both);
                let saving =
                    scale(saving, survey.matched, survey.matched + saving / 2) as isize * 2 / 3;
                if both < as_is { saving } else { -saving }
            };
            proposal.saving = saving - maker.charge(proposal.transform, survey.matched) as isize;
        }
        least
    }

    /// Surveys `bytes` as one run for matches alone, from the first sample or a closer one.
    pub(super) fn without_transform(
        &mut self,
        bytes: &[u8],
        (is_array, is_close): (bool, bool),
        maker: &mut PlanMaker,
    ) -> Survey {
        self.in_input.begin(bytes.len());
        let repeats = self.in_input.count(maker.coder.kernel, bytes, is_array);
        let mut survey = Survey { range: 0..bytes.len(), ..Survey::default() };
        if is_close {
            self.price_closely(bytes, &mut survey, &repeats, is_array, maker);
        } else if !bytes.is_empty() {
            take_sample(bytes, first_sample_len(bytes), is_array, &mut self.sample);
            self.price(&mut survey, &repeats, is_array, maker);
        }
        survey
    }

    fn price_closely(
        &mut self,
        run: &[u8],
        survey: &mut Survey,
        repeats: &Repeats,
        is_array: bool,
        maker: &mut PlanMaker,
    ) {
        take_sample(run, (run.len() / 8).max(48 << 10), is_array, &mut self.sample);
        let least = self.price(survey, repeats, is_array, maker);
        // What this sample misses, a transform gains too. So unless every percent counts, LZ77 is
        // tried only if the transform comes out clearly above the estimate.
        if !maker.level.is_thorough {
            survey.floor = least + least / 16;
        }
    }

    /// What `len` bytes would take, if they were coded as the sample is with a quick parser or none.
    fn size(
        &self,
        len: usize,
        transform: Option<AnyTransform>,
        has_matches: bool,
        maker: &mut PlanMaker,
    ) -> usize {
        let steps = Steps { transform, parsers: has_matches.then_some(FASTER) };
        maker.make(&self.sample, steps, usize::MAX).map_or(2 * len, |_| {
            let size = maker.plan.body_len();
            let overhead = (SECTION_OVERHEAD * maker.plan.section_count()).min(size / 2);
            scale(size - overhead, len, self.sample.len()) + overhead
        })
    }

    /// The share of new strings in a run, in 256ths of that in its sample.
    fn new_share(&mut self, in_run: &Repeats, is_array: bool, maker: &PlanMaker) -> usize {
        self.in_sample.begin(self.sample.len());
        let own = self.in_sample.count(maker.coder.kernel, &self.sample, is_array);
        scale(256 * in_run.new, own.all, in_run.all * own.new).clamp(1, 256)
    }
}

fn first_sample_len(run: &[u8]) -> usize {
    (run.len() / 64).max(16 << 10)
}

fn scale(size: usize, numerator: usize, denominator: usize) -> usize {
    (size as u64 * numerator as u64 / denominator.max(1) as u64) as usize
}

/// The least that is likely, if a sample shows that matches take a size of `without` down to `with`.
/// The more matches a sample has, the more it misses. On forty files of records, the fourth root of
/// that ratio covered the error nine times in ten.
fn floor(with: usize, without: usize) -> usize {
    let share = ((with as u64) << 32) / without.max(with).max(1) as u64;
    scale(with, share.isqrt().isqrt() as usize, 256)
}
