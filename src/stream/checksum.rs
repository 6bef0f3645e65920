//! A chunk's checksum.
//!
//! It covers the original bytes, and also the position, which catches chunks that were swapped,
//! repeated or dropped. It covers the coded form too, because a changed count or distance need not
//! change the decoded bytes.

use crc32fast::Hasher;
use twox_hash::XxHash3_64;

use super::frame::ChunkHeader;
use crate::version::Version;

/// `crc` has seen the header of each block, unless the chunk has matches.
pub(super) fn checksum(header: ChunkHeader, mut crc: Hasher, body: &[u8], original: &[u8]) -> u32 {
    let header_bytes = header.to_bytes();
    if header.version == Version::Two {
        let hashes = [&header_bytes, body, original].map(XxHash3_64::oneshot);
        return XxHash3_64::oneshot(hashes.map(u64::to_le_bytes).as_flattened()) as u32;
    }
    if header.has_matches {
        crc.update(body);
    }
    crc.update(&header_bytes);
    crc.update(&header.position.to_le_bytes());
    crc.update(original);
    crc.finalize()
}
