//! The LZ77 copy loop. It moves whole vectors, past the end of each literal run and match, for as
//! long as there is room to. The next copy overwrites the surplus.
//!
//! Its speed is limited by its count of instructions. Prefetching the sources of far matches loses
//! 4 to 8%, and marking the simple sequences with vector instructions first gains under 3%.

use std::ops::Range;

use super::simd::{Simd, Word};

/// The bytes moved at once for a short literal run. Everything else moves a [`PIECE`] at once.
const SHORT_RUN: usize = 16;
pub(super) const PIECE: usize = 32;
/// A run or length of this value is left to the caller.
const STOP: u8 = u8::MAX;
/// Any other sequence touches at most this many literals, surplus included.
const MOST_READ: usize = (STOP as usize).next_multiple_of(2 * PIECE);

/// `N` sequences, each a literal run and then a match.
#[repr(align(64))]
pub(crate) struct Sequences<const N: usize> {
    pub runs: [u8; N],
    /// Each match's length minus the shortest length that a match can have.
    pub lengths: [u8; N],
    pub distances: [Word; N],
}

/// How many literals have been used, and how many bytes written.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Progress {
    pub literals: usize,
    pub written: usize,
}

/// Carries out `sequences` of `batch`, and returns the first that it leaves to the caller: one with
/// a run or length of 255 or an impossible distance, or near the end of `literals` or of `output`.
#[inline(always)]
pub(crate) fn copy_sequences<const MIN_LENGTH: usize, const N: usize>(
    simd: impl Simd,
    batch: &Sequences<N>,
    sequences: Range<usize>,
    literals: &[u8],
    output: &mut [u8],
    progress: &mut Progress,
) -> usize {
    // No sequence touches more of the output.
    let most_written = 2 * usize::from(STOP) + MIN_LENGTH + 2 * PIECE;
    let Progress { literals: mut used, mut written } = *progress;
    let mut index = sequences.start;
    let end = sequences.end.min(N);
    'batch: while index < end {
        let sure_to_fit = (literals.len().saturating_sub(used) / MOST_READ)
            .min(output.len().saturating_sub(written) / most_written);
        if sure_to_fit == 0 {
            break;
        }
        let stop = end.min(index + sure_to_fit);
        while index < stop {
            let run = usize::from(batch.runs[index]);
            let length = usize::from(batch.lengths[index]) + MIN_LENGTH;
            let distance = u32::from_le_bytes(batch.distances[index]) as usize;
            let start = written + run;
            let Some(source) = start.checked_sub(distance) else { break 'batch };
            let (from, to) = (literals.as_ptr(), output.as_mut_ptr());
            if run <= SHORT_RUN && length <= PIECE && length <= distance {
                // SAFETY: the sequence is one of those that are sure to fit, and its source lies
                // between the start of the output and its target.
                unsafe {
                    move_bytes::<SHORT_RUN>(from.add(used), to.add(written));
                    move_bytes::<PIECE>(to.add(source), to.add(start));
                }
            } else if run == STOP.into() || length == usize::from(STOP) + MIN_LENGTH {
                break 'batch;
            } else {
                // SAFETY: as above.
                unsafe {
                    move_bytes::<PIECE>(from.add(used), to.add(written));
                    if run > PIECE {
                        move_pieces(from.add(used), to.add(written), run);
                    }
                    if distance >= PIECE {
                        move_pieces(to.add(source), to.add(start), length);
                    } else {
                        repeat(to.add(source), distance.max(1), distance + length);
                    }
                }
            }
            simd.prefetch(output, start + 1024);
            used += run;
            written = start + length;
            index += 1;
        }
    }
    *progress = Progress { literals: used, written };
    index
}

/// # Safety
/// `N` bytes must be readable at `from` and writable at `to`. They may overlap.
#[inline(always)]
pub(super) unsafe fn move_bytes<const N: usize>(from: *const u8, to: *mut u8) {
    // SAFETY: the caller vouches for both, and bytes need no alignment.
    unsafe { to.cast::<[u8; N]>().write(from.cast::<[u8; N]>().read()) }
}

/// Moves two pieces at a time, so that the loop mostly runs once and its branch is predicted.
///
/// # Safety
/// The pairs of pieces that cover `len` bytes, and at least one, must be readable and writable.
#[inline(always)]
pub(super) unsafe fn move_pieces(from: *const u8, to: *mut u8, len: usize) {
    let mut done = 0;
    loop {
        // SAFETY: `done` is zero or less than `len`.
        unsafe {
            move_bytes::<PIECE>(from.add(done), to.add(done));
            move_bytes::<PIECE>(from.add(done + PIECE), to.add(done + PIECE));
        }
        done += 2 * PIECE;
        if done >= len {
            break;
        }
    }
}

/// Repeats the first `period` bytes until there are `len`. Each move doubles them, up to a piece.
///
/// # Safety
/// `len` bytes and one piece more must be writable.
#[inline(always)]
unsafe fn repeat(bytes: *mut u8, period: usize, len: usize) {
    let mut finished = period;
    let mut stride = period;
    while finished < len {
        // SAFETY: `stride <= finished < len`.
        unsafe { move_bytes::<PIECE>(bytes.add(finished - stride), bytes.add(finished)) };
        finished += stride.min(PIECE);
        stride = if stride < PIECE { finished } else { stride };
    }
}
