//! How a sequence, a literal run and then a match, is spelled in bytes. See also `docs/format.md`.

/// The most sequences that go to or come from the lanes at a time.
pub(super) const TOKEN_BATCH: usize = 512;

/// The shortest match. A length is stored with this subtracted.
pub(super) const MIN_LENGTH: usize = 3;

/// The run and the length of a token that say "see the lane of long ones".
pub(super) const LONG_RUN: u8 = 3;
pub(super) const LONG_LENGTH: u8 = 15;
/// The long run or length that says "see the lane of escapes".
pub(super) const ESCAPE: u8 = 255;
pub(super) const ESCAPE_BYTES: usize = 3;

/// How many repeat distances are kept. A token holds the index of one, or else [`NEW_DISTANCE`].
pub(super) const REPEATS: usize = 3;
pub(super) const NEW_DISTANCE: u8 = 3;
/// The repeat distances at the start of a chunk.
pub(super) const INITIAL_REPEATS: [u32; REPEATS] = [1, 4, 8];

/// The first class of distances that have a middle byte.
pub(super) const FAR: u8 = 64;

/// Bytes at `start` that stood `distance` bytes earlier too.
#[derive(Clone, Copy)]
pub(super) struct Match {
    pub start: usize,
    pub length: usize,
    pub distance: u32,
}

/// Two bits of run, four of length, and two for the index of a repeat distance.
#[inline(always)]
pub(super) const fn token(run: u8, length: u8, repeat_index: u8) -> u8 {
    run | length << 2 | repeat_index << 6
}

/// Undoes [`token`].
#[inline(always)]
pub(super) const fn token_fields(token: u8) -> (u8, u8, u8) {
    (token & LONG_RUN, token >> 2 & LONG_LENGTH, token >> 6)
}

/// The class, the low byte and the middle byte of a distance. They spell the distance less one, so
/// that no bytes can make a match copy from its own, unwritten position.
#[inline(always)]
pub(super) fn distance_bytes(distance: u32) -> [u8; 3] {
    let high = distance.wrapping_sub(1) >> 8;
    let class = if high < FAR.into() { high } else { u32::from(FAR) + (high >> 8) };
    [class as u8, distance.wrapping_sub(1) as u8, high as u8]
}

/// Undoes [`distance_bytes`]. A near class is its own `middle`.
#[inline(always)]
pub(super) fn distance_of(class: u8, low: u8, middle: u8) -> u32 {
    (u32::from(class.saturating_sub(FAR)) << 16 | u32::from(middle) << 8 | u32::from(low)) + 1
}
