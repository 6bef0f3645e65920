//! How long a match is.

use crate::kernel::{COMPARED_AT_ONCE, Simd, array_at, try_array_at};

/// The mask of the bytes from `start` on that equal those from `source` on. None do where the
/// source has wrapped round from before the bytes.
#[inline(always)]
pub(super) fn equal_bytes(simd: impl Simd, bytes: &[u8], start: usize, source: usize) -> u32 {
    try_array_at(bytes, source).map_or(0, |earlier| simd.equal(array_at(bytes, start), earlier))
}

/// The length of the match, however long.
#[inline(always)]
pub(super) fn full_length(simd: impl Simd, bytes: &[u8], start: usize, source: usize) -> usize {
    let mut length = 0;
    while let Some(here) = try_array_at(bytes, start + length) {
        let same = simd.equal(here, array_at(bytes, source + length)).trailing_ones() as usize;
        if same < COMPARED_AT_ONCE {
            return length + same;
        }
        length += COMPARED_AT_ONCE;
    }
    let pairs = bytes[start + length..].iter().zip(&bytes[source + length..]);
    length + pairs.take_while(|(here, earlier)| here == earlier).count()
}

/// How many of the 8 bytes before `start` belong to the match too.
#[inline(always)]
pub(super) fn length_before(bytes: &[u8], start: usize, source: usize) -> usize {
    let before =
        |end: usize| try_array_at(bytes, end.wrapping_sub(8)).map(|&word| u64::from_le_bytes(word));
    match (before(start), before(source)) {
        (Some(here), Some(earlier)) => (here ^ earlier).leading_zeros() as usize / 8,
        _ => bytes[..source]
            .iter()
            .rev()
            .zip(bytes[..start].iter().rev())
            .take_while(|(a, b)| a == b)
            .count(),
    }
}
