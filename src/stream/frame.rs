//! What surrounds the chunks' bodies: the magic number, chunk headers and the end marker.

use crc32fast::Hasher;

use super::CHUNK_LEN;
use crate::{Transform, buffer::Buffer, varint};

pub(super) const MAGIC: [u8; 4] = *b"\x89HUF";
pub(super) const VERSION: u8 = 1;

/// The first byte of an end marker. Any other value begins a chunk and names its transform.
pub(super) const END: u8 = 0;
pub(super) const PLAIN: u8 = 1;
pub(super) const PLANES: u8 = 2;
pub(super) const REPEATS: u8 = 3;
pub(super) const REPEATS_IN_PLANES: u8 = 4;

/// Room for a chunk of stored blocks and their headers.
pub(super) const MAX_BODY_LEN: usize = CHUNK_LEN + 4096;

pub(super) fn write_start(output: &mut Buffer) {
    output.append(&MAGIC);
    output.append(&[VERSION]);
}

pub(super) fn write_end(total_len: u64, output: &mut Buffer) {
    let mut marker = vec![END];
    varint::write(total_len, &mut marker);
    output.append(&marker);
}

/// A chunk's header, up to its checksum.
#[derive(Clone, Copy)]
pub(super) struct ChunkHeader {
    pub transform: Option<Transform>,
    pub has_repeats: bool,
    pub len: usize,
    pub body_len: usize,
}

impl ChunkHeader {
    /// A header has only one valid form, so these are also the bytes that it was read from.
    pub(super) fn to_bytes(self) -> Vec<u8> {
        let mut bytes = match (self.transform, self.has_repeats) {
            (None, false) => vec![PLAIN],
            (None, true) => vec![REPEATS],
            (Some(transform), false) => vec![PLANES, transform.to_byte()],
            (Some(transform), true) => vec![REPEATS_IN_PLANES, transform.to_byte()],
        };
        varint::write(self.len as u64, &mut bytes);
        varint::write(self.body_len as u64, &mut bytes);
        bytes
    }

    /// Completes the checksum of a chunk whose block headers `hasher` has seen, or with repeats its
    /// whole body.
    ///
    /// The position catches chunks that were swapped, repeated or dropped. The rest is covered
    /// because a changed count or distance need not change the decoded bytes.
    pub(super) fn checksum(
        self,
        mut hasher: Hasher,
        position_in_stream: u64,
        original: &[u8],
    ) -> u32 {
        hasher.update(&self.to_bytes());
        hasher.update(&position_in_stream.to_le_bytes());
        hasher.update(original);
        hasher.finalize()
    }
}
