//! Where a field lies in its chunk, and a hash of its bytes.

use crate::{kernel::array_at, version::Version};

/// A longer field is taken in pieces.
pub(super) const LONGEST: usize = (1 << 9) - 1;

const _: () = assert!(
    Version::Two.max_chunk_len() as u64 * (LONGEST as u64 + 1) <= 1 << u32::BITS,
    "a span holds any start in the largest chunk, beside its length"
);

/// A start and a length in 32 bits.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) struct Span(u32);

impl Span {
    #[inline(always)]
    pub(super) fn new(start: usize, len: usize) -> Self {
        Self((start * (LONGEST + 1) + len) as u32)
    }

    #[inline(always)]
    pub(super) fn start(self) -> usize {
        self.0 as usize / (LONGEST + 1)
    }

    #[inline(always)]
    pub(super) fn len(self) -> usize {
        self.0 as usize % (LONGEST + 1)
    }

    #[inline(always)]
    pub(super) fn end(self) -> usize {
        self.start() + self.len()
    }

    /// Up to `len` bytes just before it.
    pub(super) fn before(self, len: usize) -> Self {
        Self::new(self.start().saturating_sub(len), len.min(self.start()))
    }

    #[inline(always)]
    pub(super) fn of(self, text: &[u8]) -> &[u8] {
        &text[self.start()..][..self.len()]
    }

    /// A hash of its bytes, which is never zero. A field under 8 bytes shares it with no other.
    #[inline(always)]
    pub(super) fn key(self, text: &[u8]) -> u64 {
        let (start, len) = (self.start(), self.len());
        let word = |at: usize| u64::from_le_bytes(*array_at(text, start + at));
        if len < 8 {
            return mix(0, (word(0) & ((1 << (8 * len)) - 1)) << 8 | (2 * len as u64 + 1));
        }
        let words = (0..len - 8).step_by(8).map(word).chain([word(len - 8)]);
        words.fold(len as u64, mix) & !3 | 2
    }
}

/// Adds `part` to a hash.
#[inline(always)]
pub(super) fn mix(hash: u64, part: u64) -> u64 {
    (hash.rotate_left(23) ^ part).wrapping_mul(0x9E37_79B9_7F4A_7C15)
}
