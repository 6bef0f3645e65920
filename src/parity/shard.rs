//! One shard's bytes: a header that says where it belongs, and a masked payload.

use super::shape::{HEADER_LEN, LAST, Shape, UNIT};
use crate::{frame::MAGIC, kernel::array_at};

/// This byte stands where a stream has its version, so a huff without parity asks for a newer one.
const ENVELOPE: u8 = 0x50;
pub(crate) const SIGNATURE: [u8; 5] = [MAGIC[0], MAGIC[1], MAGIC[2], MAGIC[3], ENVELOPE];
/// The bytes of the header before its CRC.
pub(super) const FIELDS_LEN: usize = HEADER_LEN - 4;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Header {
    /// The same in all shards of an envelope.
    pub id: u32,
    /// The group's number in its envelope, and the shard's in its group.
    pub group: u32,
    pub index: usize,
    pub shape: Shape,
}

impl Header {
    /// The header that `bytes` begin with, if its fields are valid.
    pub(super) fn parse(bytes: &[u8]) -> Option<Self> {
        let bytes = bytes.get(..HEADER_LEN).filter(|bytes| bytes.starts_with(&SIGNATURE))?;
        let mut fields = &bytes[SIGNATURE.len()..];
        let mut number = |len: usize| {
            let field = fields.split_off(..len).expect("the header has all its fields");
            field.iter().rev().fold(0, |number, &byte| number << 8 | u32::from(byte))
        };
        let size_byte = number(1) as u8;
        let index = number(2) as usize;
        let group = number(3);
        let shape = Shape {
            payload: usize::from(size_byte & !LAST) * UNIT,
            is_last: size_byte & LAST != 0,
            len: number(3) as usize + 1,
            parity_count: number(2) as usize,
        };
        let header = Self { id: number(4), group, index, shape };
        (shape.is_valid() && index < shape.count()).then_some(header)
    }

    /// Where the shard stands in an intact group.
    pub(super) fn offset_in_group(self) -> u64 {
        (self.index * self.shape.shard_len()) as u64
    }

    pub(super) fn begins_envelope(self) -> bool {
        self.group == 0 && self.index == 0
    }

    /// Whether `bytes` begin with all of the shard that has this header, and its CRC is right.
    pub(super) fn is_intact(self, bytes: &[u8]) -> bool {
        let shard = bytes.get(..self.shape.shard_len());
        shard.is_some_and(|shard| crc(shard) == *array_at(shard, FIELDS_LEN))
    }

    pub(super) fn write(self, payload: &[u8], output: &mut Vec<u8>) {
        let start = output.len();
        output.extend(SIGNATURE);
        output.push(self.shape.to_byte());
        output.extend(&self.index.to_le_bytes()[..2]);
        output.extend(&self.group.to_le_bytes()[..3]);
        output.extend(&(self.shape.len - 1).to_le_bytes()[..3]);
        output.extend(&self.shape.parity_count.to_le_bytes()[..2]);
        output.extend(self.id.to_le_bytes());
        output.extend([0; 4]);
        output.extend(payload);
        let shard = &mut output[start..];
        mask(&mut shard[HEADER_LEN..], self.id);
        let crc = crc(shard);
        shard[FIELDS_LEN..HEADER_LEN].copy_from_slice(&crc);
    }
}

fn crc(shard: &[u8]) -> [u8; 4] {
    let mut hasher = crc32fast::Hasher::new();
    hasher.update(&shard[..FIELDS_LEN]);
    hasher.update(&shard[HEADER_LEN..]);
    hasher.finalize().to_le_bytes()
}

/// Masks or unmasks a payload. The signatures of a .huf that is stored inside then do not show.
pub(super) fn mask(payload: &mut [u8], id: u32) {
    for word in payload.as_chunks_mut::<4>().0 {
        *word = (u32::from_le_bytes(*word) ^ id).to_le_bytes();
    }
}
