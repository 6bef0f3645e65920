//! What a run would take with LZ77 and with each transform, going by a sample that is coded with a
//! quick parser. All sizes are in bytes. The factors that correct the sample were chosen by trial.

use std::{mem, ops::Range};

use arrayvec::ArrayVec;

use super::{
    candidates::Method,
    plan::CandidateCoder,
    repeats::{DataKind, RepeatCounter, Repeats},
    runs::Run,
};
use crate::{
    buffer::Buffer,
    frame::MAX_PLANES_LEN,
    options::{FASTER, Level},
    transform::{AnyTransform, MAX_SPLITTERS, choose_splitters, sample_numbers, sample_records},
};

/// A share is a fixed-point number, in which this stands for the whole.
pub(super) const WHOLE: usize = 256;

/// Every run gets the small sample, and a close call the large one too.
const SMALL_SAMPLE: SampleSize = SampleSize { one_in: 64, least: 16 << 10 };
const LARGE_SAMPLE: SampleSize = SampleSize { one_in: 8, least: 48 << 10 };
/// A shorter run gets no large sample, since coding all of it is about as quick.
pub(super) const MIN_RESAMPLED: usize = 64 << 10;
/// A small sample's saving from columns is off by up to one part in this many of the size with
/// LZ77.
const SMALL_SAMPLE_ERROR: usize = 7;
/// Savings that differ by less than one part in this many of that error count as equal.
const EQUAL_SAVINGS: isize = 32;
/// What a large sample misses, a transform gains too. So unless a level is thorough, LZ77 is tried
/// only if the transform comes out more than one part in this many above the estimate.
const LARGE_SAMPLE_MARGIN: usize = 16;
/// On text, the parsers of the levels that try all splitters beat a sample's by about one part in
/// this many. Those levels have the time to check such a call too.
const TOP_PARSERS_LEAD: usize = 8;
/// Huffman coding alone is unlikely to beat its estimate by more than one part in this many.
const HUFFMAN_ERROR: usize = 5;
/// The headers and first entries of a section. They take as much in a sample as in its run, so they
/// are not scaled up.
const SECTION_OVERHEAD: usize = 9;
/// The same goes for the fields of the first and the last record, which may stay in the skeleton.
const ENDS_OVERHEAD: usize = 24;
/// A string in an array is a quarter as long as one in text, and so is worth a quarter as much.
const ARRAY_STRINGS_PER_TEXT_STRING: usize = 4;
/// When a single number of an array recurs, only the string that starts at its first byte repeats,
/// and not those that start inside it. So the count of repeats may be too low by this factor.
const ARRAY_REPEATS_MISSED: usize = 4;
/// The most that allowing for missed repeats may take off a size.
const MOST_MISSED_SHARE: usize = WHOLE * 3 / 4;
/// The thirds of a sample's saving from columns that are real. The level's own parser is better
/// than the sample's, and gets the other third without columns.
const REAL_COLUMNS_THIRDS: usize = 2;
/// A long array is divided at multiples of this, so that all its parts have the same phase.
const ARRAY_ALIGNMENT: usize = 64;

/// A sample has one byte in `one_in`, but at least `least` bytes.
#[derive(Clone, Copy, PartialEq)]
struct SampleSize {
    one_in: usize,
    least: usize,
}

/// What a transform would do for a run.
#[derive(Clone, Copy)]
pub(super) struct TransformEstimate {
    pub transform: AnyTransform,
    /// What it is known to save against LZ77 alone, after the charge for its time.
    pub saving: isize,
    /// For sampled planes: their size with LZ77, as a share of that without.
    pub share_after_lz77: Option<usize>,
}

impl TransformEstimate {
    fn unsampled(transform: AnyTransform) -> Self {
        Self { transform, saving: 0, share_after_lz77: None }
    }
}

/// The splitters that were proposed for a run, and room for one that another run has chosen.
type Splitters = ArrayVec<AnyTransform, { MAX_SPLITTERS + 1 }>;

/// What is known of a run.
#[derive(Default)]
pub(super) struct RunEstimate {
    pub range: Range<usize>,
    /// The transforms that may suit it: either planes, or some ways to find columns.
    pub transforms: ArrayVec<TransformEstimate, MAX_SPLITTERS>,
    /// All the ways to find columns that were proposed, before a sample ruled any out.
    splitters: Splitters,
    /// Its size with Huffman coding alone.
    huffman_len: usize,
    /// Its size with LZ77, if it has been sampled.
    pub lz77_len: Option<usize>,
    /// A size that LZ77 is unlikely to get it below.
    lz77_floor: usize,
    /// What the matches that reach back over its start are worth.
    pub border_loss: usize,
}

impl RunEstimate {
    fn kind(&self) -> DataKind {
        DataKind::for_transform(self.transforms.first().map(|estimate| estimate.transform))
    }

    /// Drops the transforms that clearly lose to another. Returns whether the choice is still open:
    /// the best may be worth a border, and either it may lose to LZ77 or it has a rival.
    fn keep_close_calls(&mut self) -> bool {
        let error = (self.lz77_len.unwrap_or(0) / SMALL_SAMPLE_ERROR) as isize;
        let Some(best) = self.transforms.iter().map(|it| it.saving).max() else { return false };
        self.transforms.retain(|it| it.saving + error >= best);
        if self.transforms.iter().all(|it| it.saving + error / EQUAL_SAVINGS >= best) {
            self.transforms.sort_unstable_by_key(|it| -it.saving);
            self.transforms.truncate(1);
        }
        best + error / 2 > self.border_loss as isize / 2
            && (best < error / 2 || self.transforms.len() > 1)
    }
}

/// What is known of a chunk before it is planned.
pub(super) struct ChunkEstimate {
    pub range: Range<usize>,
    /// The transform that is expected to save most.
    pub transform: Option<TransformEstimate>,
    /// The ways to find columns that are to be coded in full.
    pub splitters: Splitters,
    /// Sizes that the chunk is unlikely to get below without a transform.
    pub lz77_floor: usize,
    pub huffman_floor: Option<usize>,
}

impl ChunkEstimate {
    /// For all of `bytes`, where the only question is whether planes pay.
    pub(super) fn without_lz77(bytes: &[u8], coder: &CandidateCoder) -> Self {
        let planes = coder.choose_planes(bytes);
        Self {
            range: 0..bytes.len(),
            transform: planes.map(|planes| TransformEstimate::unsampled(planes.transform)),
            splitters: Splitters::new(),
            lz77_floor: 0,
            huffman_floor: planes.map(|planes| planes.huffman_floor),
        }
    }

    /// For some runs in a row, and the transform that is expected to save most on them.
    pub(super) fn of_runs(
        runs: &[RunEstimate],
        mut transform: Option<TransformEstimate>,
        coder: &CandidateCoder,
    ) -> Self {
        // A single run is tried with its transform anyway if it has not been sampled. So is an
        // array, since planes are quick, and no level is then larger than level 0.
        if let ([run], None) = (runs, transform)
            && (run.lz77_len.is_none() || run.kind() == DataKind::Array)
        {
            transform = run.transforms.first().copied();
        }
        let longest = runs.iter().max_by_key(|run| run.range.len());
        let mut splitters = match longest {
            Some(run) if coder.tries_all_splitters => run.splitters.clone(),
            _ => Splitters::new(),
        };
        let chosen = transform.map(|estimate| estimate.transform);
        splitters.extend(chosen.filter(|it| it.planes().is_none() && !splitters.contains(it)));
        let huffman_len: usize = runs.iter().map(|run| run.huffman_len).sum();
        let huffman_floor = huffman_len / HUFFMAN_ERROR * (HUFFMAN_ERROR - 1);
        Self {
            range: runs[0].range.start..runs[runs.len() - 1].range.end,
            transform,
            splitters,
            lz77_floor: runs.iter().map(|run| run.lz77_floor).sum(),
            // A shared table may beat any estimate.
            huffman_floor: coder.shared_table.is_none().then_some(huffman_floor),
        }
    }
}

/// What a sample says of its run's size with LZ77.
struct Lz77Estimate {
    /// The sample's coded size, scaled up to the run.
    scaled_len: usize,
    /// How often the run's strings are new, as a share of how often the sample's are. It is less
    /// than the whole where strings recur too far apart for the sample to show.
    new_share: usize,
    /// The size after allowing for those repeats.
    len: usize,
    /// The same, if the count has missed as many repeats as it can.
    least_len: usize,
}

/// Estimates the runs of one segment after another.
#[derive(Default)]
pub(super) struct Estimator {
    runs: Vec<RunEstimate>,
    sample: Buffer,
    in_segment: RepeatCounter,
    in_sample: RepeatCounter,
}

impl Estimator {
    /// Estimates the `runs` of a segment. A run that is too long for planes counts as several.
    pub(super) fn estimate(
        &mut self,
        bytes: &[u8],
        runs: &[Run],
        coder: &mut CandidateCoder,
    ) -> &[RunEstimate] {
        self.runs.clear();
        for run in runs {
            self.find_transforms(bytes, run, coder);
        }
        let needs_samples = match self.runs.iter().map(|run| run.transforms.len()).sum() {
            0 => false,
            // The sample of a short segment is all of it, and would take as long as its plans.
            1 => bytes.len() > 2 * SMALL_SAMPLE.least,
            _ => true,
        };
        if needs_samples {
            self.in_segment.begin(bytes.len());
            for index in 0..self.runs.len() {
                self.estimate_run(bytes, index, coder);
            }
        }
        &self.runs
    }

    /// About the size of `bytes` with LZ77 and no transform.
    pub(super) fn lz77_len(&mut self, bytes: &[u8], coder: &mut CandidateCoder) -> usize {
        if bytes.is_empty() {
            return 0;
        }
        self.in_segment.begin(bytes.len());
        let repeats = self.in_segment.count(coder.kernel, bytes, DataKind::Text);
        self.take_sample(bytes, DataKind::Text, SMALL_SAMPLE, &repeats, coder).len
    }

    /// A size that LZ77 alone is unlikely to get `bytes` below, from a large sample.
    pub(super) fn lz77_floor(
        &mut self,
        bytes: &[u8],
        kind: DataKind,
        coder: &mut CandidateCoder,
    ) -> usize {
        self.in_segment.begin(bytes.len());
        let repeats = self.in_segment.count(coder.kernel, bytes, kind);
        let least = self.take_sample(bytes, kind, LARGE_SAMPLE, &repeats, coder).least_len;
        large_sample_floor(least, kind, coder.level)
    }

    /// Adds a run of records with its splitters. Any other run is added in parts that are short
    /// enough for planes, each with the planes that suit it.
    fn find_transforms(&mut self, bytes: &[u8], run: &Run, coder: &CandidateCoder) {
        let len = run.range.len();
        let mut add = |range, transforms: &[AnyTransform], huffman_len| {
            self.runs.push(RunEstimate {
                range,
                transforms: transforms.iter().copied().map(TransformEstimate::unsampled).collect(),
                splitters: transforms.iter().copied().filter(|it| it.planes().is_none()).collect(),
                huffman_len,
                ..Default::default()
            });
        };
        if coder.tries_columns {
            let text = &bytes[run.range.clone()];
            let splitters = choose_splitters(coder.kernel, text, &mut self.sample);
            // An array can pass for a table by chance, and would then never get its planes.
            if !splitters.is_empty()
                && (str::from_utf8(&self.sample).is_ok()
                    || coder.choose_planes(&text[..len.min(MAX_PLANES_LEN)]).is_none())
            {
                return add(run.range.clone(), &splitters, run.huffman_len);
            }
        }
        // The parts are equal, so that none is too short to judge. But a sound is alike throughout,
        // and has the most matches in full parts.
        let wants_full_parts = len > MAX_PLANES_LEN
            && len % MAX_PLANES_LEN >= MIN_RESAMPLED
            && (coder.choose_planes(&bytes[run.range.clone()]))
                .is_some_and(|planes| planes.is_for_sound(len));
        let part_len = if wants_full_parts {
            MAX_PLANES_LEN
        } else {
            len.div_ceil(len.div_ceil(MAX_PLANES_LEN)).next_multiple_of(ARRAY_ALIGNMENT)
        };
        for start in run.range.clone().step_by(part_len) {
            let part = start..run.range.end.min(start + part_len);
            match coder.choose_planes(&bytes[part.clone()]) {
                Some(planes) => add(part, &[planes.transform], planes.huffman_len()),
                None => add(part.clone(), &[], scale(run.huffman_len, part.len(), len)),
            }
        }
    }

    fn estimate_run(&mut self, segment: &[u8], index: usize, coder: &mut CandidateCoder) {
        let mut run = mem::take(&mut self.runs[index]);
        let (bytes, kind) = (&segment[run.range.clone()], run.kind());
        let repeats = self.in_segment.count(coder.kernel, bytes, kind);
        if !run.transforms.is_empty() {
            self.compare(bytes, &mut run, SMALL_SAMPLE, &repeats, coder);
        }
        // A repeat that a border cuts off costs as much as a new string, and LZ77's output consists
        // of those. Without a sample, LZ77 is taken to halve the size.
        let (size, strings) = match (run.lz77_len, kind) {
            (None, _) => (run.huffman_len / 2, repeats.all),
            (Some(len), DataKind::Text) => (len, repeats.new),
            (Some(len), DataKind::Array) => (len, repeats.new * ARRAY_STRINGS_PER_TEXT_STRING),
        };
        let mut crossing = 0;
        for (later, &count) in (1..=index).zip(&repeats.from_run) {
            crossing += count as usize;
            let later = if later == index { &mut run } else { &mut self.runs[later] };
            later.border_loss += scale(size, crossing, strings);
        }
        if kind == DataKind::Text && bytes.len() >= MIN_RESAMPLED && run.keep_close_calls() {
            self.compare(bytes, &mut run, LARGE_SAMPLE, &repeats, coder);
        }
        self.runs[index] = run;
    }

    /// Codes a sample of a run with LZ77 and with each of its transforms, and notes the results.
    fn compare(
        &mut self,
        bytes: &[u8],
        run: &mut RunEstimate,
        size: SampleSize,
        repeats: &Repeats,
        coder: &mut CandidateCoder,
    ) {
        let lz77 = self.take_sample(bytes, run.kind(), size, repeats, coder);
        run.lz77_len = Some(lz77.len);
        run.lz77_floor = if size == LARGE_SAMPLE && !coder.level.is_thorough {
            large_sample_floor(lz77.least_len, run.kind(), coder.level)
        } else {
            least_likely(lz77.least_len, run.huffman_len)
        };
        for estimate in &mut run.transforms {
            let transform = Some(estimate.transform);
            let both = self.scaled_len(bytes.len(), transform, Method::Lz77(FASTER), coder);
            let saving = if estimate.transform.planes().is_some() {
                let alone = self.scaled_len(bytes.len(), transform, Method::Huffman, coder);
                estimate.share_after_lz77 = Some(scale(lz77.new_share, both.min(alone), alone));
                let without = least_likely(lz77.scaled_len.min(run.huffman_len), run.huffman_len);
                let saving = without as isize - least_likely(both.min(alone), alone) as isize;
                // Planes save nothing on long repeats, but something on those of single numbers.
                // So the saving shrinks only by the square root of the new share.
                saving * (WHOLE * lz77.new_share).isqrt() as isize / WHOLE as isize
            } else {
                // Far repeats make the run smaller than its sample says, but leave the saving in
                // each row. So the saving is scaled down only as it nears the whole size.
                let change = lz77.scaled_len.abs_diff(both);
                let change = scale(change, lz77.len, lz77.len + change / 2);
                let change = scale(change, REAL_COLUMNS_THIRDS, 3) as isize;
                if both < lz77.scaled_len { change } else { -change }
            };
            estimate.saving = saving - coder.charge(estimate.transform, lz77.len) as isize;
        }
    }

    /// Replaces the sample by one of `run`, which has these `repeats`, and codes it with LZ77.
    fn take_sample(
        &mut self,
        run: &[u8],
        kind: DataKind,
        size: SampleSize,
        repeats: &Repeats,
        coder: &mut CandidateCoder,
    ) -> Lz77Estimate {
        let sample_len = (run.len() / size.one_in).max(size.least);
        match kind {
            DataKind::Text => sample_records(run, sample_len, &mut self.sample),
            DataKind::Array => sample_numbers(run, sample_len, &mut self.sample),
        }
        let scaled_len =
            self.scaled_len(run.len(), None, Method::Lz77(FASTER), coder).min(run.len());
        self.in_sample.begin(self.sample.len());
        let own = self.in_sample.count(coder.kernel, &self.sample, kind);
        let new_share = scale(WHOLE * repeats.new, own.all, repeats.all * own.new).clamp(1, WHOLE);
        let missed = match kind {
            DataKind::Text => 0,
            DataKind::Array => ((WHOLE - new_share) * ARRAY_REPEATS_MISSED).min(MOST_MISSED_SHARE),
        };
        let part = |share: usize| (scaled_len * share).div_ceil(WHOLE);
        let least_len = part(new_share.min(WHOLE - missed));
        Lz77Estimate { scaled_len, new_share, len: part(new_share), least_len }
    }

    /// Codes the sample, and scales its size up to `len` bytes. If it cannot be coded that way, the
    /// result is twice `len`, which loses to any other.
    fn scaled_len(
        &self,
        len: usize,
        transform: Option<AnyTransform>,
        method: Method,
        coder: &mut CandidateCoder,
    ) -> usize {
        if coder.plan_candidate(&self.sample, transform, method, None).is_none() {
            return 2 * len;
        }
        let size = coder.plan.body_len();
        let has_columns = matches!(transform, Some(AnyTransform::Columns(_)));
        let ends = if has_columns { ENDS_OVERHEAD } else { 0 };
        let overhead = (SECTION_OVERHEAD * coder.plan.sections.all.len() + ends).min(size / 2);
        scale(size - overhead, len, self.sample.len()) + overhead
    }
}

/// The floor of LZ77 alone, if a large sample says that it takes at least `least`.
fn large_sample_floor(least: usize, kind: DataKind, level: &Level) -> usize {
    match kind {
        DataKind::Text if level.tries_all_splitters => least - least / TOP_PARSERS_LEAD,
        _ if level.is_thorough => least,
        _ => least + least / LARGE_SAMPLE_MARGIN,
    }
}

fn scale(size: usize, numerator: usize, denominator: usize) -> usize {
    (size as u64 * numerator as u64 / denominator.max(1) as u64) as usize
}

/// The least size that is likely, if a sample shows that matches take a size of `without` down to
/// `with`. The more matches a sample has, the more it misses, so `with` is multiplied by the fourth
/// root of their ratio. On forty files of records, that covered the error nine times in ten.
fn least_likely(with: usize, without: usize) -> usize {
    let ratio = with as u64 * (WHOLE as u64).pow(4) / without.max(with).max(1) as u64;
    scale(with, ratio.isqrt().isqrt() as usize, WHOLE)
}
