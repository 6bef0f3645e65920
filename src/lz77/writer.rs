//! From matches to lanes. Sequences gather in a batch, which is then spread over the lanes without
//! a branch on any of them.

use std::hint::{cold_path, select_unpredictable};

use super::{
    lane::{LANES, Lane, LaneLengths},
    match_length::length_before,
    token::*,
};
use crate::{
    block::coded_len,
    buffer::Buffer,
    kernel::{Kernel, STEP, Simd, Step, array_at, array_at_mut, dispatch, try_array_at},
};

/// The literals that are moved at once.
const LITERAL_MOVE: usize = 32;

/// The most recently used distances, the latest first.
#[derive(Clone, Copy)]
pub(super) struct RepeatDistances(pub [u32; REPEATS]);

impl RepeatDistances {
    /// Moves `distance` to the front, and returns the index that its token holds.
    #[inline(always)]
    pub(super) fn take(&mut self, distance: u32) -> u8 {
        let [first, second, third] = self.0;
        let past_first = distance != first;
        let past_second = past_first & (distance != second);
        self.0 = [
            distance,
            select_unpredictable(past_first, first, second),
            select_unpredictable(past_second, second, third),
        ];
        const { assert!(NEW_DISTANCE == 3) };
        u8::from(past_first) + u8::from(past_second) + u8::from(past_second & (distance != third))
    }
}

/// The bytes of each lane.
#[derive(Default)]
pub(crate) struct Lanes([Buffer; LANES]);

impl Lanes {
    pub(crate) fn get(&self, lane: Lane) -> &[u8] {
        &self.0[lane as usize]
    }

    pub(crate) fn lengths(&self) -> LaneLengths {
        LaneLengths(self.0.each_ref().map(|lane| lane.len()))
    }

    /// About the bytes that their blocks will take.
    pub(super) fn estimate(&self, kernel: Kernel) -> usize {
        self.0.iter().map(|lane| coded_len(kernel, lane)).sum()
    }

    /// Replaces the lanes by those of `bytes`, whose matches `parse` gives to the writer.
    pub(super) fn fill(
        &mut self,
        kernel: Kernel,
        bytes: &[u8],
        parse: impl FnOnce(&mut Writer<'_>),
    ) {
        let mut writer = Writer::new(kernel, bytes, self);
        parse(&mut writer);
        let literal_count = writer.finish();
        self.0[Lane::Literals as usize].truncate(literal_count);
    }
}

/// Takes the matches of some bytes from left to right.
pub(super) struct Writer<'a> {
    kernel: Kernel,
    bytes: &'a [u8],
    /// Where the last match ended.
    pub covered: usize,
    pub repeats: RepeatDistances,
    /// The length of the last match, and the repeat distances before it.
    pub last_length: usize,
    earlier_repeats: RepeatDistances,
    literals: &'a mut [u8],
    literal_count: usize,
    others: &'a mut [Buffer; LANES - 1],
    pending: Pending,
    pending_count: usize,
}

impl<'a> Writer<'a> {
    fn new(kernel: Kernel, bytes: &'a [u8], lanes: &'a mut Lanes) -> Self {
        lanes.0.iter_mut().for_each(Buffer::clear);
        let [others @ .., literals] = &mut lanes.0;
        Self {
            kernel,
            bytes,
            covered: 0,
            repeats: RepeatDistances(INITIAL_REPEATS),
            last_length: 0,
            earlier_repeats: RepeatDistances(INITIAL_REPEATS),
            literals: literals.claim(bytes.len() + LITERAL_MOVE),
            literal_count: 0,
            others,
            pending: Pending {
                runs: [0; _],
                lengths: [0; _],
                repeat_indices: [0; _],
                distances: [0; _],
            },
            pending_count: 0,
        }
    }

    /// Adds the sequence that ends with `found`, as far as that lies within the bytes.
    #[inline(always)]
    pub(super) fn push(&mut self, mut found: Match) {
        if found.start + found.length > self.bytes.len() {
            cold_path();
            found.length = self.bytes.len().saturating_sub(found.start);
            if found.length < MIN_LENGTH {
                return;
            }
        }
        let (run, length) = (found.start - self.covered, found.length - MIN_LENGTH);
        let mut spelled = [run as u8, length as u8];
        match try_array_at::<LITERAL_MOVE>(self.bytes, self.covered) {
            Some(literals) if run <= LITERAL_MOVE && length < ESCAPE.into() => {
                *array_at_mut(self.literals, self.literal_count) = *literals;
            }
            _ => spelled = self.push_long(run, length),
        }
        let (pending, offset) = (&mut self.pending, self.pending_count % TOKEN_BATCH);
        [pending.runs[offset], pending.lengths[offset]] = spelled;
        self.last_length = found.length;
        self.earlier_repeats = self.repeats;
        pending.repeat_indices[offset] = self.repeats.take(found.distance);
        pending.distances[offset] = found.distance;
        self.literal_count += run;
        self.covered = found.start + found.length;
        self.pending_count += 1;
        if self.pending_count == TOKEN_BATCH {
            self.flush();
        }
    }

    /// Extends `found` backwards and adds it. If it then covers nearly all of the last match, it
    /// takes that one's place.
    #[inline(always)]
    pub(super) fn push_extended(&mut self, simd: impl Simd, found: Match) {
        /// This many bytes of the last match may become literals, which cost less than its
        /// sequence.
        const UNCOVERED: usize = 2;
        if found.start + MIN_LENGTH > self.bytes.len() {
            return;
        }
        let end = found.start + found.length;
        // Without a limit, the time on periodic data would be quadratic.
        let enough = found.start - self.covered + usize::from(ESCAPE);
        let mut earliest = found.start - length_before(simd, self.bytes, found, enough);
        if earliest + self.last_length <= self.covered + UNCOVERED {
            self.take_back();
        }
        earliest = earliest.max(self.covered);
        self.push(Match { start: earliest, length: end - earliest, ..found });
    }

    /// Removes the last sequence, unless some of it has reached the lanes.
    #[inline(always)]
    fn take_back(&mut self) {
        let Some(last) = self.pending_count.checked_sub(1) else { return };
        let run = self.pending.runs[last % TOKEN_BATCH];
        if run != ESCAPE && self.last_length < ESCAPE.into() {
            self.literal_count -= usize::from(run);
            self.covered -= usize::from(run) + self.last_length;
            self.pending_count = last;
            self.repeats = self.earlier_repeats;
        }
    }

    #[inline(never)]
    fn push_long(&mut self, run: usize, length: usize) -> [u8; 2] {
        self.copy_literals(run);
        [run, length].map(|value| {
            if value >= ESCAPE.into() {
                self.others[Lane::Escapes as usize].append(&value.to_le_bytes()[..ESCAPE_BYTES]);
            }
            value.min(ESCAPE.into()) as u8
        })
    }

    fn copy_literals(&mut self, run: usize) {
        self.literals[self.literal_count..][..run]
            .copy_from_slice(&self.bytes[self.covered..][..run]);
    }

    /// Brings the lanes up to date with the sequences so far.
    #[inline(never)]
    fn flush(&mut self) {
        let count = std::mem::take(&mut self.pending_count);
        let [tokens, runs, lengths, _, classes, lows, middles] = self.others;
        let mut fields = [runs, lengths, classes, lows, middles];
        let steps = tokens.claim(TOKEN_BATCH).as_chunks_mut().0;
        let targets = fields.each_mut().map(|lane| lane.claim(TOKEN_BATCH));
        let lens =
            dispatch!(self.kernel, |simd| to_lanes(simd, &self.pending, count, steps, targets));
        for (lane, len) in fields.into_iter().zip(lens).chain([(tokens, count)]) {
            lane.truncate(lane.len() - TOKEN_BATCH + len);
        }
    }

    /// The lanes so far.
    pub(super) fn lanes(&mut self) -> [&[u8]; LANES] {
        self.flush();
        let literals = &self.literals[..self.literal_count];
        std::array::from_fn(|lane| self.others.get(lane).map_or(literals, |lane| lane))
    }

    /// Takes the rest of the bytes as literals, and returns how many there are in all.
    fn finish(mut self) -> usize {
        let run = self.bytes.len() - self.covered;
        self.copy_literals(run);
        self.flush();
        self.literal_count + run
    }
}

/// Sequences, with runs and lengths as their lanes spell them.
#[repr(align(64))]
struct Pending {
    runs: [u8; TOKEN_BATCH],
    lengths: [u8; TOKEN_BATCH],
    repeat_indices: [u8; TOKEN_BATCH],
    distances: [u32; TOKEN_BATCH],
}

/// Writes the tokens of the first `count` sequences, and the [`Lane::OPTIONAL`] lanes to `targets`.
/// Returns how many bytes each target received. Each needs room for a whole batch.
#[inline(always)]
fn to_lanes(
    simd: impl Simd,
    pending: &Pending,
    count: usize,
    tokens: &mut [Step],
    mut targets: [&mut [u8]; 5],
) -> [usize; 5] {
    let mut lens = [0; 5];
    let steps = (0..count).step_by(STEP).zip(pending.distances.as_chunks::<STEP>().0);
    for ((start, distances), tokens) in steps.zip(tokens) {
        let (runs, lengths) = (array_at(&pending.runs, start), array_at(&pending.lengths, start));
        let repeat_indices = array_at(&pending.repeat_indices, start);
        for offset in 0..STEP {
            tokens[offset] = token(
                runs[offset].min(LONG_RUN),
                lengths[offset].min(LONG_LENGTH),
                repeat_indices[offset],
            );
        }
        let [mut classes, mut lows, mut middles] = [[0; STEP]; 3];
        for offset in 0..STEP {
            [classes[offset], lows[offset], middles[offset]] = distance_bytes(distances[offset]);
        }
        let wanted = u64::MAX >> STEP.saturating_sub(count - start);
        let new = wanted & simd.at_least(repeat_indices, NEW_DISTANCE);
        let fields = [
            (runs, wanted & simd.at_least(runs, LONG_RUN)),
            (lengths, wanted & simd.at_least(lengths, LONG_LENGTH)),
            (&classes, new),
            (&lows, new),
            (&middles, new & simd.at_least(&classes, FAR)),
        ];
        for (((bytes, mask), target), len) in fields.into_iter().zip(&mut targets).zip(&mut lens) {
            simd.select(bytes, mask, array_at_mut(target, *len));
            *len += mask.count_ones() as usize;
        }
    }
    lens
}
