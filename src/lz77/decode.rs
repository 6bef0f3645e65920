//! From lanes back to bytes. A batch of tokens becomes runs, lengths and distances without a branch
//! on any of them. The kernel's copy loop then carries out nearly all, and the rest are checked
//! here.

use super::{
    lane::{Lane, LaneLengths},
    token::*,
};
use crate::{
    error::Damage,
    kernel::{
        Kernel, Progress, STEP, Sequences, Simd, Step, Word, array_at, copy_sequences, dispatch,
    },
};

/// The bytes after the last lane that [`decode`] may read, but makes no use of.
pub(crate) const SPARE: usize = 8 * TOKEN_BATCH;

/// Bytes after the output with which the copy loop keeps its speed to the very end.
pub(crate) const OUTPUT_SPARE: usize = 16 << 10;

/// Fills the first `len` bytes of `output` from `lanes`, which holds them all in order and then
/// [`SPARE`] bytes. The rest of `output` may be overwritten. `finished` gets the bytes in order,
/// while they are still in the cache.
pub(crate) fn decode(
    kernel: Kernel,
    lens: LaneLengths,
    lanes: &[u8],
    output: &mut [u8],
    len: usize,
    mut finished: impl FnMut(&[u8]),
) -> Result<(), Damage> {
    let mut cursors = Lane::OPTIONAL.map(|lane| lens.range(lane).start);
    let mut copier = Copier {
        literals: &lanes[lens.range(Lane::Literals).start..],
        literal_count: lens.range(Lane::Literals).len(),
        escapes: &lanes[lens.range(Lane::Escapes)],
        output,
        len,
        progress: Progress::default(),
    };
    let mut batch = Batch::new();
    for tokens in lanes[lens.range(Lane::Tokens)].chunks(TOKEN_BATCH) {
        // A token of zero takes nothing from the other lanes.
        let mut steps = [[0; STEP]; TOKEN_BATCH / STEP];
        steps.as_flattened_mut()[..tokens.len()].copy_from_slice(tokens);
        let steps = &steps[..tokens.len().div_ceil(STEP)];
        dispatch!(kernel, |simd| from_lanes(simd, steps, lanes, &mut cursors, &mut batch));
        for (lane, cursor) in Lane::OPTIONAL.into_iter().zip(cursors) {
            if cursor > lens.range(lane).end {
                return Err(Damage::LaneTooShort { lane: lane.name() });
            }
        }
        let start = copier.progress.written;
        copier.copy_batch(kernel, &batch.sequences, tokens.len())?;
        finished(&copier.output[start..copier.progress.written]);
    }

    let unused = Lane::OPTIONAL
        .into_iter()
        .zip(cursors)
        .map(|(lane, cursor)| (lane, lens.range(lane).end - cursor));
    for (lane, count) in unused.chain([(Lane::Escapes, copier.escapes.len())]) {
        if count > 0 {
            return Err(Damage::LaneLeftOver { lane: lane.name(), count: count as u64 });
        }
    }
    finished(copier.finish()?);
    Ok(())
}

struct Copier<'a> {
    /// With spare bytes after them, so that the copy loop need not slow down for their end.
    literals: &'a [u8],
    literal_count: usize,
    /// The escapes that have not been used yet.
    escapes: &'a [u8],
    output: &'a mut [u8],
    /// What the output must come to.
    len: usize,
    progress: Progress,
}

impl<'a> Copier<'a> {
    fn copy_batch(
        &mut self,
        kernel: Kernel,
        batch: &Sequences<TOKEN_BATCH>,
        count: usize,
    ) -> Result<(), Damage> {
        let mut next = 0;
        loop {
            let Self { literals, output, progress, .. } = self;
            let rest = next..count;
            next = dispatch!(kernel, |simd| {
                copy_sequences::<MIN_LENGTH, _>(simd, batch, rest, literals, output, progress)
            });
            if self.progress.literals > self.literal_count {
                return Err(Damage::LaneTooShort { lane: Lane::Literals.name() });
            } else if next == count {
                return Ok(());
            }
            let run = self.unescape(batch.runs[next])?;
            let length = self.unescape(batch.lengths[next])? + MIN_LENGTH;
            self.copy_exactly(run, length, u32::from_le_bytes(batch.distances[next]) as usize)?;
            next += 1;
        }
    }

    fn unescape(&mut self, byte: u8) -> Result<usize, Damage> {
        if byte != ESCAPE {
            return Ok(byte.into());
        }
        let bytes = self.escapes.split_off(..ESCAPE_BYTES);
        let bytes = bytes.ok_or(Damage::LaneTooShort { lane: Lane::Escapes.name() })?;
        Ok(bytes.iter().rfold(0, |value, &byte| value << 8 | usize::from(byte)))
    }

    /// Copies one sequence with every check, and writes nothing past its end.
    fn copy_exactly(&mut self, run: usize, length: usize, distance: usize) -> Result<(), Damage> {
        let Progress { literals: used, written } = self.progress;
        let literals = self.literals[..self.literal_count].get(used..used + run);
        let literals = literals.ok_or(Damage::LaneTooShort { lane: Lane::Literals.name() })?;
        let (start, end) = (written + run, written + run + length);
        if end > self.len {
            return Err(self.wrong_length(end));
        }
        let too_far = Damage::Distance { distance: distance as u64, available: start as u64 };
        let source = start.checked_sub(distance).ok_or(too_far)?;

        self.output[written..start].copy_from_slice(literals);
        // A match that overlaps itself doubles with each copy.
        let mut target = start;
        while target < end {
            let len = (target - source).min(end - target);
            self.output.copy_within(source..source + len, target);
            target += len;
        }
        self.progress = Progress { literals: used + run, written: end };
        Ok(())
    }

    /// The literals that are left end the chunk. Returns them.
    fn finish(self) -> Result<&'a [u8], Damage> {
        let rest = &self.literals[self.progress.literals..self.literal_count];
        if self.progress.written + rest.len() != self.len {
            return Err(self.wrong_length(self.progress.written + rest.len()));
        }
        self.output[self.progress.written..self.len].copy_from_slice(rest);
        Ok(rest)
    }

    fn wrong_length(&self, found: usize) -> Damage {
        Damage::SequenceLengths { expected: self.len as u64, found: found as u64 }
    }
}

/// A batch of sequences. Runs and lengths are as their lanes spell them, so either may be
/// [`ESCAPE`].
#[repr(align(64))]
struct Batch {
    sequences: Sequences<TOKEN_BATCH>,
    new: [Word; TOKEN_BATCH + STEP],
    repeats: [Word; REPEATS + 1],
}

impl Batch {
    /// Room for the batches of one chunk.
    fn new() -> Self {
        let [first, second, third] = INITIAL_REPEATS;
        Self {
            sequences: Sequences { runs: [0; _], lengths: [0; _], distances: [[0; 4]; _] },
            new: [[0; 4]; _],
            repeats: [first, second, third, 0].map(u32::to_le_bytes),
        }
    }
}

/// Fills `batch` from up to a batch of tokens. The `cursors` say where the [`Lane::OPTIONAL`] lanes
/// go on. They may be moved past the ends of those, so `lanes` needs a batch and a step to spare.
#[inline(always)]
fn from_lanes(
    simd: impl Simd,
    tokens: &[Step],
    lanes: &[u8],
    cursors: &mut [usize; 5],
    batch: &mut Batch,
) {
    let [next_run, next_length, next_class, next_low, next_middle] = cursors;
    let mut new_before = [0; TOKEN_BATCH / STEP + 1];
    for (index, step) in tokens.iter().enumerate() {
        let mut runs = [0; STEP];
        let mut lengths = [0; STEP];
        for offset in 0..STEP {
            (runs[offset], lengths[offset], _) = token_fields(step[offset]);
        }
        let mask = simd.at_least(&runs, LONG_RUN);
        batch.sequences.runs.as_chunks_mut().0[index] = take(simd, &runs, mask, lanes, next_run);
        let mask = simd.at_least(&lengths, LONG_LENGTH);
        batch.sequences.lengths.as_chunks_mut().0[index] =
            take(simd, &lengths, mask, lanes, next_length);
        let new = simd.at_least(step, token(0, 0, NEW_DISTANCE)).count_ones() as usize;
        new_before[index + 1] = new_before[index] + new;
    }

    let count = new_before[tokens.len()];
    for (start, new) in (0..count).step_by(STEP).zip(batch.new.as_chunks_mut::<STEP>().0) {
        let classes = array_at::<STEP>(lanes, *next_class + start);
        let lows = array_at::<STEP>(lanes, *next_low + start);
        let wanted = u64::MAX >> STEP.saturating_sub(count - start);
        let mask = simd.at_least(classes, FAR) & wanted;
        let middles = take(simd, classes, mask, lanes, next_middle);
        for offset in 0..STEP {
            new[offset] = distance_of(classes[offset], lows[offset], middles[offset]).to_le_bytes();
        }
    }
    *next_class += count;
    *next_low += count;

    for ((step, start), distances) in
        tokens.iter().zip(new_before).zip(batch.sequences.distances.as_chunks_mut().0)
    {
        let new = batch.new[start..].first_chunk().expect("there is a spare step");
        simd.move_to_front(step, new, &mut batch.repeats, distances);
    }
}

/// `step`, with the next bytes of a lane where `mask` says.
#[inline(always)]
fn take(simd: impl Simd, step: &Step, mask: u64, lanes: &[u8], cursor: &mut usize) -> Step {
    let source = array_at(lanes, *cursor);
    *cursor += mask.count_ones() as usize;
    simd.expand(step, mask, source)
}
