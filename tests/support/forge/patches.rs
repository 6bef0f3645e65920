//! Writes chunks with a base.

use super::{Chunk, long};

/// The description of a base with its length in 4 bytes.
pub fn short_form(length: u32, hash: u64) -> Vec<u8> {
    with_check(&[&length.to_le_bytes()[..], &hash.to_le_bytes()].concat())
}

/// The description of a large base, whatever its length.
pub fn large_form(length: u64, hash: u64) -> Vec<u8> {
    with_check(&[&[0xFF; 4][..], &length.to_le_bytes(), &hash.to_le_bytes()].concat())
}

fn with_check(fields: &[u8]) -> Vec<u8> {
    [fields, &crc32fast::hash(fields).to_le_bytes()[..2]].concat()
}

/// As [`long::with_copies`], with the description of a base in place of a window.
pub fn with_copies(
    description: &[u8],
    original: &[u8],
    copies: &[(usize, usize, i64)],
    rest: Chunk,
) -> Chunk {
    let base = Some(description.into());
    Chunk { base, copies: long::list(copies), original: original.into(), ..rest }
}
