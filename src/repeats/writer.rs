//! From sequences to lanes.

use std::hint::select_unpredictable;

use super::lane::{LANES, Lane};
use crate::{
    buffer::Buffer,
    kernel::{
        GATHERED, Gathered, Kernel,
        sequences::{ESCAPE, ESCAPE_BYTES, FIRST_RECENT, MIN_LENGTH, NEW, RECENT},
        try_window, window_mut,
    },
};

/// The literals that are moved at once.
const PIECE: usize = 32;

/// Bytes at `start` that stood `distance` bytes earlier too.
#[derive(Clone, Copy)]
pub(super) struct Match {
    pub start: usize,
    pub length: usize,
    pub distance: u32,
}

/// The most recently used distances, the latest first.
#[derive(Clone, Copy)]
pub(super) struct Recent(pub [u32; RECENT]);

impl Recent {
    /// Moves `distance` to the front, and returns how a token picks it.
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
        const { assert!(NEW == 3) };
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
    pub recent: Recent,
    literals: &'a mut [u8],
    literal_count: usize,
    others: &'a mut [Buffer; LANES - 1],
    gathered: Gathered,
    gathered_count: usize,
}

impl<'a> Writer<'a> {
    fn new(kernel: Kernel, bytes: &'a [u8], lanes: &'a mut Lanes) -> Self {
        lanes.0.iter_mut().for_each(Buffer::clear);
        let [others @ .., literals] = &mut lanes.0;
        Self {
            kernel,
            bytes,
            covered: 0,
            recent: Recent(FIRST_RECENT),
            literals: literals.claim(bytes.len() + PIECE),
            literal_count: 0,
            others,
            gathered: Gathered { runs: [0; _], lengths: [0; _], picks: [0; _], distances: [0; _] },
            gathered_count: 0,
        }
    }

    /// Adds the sequence that ends with `found`.
    #[inline(always)]
    pub(super) fn push(&mut self, found: Match) {
        let (run, length) = (found.start - self.covered, found.length - MIN_LENGTH);
        let mut spelled = [run as u8, length as u8];
        match try_window::<PIECE>(self.bytes, self.covered) {
            Some(piece) if run <= PIECE && length < ESCAPE.into() => {
                *window_mut(self.literals, self.literal_count) = *piece;
            }
            _ => spelled = self.push_long(run, length),
        }
        let (step, place) = (&mut self.gathered, self.gathered_count % GATHERED);
        [step.runs[place], step.lengths[place]] = spelled;
        step.picks[place] = self.recent.take(found.distance);
        step.distances[place] = found.distance;
        self.literal_count += run;
        self.covered = found.start + found.length;
        self.gathered_count += 1;
        if self.gathered_count == GATHERED {
            self.deal();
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
    fn deal(&mut self) {
        let count = std::mem::take(&mut self.gathered_count);
        let [tokens, runs, lengths, _, classes, lows, middles] = self.others;
        let mut fields = [runs, lengths, classes, lows, middles];
        let lens = self.kernel.narrow(
            &self.gathered,
            count,
            tokens.claim(GATHERED).as_chunks_mut().0,
            fields.each_mut().map(|lane| lane.claim(GATHERED)),
        );
        for (lane, len) in fields.into_iter().zip(lens).chain([(tokens, count)]) {
            lane.truncate(lane.len() - GATHERED + len);
        }
    }

    /// The lanes so far.
    pub(super) fn lanes(&mut self) -> [&[u8]; LANES] {
        self.deal();
        let literals = &self.literals[..self.literal_count];
        std::array::from_fn(|lane| self.others.get(lane).map_or(literals, |lane| lane))
    }

    /// Takes the rest of the bytes as literals, and returns how many there are in all.
    fn finish(mut self) -> usize {
        let run = self.bytes.len() - self.covered;
        self.copy_literals(run);
        self.deal();
        self.literal_count + run
    }
}
