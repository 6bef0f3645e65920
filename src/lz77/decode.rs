//! From lanes back to bytes. The copy loop does nearly all of it; what it leaves is checked here.

use super::{
    from_lanes::{Batch, Cursors, from_lanes},
    lane::{Lane, LaneLengths},
    token::{ESCAPE, ESCAPE_BYTES, MIN_LENGTH, TOKEN_BATCH},
};
use crate::{
    error::Damage,
    kernel::{Kernel, Progress, STEP, Sequences, copy_sequences, dispatch},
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
    let start = |lane| lens.range(lane).start;
    let mut cursors = Cursors {
        runs: start(Lane::Runs),
        lengths: start(Lane::Lengths),
        classes: start(Lane::DistanceClasses),
        lows: start(Lane::DistanceLows),
        middles: start(Lane::DistanceMiddles),
    };
    let mut copier = Copier {
        literals: &lanes[start(Lane::Literals)..],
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
        for (lane, cursor) in by_lane(cursors) {
            if cursor > lens.range(lane).end {
                return Err(Damage::LaneTooShort { lane: lane.name() });
            }
        }
        let start = copier.progress.written;
        copier.copy_batch(kernel, &batch.sequences, tokens.len())?;
        finished(&copier.output[start..copier.progress.written]);
    }

    let unused = by_lane(cursors).map(|(lane, cursor)| (lane, lens.range(lane).end - cursor));
    for (lane, count) in unused.into_iter().chain([(Lane::Escapes, copier.escapes.len())]) {
        if count > 0 {
            return Err(Damage::LaneLeftOver { lane: lane.name(), count: count as u64 });
        }
    }
    copier.finish().map(finished)
}

/// The classes come before the middle bytes, whose number depends on them.
fn by_lane(cursors: Cursors) -> [(Lane, usize); 5] {
    [
        (Lane::Runs, cursors.runs),
        (Lane::Lengths, cursors.lengths),
        (Lane::DistanceClasses, cursors.classes),
        (Lane::DistanceLows, cursors.lows),
        (Lane::DistanceMiddles, cursors.middles),
    ]
}

struct Copier<'a> {
    /// With spare bytes after them, so that the copy loop need not slow down for their end.
    literals: &'a [u8],
    literal_count: usize,
    /// Those that are still unused.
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
            next = dispatch!(kernel, |simd| {
                copy_sequences::<MIN_LENGTH, _>(
                    simd,
                    batch,
                    next..count,
                    literals,
                    output,
                    progress,
                )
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

    /// One sequence, with every check and not a byte too many.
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
