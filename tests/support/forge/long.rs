//! Writes chunks with a window.

use super::{Chunk, v2, varint};

/// Each copy is its run, its length and its distance.
pub(super) fn list(copies: &[(usize, usize, i64)]) -> Vec<u8> {
    let mut bytes = varint(copies.len());
    let mut last = 0;
    for &(run, length, distance) in copies {
        let doubled = 2 * (i128::from(distance) - last);
        let change = if doubled < 0 { -doubled - 1 } else { doubled };
        bytes.extend([run, length, change as usize].map(varint).concat());
        last = distance.into();
    }
    bytes
}

/// `rest` is a chunk of the bytes that no copy covers.
pub fn with_copies(
    window: usize,
    original: &[u8],
    copies: &[(usize, usize, i64)],
    rest: Chunk,
) -> Chunk {
    Chunk { window: Some(window), copies: list(copies), original: original.into(), ..rest }
}

/// Has no block if there are no bytes.
pub fn stored(rest: &[u8]) -> Chunk {
    v2::plain(rest, Vec::from_iter((!rest.is_empty()).then(|| v2::stored_rest(rest))))
}

pub fn without_copies(window: usize, original: &[u8]) -> Chunk {
    with_copies(window, original, &[], stored(original))
}
