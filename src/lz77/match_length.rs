//! How long a match is.

use super::token::Match;
use crate::kernel::{COMPARED_AT_ONCE, Simd, array_at, try_array_at};

/// The mask of the bytes from `start` on that equal those from `source` on. If `source` has wrapped
/// around below zero, the mask is empty.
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
    length + common_prefix(simd, &bytes[start + length..], &bytes[source + length..])
}

/// How many bytes at the start of both are the same.
#[inline(always)]
pub(crate) fn common_prefix(simd: impl Simd, a: &[u8], b: &[u8]) -> usize {
    let mut len = 0;
    for (a, b) in a.as_chunks().0.iter().zip(b.as_chunks().0) {
        let same = simd.equal(a, b).trailing_ones() as usize;
        if same < COMPARED_AT_ONCE {
            return len + same;
        }
        len += COMPARED_AT_ONCE;
    }
    len + a[len..].iter().zip(&b[len..]).take_while(|(a, b)| a == b).count()
}

/// How many bytes at the end of both are the same.
#[inline(always)]
pub(crate) fn common_suffix(simd: impl Simd, a: &[u8], b: &[u8]) -> usize {
    let mut len = 0;
    for (a, b) in a.as_rchunks().1.iter().rev().zip(b.as_rchunks().1.iter().rev()) {
        let same = simd.equal(a, b).leading_ones() as usize;
        if same < COMPARED_AT_ONCE {
            return len + same;
        }
        len += COMPARED_AT_ONCE;
    }
    let pairs = a[..a.len() - len].iter().rev().zip(b[..b.len() - len].iter().rev());
    len + pairs.take_while(|(a, b)| a == b).count()
}

/// How many bytes before `found` belong to it too, up to about `enough`.
#[inline(always)]
pub(super) fn length_before(simd: impl Simd, bytes: &[u8], found: Match, enough: usize) -> usize {
    let (start, source) = (found.start, found.start - found.distance as usize);
    let mut length = 0;
    while let Some(earlier) = try_array_at(bytes, source.wrapping_sub(length + COMPARED_AT_ONCE)) {
        let here = array_at(bytes, start - length - COMPARED_AT_ONCE);
        let same = simd.equal(here, earlier).leading_ones() as usize;
        length += same;
        if same < COMPARED_AT_ONCE || length >= enough {
            return length;
        }
    }
    length + common_suffix(simd, &bytes[..start - length], &bytes[..source - length])
}

/// The length of the match at any `distance`. Counting stops at `enough`.
#[inline(always)]
pub(super) fn length_up_to(
    simd: impl Simd,
    bytes: &[u8],
    start: usize,
    distance: u32,
    enough: usize,
) -> usize {
    let source = start.wrapping_sub(distance as usize);
    match equal_bytes(simd, bytes, start, source).trailing_ones() as usize {
        COMPARED_AT_ONCE => {
            full_length(simd, &bytes[..bytes.len().min(start + enough)], start, source)
        }
        length => length,
    }
}
