//! The safe way to call each of a kernel's routines.
//!
//! Those for coding work in whole steps of 64 bytes and have no code for tails. Callers round
//! their buffers up, leave one spare step where a routine asks for it, and ignore the surplus.

use std::ops::Range;

use super::{
    dispatch::with_vectors,
    entropy::{Counts, MAX_COUNTED, Spread},
    guess::Guess,
    numbers::{COMPARED, Direction},
    routines::{GroupSymbols, Lower},
    scratch::Scratch,
    select::Kernel,
    sequences::{
        copy::{self, Progress},
        narrow::{self, Gathered},
        widen::{self, Cursors, Widened},
    },
    steps::{STEP, Step, whole_steps},
};

macro_rules! call {
    ($kernel:ident$(.$field:ident)+($($argument:expr),*)) => {{
        let routine = $kernel.0$(.$field)+;
        // SAFETY: a `Kernel` is built only from routines whose `is_supported` returned true
        // (`Kernel::available`), and they have no other precondition.
        unsafe { routine($($argument),*) }
    }};
}

impl Kernel {
    /// How often each value occurs in at most [`MAX_COUNTED`] bytes.
    pub(super) fn count(self, bytes: &[u8], guess: &Guess, scratch: &mut Scratch) -> Counts {
        assert!(bytes.len() <= MAX_COUNTED);
        call!(self.count(bytes, guess, scratch))
    }

    /// The sums from which the cost of coding `counts` is estimated.
    pub(crate) fn spread(self, counts: &Counts) -> Spread {
        call!(self.loops.spread(counts))
    }

    /// Replaces each of `bytes`, of any length, by its entry in `lookup`.
    pub(crate) fn translate(self, lookup: &[u8; 256], bytes: &[u8], target: &mut [u8]) {
        let (steps, tail) = bytes.as_chunks();
        let (target, last) =
            target[..whole_steps(bytes.len())].as_chunks_mut().0.split_at_mut(steps.len());
        call!(self.translate(lookup, steps, target));
        if !tail.is_empty() {
            let mut padded = [0; STEP];
            padded[..tail.len()].copy_from_slice(tail);
            call!(self.translate(lookup, &[padded], last));
        }
    }

    /// Sends each rank to `lower`, or to `upper` if it reaches `threshold`, and notes which in
    /// `mask`. Returns how many went to `upper`. Both sides need a spare step.
    pub(crate) fn partition(
        self,
        ranks: &[Step],
        threshold: u8,
        mask: &mut [u8],
        lower: Option<&mut [u8]>,
        upper: &mut [u8],
    ) -> usize {
        let mask = &mut mask.as_chunks_mut().0[..ranks.len()];
        call!(self.partition(ranks, threshold, mask, lower, upper))
    }

    /// Undoes [`Kernel::partition`] until `target` is full or a side has less than a step left.
    /// Returns the steps that it filled, and how many symbols it took from `upper`.
    pub(crate) fn merge(
        self,
        mask: &[u8],
        lower: Lower<'_>,
        upper: &[u8],
        target: &mut [Step],
    ) -> (usize, usize) {
        let mask = &mask.as_chunks().0[..target.len()];
        call!(self.merge(mask, lower, upper, target))
    }

    /// Writes `rank - first_rank` in `width` bits (1 to 8) for each rank. `bits` needs a spare step.
    pub(crate) fn pack(self, ranks: &[Step], first_rank: u8, width: usize, bits: &mut [u8]) {
        match width {
            // A group of all 256 symbols: each is its own rank and index.
            8 => bits.as_chunks_mut().0[..ranks.len()].copy_from_slice(ranks),
            _ => call!(self.pack(ranks, first_rank, width, bits)),
        }
    }

    /// Looks up indices of `width` bits (0 to 8) in `symbols`. `bits` needs a spare step.
    pub(crate) fn unpack(
        self,
        bits: &[u8],
        width: usize,
        symbols: &GroupSymbols,
        target: &mut [Step],
    ) {
        match width {
            0 => target.as_flattened_mut().fill(symbols[0]),
            8 => target.copy_from_slice(&bits.as_chunks().0[..target.len()]),
            _ => call!(self.unpack(bits, width, symbols, target)),
        }
    }
}

/// For arrays of numbers. These take any length; a `width` is 1, 2, 4 or 8 and divides it.
impl Kernel {
    /// Deals `bytes` out to 1, 2, 4 or 8 planes in turn.
    pub(crate) fn split(self, bytes: &[u8], planes: &mut [&mut [u8]]) {
        let count = planes.len();
        let (body, tail) = bytes.split_at(bytes.len() / (count * STEP) * (count * STEP));
        match planes {
            [only] => only[..body.len()].copy_from_slice(body),
            _ => call!(self.split(body, planes)),
        }
        for (position, &byte) in (body.len()..).zip(tail) {
            planes[position % count][position / count] = byte;
        }
    }

    /// Undoes [`Kernel::split`].
    pub(crate) fn join(self, planes: &[&[u8]], bytes: &mut [u8]) {
        let count = planes.len();
        let (body, tail) = bytes.split_at_mut(bytes.len() / (count * STEP) * (count * STEP));
        match planes {
            [only] => body.copy_from_slice(&only[..body.len()]),
            _ => call!(self.join(planes, body)),
        }
        for (position, byte) in (body.len()..).zip(tail) {
            *byte = planes[position % count][position / count];
        }
    }

    /// Rotates each number by one bit.
    pub(crate) fn rotate(self, width: usize, direction: Direction, bytes: &mut [u8]) {
        call!(self.loops.rotate(width, direction, bytes));
    }

    /// Writes the zigzagged difference of each number from its partner in `earlier`.
    pub(crate) fn subtract(self, width: usize, bytes: &[u8], earlier: &[u8], target: &mut [u8]) {
        call!(self.loops.subtract(width, bytes, earlier, target));
    }

    /// Undoes [`Kernel::subtract`] from `start` on, where each number's partner lies `lag` bytes
    /// before it, or is zero if that is before `bytes`.
    pub(crate) fn add_up(self, width: usize, lag: usize, bytes: &mut [u8], start: usize) {
        call!(self.loops.restore_signs(width, &mut bytes[start..]));
        call!(self.add_up(width, lag, bytes, start));
    }

    /// How alike two runs of bytes are: from 0 to 4 points a byte, about 0.65 for noise.
    pub(crate) fn closeness(self, bytes: &[u8; COMPARED], earlier: &[u8; COMPARED]) -> u32 {
        call!(self.loops.closeness(bytes, earlier))
    }
}

/// For repeats.
impl Kernel {
    /// Writes the tokens of the first `count` sequences, and to `targets` their long runs, long
    /// lengths, classes, low bytes and middle bytes. Returns how many each target received. Each
    /// needs room for all that can gather.
    pub(crate) fn narrow(
        self,
        gathered: &Gathered,
        count: usize,
        tokens: &mut [Step],
        targets: [&mut [u8]; 5],
    ) -> [usize; 5] {
        with_vectors!(self, |vectors| narrow::narrow(vectors, gathered, count, tokens, targets))
    }

    /// Fills `batch` from up to a batch of tokens and moves the cursors on, even past the ends of
    /// their lanes. So `lanes` needs a batch and a step to spare.
    pub(crate) fn widen(
        self,
        tokens: &[Step],
        lanes: &[u8],
        cursors: &mut Cursors,
        batch: &mut Widened,
    ) {
        with_vectors!(self, |vectors| widen::widen(vectors, tokens, lanes, cursors, batch));
    }

    /// Carries out `sequences` of `batch`, and returns the first that it leaves to the caller: one
    /// with an escape or an impossible distance, or near the end of `literals` or of `output`.
    pub(crate) fn copy(
        self,
        batch: &Widened,
        sequences: Range<usize>,
        literals: &[u8],
        output: &mut [u8],
        progress: &mut Progress,
    ) -> usize {
        with_vectors!(self, |vectors| {
            copy::copy(vectors, batch, sequences, literals, output, progress)
        })
    }
}
