//! How a sequence is spelled in bytes. `docs/format.md` says the same at more length.

/// The shortest match. Lengths are stored less this.
pub(crate) const MIN_LENGTH: usize = 3;

/// The run and the length of a token that say "see the lane of long ones".
pub(crate) const LONG_RUN: u8 = 3;
pub(crate) const LONG_LENGTH: u8 = 15;
/// The long run or length that says "see the lane of escapes".
pub(crate) const ESCAPE: u8 = 255;
pub(crate) const ESCAPE_BYTES: usize = 3;

/// How many distances are remembered. A token picks one of them, or else [`NEW`].
pub(crate) const RECENT: usize = 3;
pub(crate) const NEW: u8 = 3;
/// The recent distances at the start of a chunk.
pub(crate) const FIRST_RECENT: [u32; RECENT] = [1, 4, 8];

/// The first class of distances that have a middle byte.
pub(crate) const FAR: u8 = 64;

/// A distance as little-endian bytes, so that shuffles can move it.
pub(crate) type Distance = [u8; 4];

/// Two bits of run, four of length, and two that pick the distance.
#[inline(always)]
pub(crate) const fn token(run: u8, length: u8, pick: u8) -> u8 {
    run | length << 2 | pick << 6
}

/// Undoes [`token`].
#[inline(always)]
pub(crate) const fn token_fields(token: u8) -> (u8, u8, u8) {
    (token & LONG_RUN, token >> 2 & LONG_LENGTH, token >> 6)
}

/// The class, the low byte and the middle byte of a distance. They spell the distance less one, so
/// that no bytes can make a match copy from its own, unwritten place.
#[inline(always)]
pub(crate) fn distance_bytes(distance: u32) -> [u8; 3] {
    let high = distance.wrapping_sub(1) >> 8;
    let class = if high < FAR.into() { high } else { u32::from(FAR) + (high >> 8) };
    [class as u8, distance.wrapping_sub(1) as u8, high as u8]
}

/// Undoes [`distance_bytes`]. A near class is its own `middle`.
#[inline(always)]
pub(crate) fn distance_of(class: u8, low: u8, middle: u8) -> u32 {
    (u32::from(class.saturating_sub(FAR)) << 16 | u32::from(middle) << 8 | u32::from(low)) + 1
}

/// The recent distances once `distance` has been used, which was their `pick`-th or [`NEW`].
#[inline(always)]
pub(crate) const fn move_to_front<T: Copy>(
    recent: [T; RECENT],
    pick: u8,
    distance: T,
) -> [T; RECENT] {
    [
        distance,
        if pick == 0 { recent[1] } else { recent[0] },
        if pick <= 1 { recent[2] } else { recent[1] },
    ]
}
