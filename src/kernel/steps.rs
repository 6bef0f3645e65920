//! The step, which is the 64 bytes that a SIMD operation works on, and checked access to it.

/// The symbols that an operation handles at a time: one for each bit of a mask word.
pub(crate) const STEP: usize = 64;

pub(crate) type Step = [u8; STEP];

/// `len` bytes, rounded up to whole steps.
pub(crate) const fn whole_steps(len: usize) -> usize {
    len.next_multiple_of(STEP)
}

/// The mask of the first `len` bytes of a step, or of all.
#[inline(always)]
pub(crate) fn first_bits(len: usize) -> u64 {
    !u64::MAX.unbounded_shl(len.min(STEP) as u32)
}

/// The `N` bytes at `start`, unless fewer are left. No buffer comes near 4 GiB, and a 32-bit start
/// spares the inner loops a check for overflow.
#[inline(always)]
pub(crate) fn try_array_at<const N: usize>(bytes: &[u8], start: usize) -> Option<&[u8; N]> {
    let start = start as u32 as usize;
    bytes.get(start..start + N)?.first_chunk()
}

/// The `N` bytes at `start`.
#[inline(always)]
pub(crate) fn array_at<const N: usize>(bytes: &[u8], start: usize) -> &[u8; N] {
    try_array_at(bytes, start).expect("the caller leaves a spare step")
}

/// The `N` bytes at `start`, to be written.
#[inline(always)]
pub(crate) fn array_at_mut<const N: usize>(bytes: &mut [u8], start: usize) -> &mut [u8; N] {
    let start = start as u32 as usize;
    let array = bytes.get_mut(start..start + N).and_then(|bytes| bytes.first_chunk_mut());
    array.expect("the caller leaves a spare step")
}
