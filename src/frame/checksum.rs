//! A chunk's checksum.
//!
//! It covers the original bytes, and also the position, which catches chunks that were swapped,
//! repeated or dropped. It covers the coded form too, because a changed count or distance need not
//! change the decoded bytes.

use crc32fast::Hasher;
use twox_hash::XxHash3_64;

use super::header::ChunkHeader;

/// The hashes that were computed on the way, while a chunk was encoded or decoded.
#[derive(Default)]
pub(crate) struct Hashed {
    /// In version 1, the header of each block, unless the chunk has matches.
    pub block_headers: Hasher,
    /// In version 2, the XXH3 of the original bytes, if they are not to be read again.
    pub original: Option<u64>,
    /// In version 2, the XXH3 of the body, if the body is no longer at hand.
    pub body: Option<u64>,
}

pub(crate) fn checksum(header: ChunkHeader, hashed: Hashed, body: &[u8], original: &[u8]) -> u32 {
    if !header.version.has_crc() {
        let original = hashed.original.unwrap_or_else(|| XxHash3_64::oneshot(original));
        let body = hashed.body.unwrap_or_else(|| XxHash3_64::oneshot(body));
        let hashes = [XxHash3_64::oneshot(&header.to_bytes()), body, original];
        return XxHash3_64::oneshot(hashes.map(u64::to_le_bytes).as_flattened()) as u32;
    }
    let mut crc = before_position(header, hashed.block_headers, body);
    crc.update(&header.position.to_le_bytes());
    crc.update(original);
    crc.finalize()
}

fn before_position(header: ChunkHeader, mut crc: Hasher, body: &[u8]) -> Hasher {
    if header.has_matches {
        crc.update(body);
    }
    crc.update(&header.to_bytes());
    crc
}

/// The position at which a chunk of version 1 has the checksum `wanted`. A CRC-32 fixes only its
/// low 32 bits. The high ones are the header's, or one more if that gives a multiple of 64 KiB.
pub(crate) fn solve_position(
    header: ChunkHeader,
    hashed: Hashed,
    body: &[u8],
    original: &[u8],
    wanted: u32,
) -> u64 {
    let before = before_position(header, hashed.block_headers, body);
    let mut after = Hasher::new();
    after.update(original);
    let at = |position: u64| {
        let mut crc = before.clone();
        crc.update(&position.to_le_bytes());
        crc.combine(&after);
        crc.finalize()
    };
    // A CRC is linear, so Gaussian elimination finds the bits. The low half of each row is a change
    // of the position, and the high half is the change of the checksum that it causes.
    let mut rows = [0u64; 32];
    let at_zero = at(0);
    let reduce = |rows: &[u64], row: u64| rows.iter().fold(row, |row, other| row.min(row ^ other));
    for bit in 0..32 {
        rows[bit] = reduce(&rows, u64::from(at(1 << bit) ^ at_zero) << 32 | 1 << bit);
    }
    let solve = |high: u64| high << 32 | reduce(&rows, u64::from(at(high << 32) ^ wanted) << 32);
    let own = solve(header.position >> 32);
    let next = solve((header.position >> 32) + 1);
    if own != header.position && next.trailing_zeros() >= own.trailing_zeros().max(16) {
        next
    } else {
        own
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::version::Version;

    #[test]
    fn a_position_is_found_from_its_checksum() {
        for (guess, position) in
            [(0, 0), (0, 12_345), (900, 7), (4095 << 20, 4097 << 20), (5 << 32, (5 << 32) + 1)]
        {
            let header = |position| ChunkHeader {
                version: Version::One,
                transform: None,
                has_matches: true,
                has_sorting: false,
                is_sole: false,
                window: None,
                base: None,
                len: 8,
                body_len: 4,
                position,
            };
            let wanted = checksum(header(position), Hashed::default(), b"body", b"original");
            assert_eq!(
                solve_position(header(guess), Hashed::default(), b"body", b"original", wanted),
                position
            );
        }
    }
}
