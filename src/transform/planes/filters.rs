//! The rotate and delta filters, on arrays of little-endian numbers 1, 2, 4 or 8 bytes wide.
//!
//! These are plain loops, which the compiler vectorises for each kernel. Slices hold whole numbers.

use crate::kernel::{Kernel, STEP, Simd, dispatch};

/// Runs `$body` with `$Number` and `$Signed` as the integer types of `$width` bytes.
macro_rules! with_types {
    ($width:expr, $Number:ident, $Signed:ident, $body:block) => {
        match $width {
            1 => with_types!($Number = u8, $Signed = i8, $body),
            2 => with_types!($Number = u16, $Signed = i16, $body),
            4 => with_types!($Number = u32, $Signed = i32, $body),
            _ => with_types!($Number = u64, $Signed = i64, $body),
        }
    };
    ($Number:ident = $unsigned:ty, $Signed:ident = $signed:ty, $body:block) => {{
        type $Number = $unsigned;
        #[allow(dead_code, reason = "not every body needs it")]
        type $Signed = $signed;
        $body
    }};
}

/// Writes each number rotated left by one bit, which puts a float's exponent in one byte.
pub(super) fn rotate(kernel: Kernel, width: usize, bytes: &[u8], target: &mut [u8]) {
    /// Long enough for the inner loop to vectorise.
    const PIECE: usize = 8 * STEP;
    dispatch!(kernel, |simd| with_types!(width, Number, Signed, {
        for (piece, target) in bytes.chunks(PIECE).zip(target.chunks_mut(PIECE)) {
            // This is the first pass over a chunk, so it would wait for memory.
            (0..PIECE).step_by(STEP).for_each(|line| simd.prefetch(piece, 4096 + line));
            for (&number, target) in piece.as_chunks().0.iter().zip(target.as_chunks_mut().0) {
                *target = Number::from_le_bytes(number).rotate_left(1).to_le_bytes();
            }
        }
    }));
}

/// Undoes [`rotate`] in place.
pub(super) fn undo_rotate(kernel: Kernel, width: usize, bytes: &mut [u8]) {
    dispatch!(kernel, |_simd| with_types!(width, Number, Signed, {
        for number in bytes.as_chunks_mut().0 {
            *number = Number::from_le_bytes(*number).rotate_right(1).to_le_bytes();
        }
    }));
}

/// Writes each number's delta from its partner in `earlier`, zigzag-coded so that small ones stay
/// small: 0, -1, 1, -2 become 0, 1, 2, 3.
pub(super) fn delta(kernel: Kernel, width: usize, bytes: &[u8], earlier: &[u8], target: &mut [u8]) {
    dispatch!(kernel, |_simd| with_types!(width, Number, Signed, {
        let pairs = bytes.as_chunks().0.iter().zip(earlier.as_chunks().0);
        for ((&number, &earlier), target) in pairs.zip(target.as_chunks_mut().0) {
            let change = Signed::from_le_bytes(number).wrapping_sub(Signed::from_le_bytes(earlier));
            *target = (change << 1 ^ change >> (Number::BITS - 1)).to_le_bytes();
        }
    }));
}

/// Undoes [`delta`] from `start` on, by a prefix sum. Each number's partner lies `lag` bytes before
/// it, or is zero if that is before `bytes`.
pub(super) fn undo_delta(kernel: Kernel, width: usize, lag: usize, bytes: &mut [u8], start: usize) {
    dispatch!(kernel, |_simd| with_types!(width, Number, Signed, {
        for number in bytes[start..].as_chunks_mut().0 {
            let value = Number::from_le_bytes(*number);
            *number = (value >> 1 ^ (value & 1).wrapping_neg()).to_le_bytes();
        }
    }));
    // The kernel needs the 16 bytes before its first to be finished, and may leave a tail.
    let first = start.max(16).min(bytes.len());
    prefix_sum(width, lag, &mut bytes[..first], start);
    let rest = &mut bytes[first.saturating_sub(16)..];
    let finished = first + dispatch!(kernel, |simd| simd.prefix_sum(width, lag, rest));
    prefix_sum(width, lag, bytes, finished);
}

/// Adds to each number from `start` on the finished one that lies `lag` bytes before it.
fn prefix_sum(width: usize, lag: usize, bytes: &mut [u8], start: usize) {
    with_types!(width, Number, Signed, {
        let (numbers, stride) = (bytes.as_chunks_mut().0, lag / width);
        for index in (start / width).max(stride)..numbers.len() {
            let earlier = Number::from_le_bytes(numbers[index - stride]);
            numbers[index] =
                earlier.wrapping_add(Number::from_le_bytes(numbers[index])).to_le_bytes();
        }
    });
}
