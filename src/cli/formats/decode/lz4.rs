//! The two kinds of lz4 frame. lz4_flex decodes their blocks.

use std::hash::Hasher;

use lz4_flex::block::{decompress_into, decompress_into_with_dict};
use twox_hash::XxHash32;

use super::{
    Buffered, Member,
    buffered::little_endian,
    fault::{
        Fault, INVALID_DATA, INVALID_HEADER, WRONG_CHECKSUM, WRONG_HEADER_CHECKSUM, WRONG_LENGTH,
        check,
    },
};

/// The first bytes of a frame.
pub const SIGNATURE: &[u8] = b"\x04\x22\x4D\x18";
/// The first bytes of a frame of `lz4 -l`.
pub const LEGACY_SIGNATURE: &[u8] = b"\x02\x21\x4C\x18";

const HAS_DICTIONARY: u8 = 1;
const RESERVED: u8 = 1 << 1;
const HAS_CHECKSUM: u8 = 1 << 2;
const HAS_LENGTH: u8 = 1 << 3;
const HAS_BLOCK_CHECKSUMS: u8 = 1 << 4;
const INDEPENDENT_BLOCKS: u8 = 1 << 5;
/// The bit of a block's size that says it is not compressed.
const STORED: u64 = 1 << 31;

const WINDOW: usize = 64 << 10;
/// No byte of a block stands for more than this many.
const MOST_RATIO: usize = 255;
const LEGACY_BLOCK: usize = 8 << 20;
/// `LZ4_COMPRESSBOUND` of a legacy block. Every signature reads as a larger size.
const LEGACY_BOUND: usize = LEGACY_BLOCK + LEGACY_BLOCK / 255 + 16;

fn decompress(block: &[u8], window: &[u8], most: usize, piece: &mut Vec<u8>) -> Result<(), Fault> {
    let room = most.min(block.len() * MOST_RATIO);
    piece.reserve_exact(room);
    piece.resize(room, 0);
    let len = match window {
        [] => decompress_into(block, piece),
        _ => decompress_into_with_dict(block, piece, window),
    };
    // The piece is handed on even after an error, so it must hold nothing that was not decoded.
    piece.truncate(*len.as_ref().unwrap_or(&0));
    check(len.is_ok(), INVALID_DATA)
}

/// The decoder of a frame.
pub struct Frame {
    flags: u8,
    block_size: usize,
    stated_len: Option<u64>,
    len: u64,
    hasher: XxHash32,
    /// The last bytes, if blocks are linked.
    window: Vec<u8>,
}

impl Frame {
    /// Reads the header.
    pub fn open(source: &mut Buffered) -> Result<Self, Fault> {
        source.consume(SIGNATURE.len());
        let mut header = source.take(2)?.to_vec();
        let (flags, sizes) = (header[0], header[1]);
        let is_version_1 = flags >> 6 == 1 && flags & RESERVED == 0;
        check(is_version_1 && matches!(sizes, 0x40 | 0x50 | 0x60 | 0x70), INVALID_HEADER)?;
        let mut stated_len = None;
        if flags & HAS_LENGTH != 0 {
            header.extend(source.take(8)?);
            stated_len = Some(little_endian(&header[2..]));
        }
        if flags & HAS_DICTIONARY != 0 {
            header.extend(source.take(4)?);
        }
        let checksum = XxHash32::oneshot(0, &header) >> 8 & 0xFF;
        check(source.number(1)? == u64::from(checksum), WRONG_HEADER_CHECKSUM)?;
        if flags & HAS_DICTIONARY != 0 {
            return Err(Fault::Needs("a dictionary"));
        }
        // The values 4 to 7 stand for 64 KiB, 256 KiB, 1 MiB and 4 MiB.
        let block_size = 1 << (8 + 2 * (sizes >> 4));
        let hasher = XxHash32::with_seed(0);
        Ok(Self { flags, block_size, stated_len, len: 0, hasher, window: Vec::new() })
    }

    fn has(&self, flag: u8) -> bool {
        self.flags & flag != 0
    }
}

impl Member for Frame {
    fn step(&mut self, source: &mut Buffered, piece: &mut Vec<u8>) -> Result<bool, Fault> {
        let header = source.number(4)?;
        if header == 0 {
            if self.has(HAS_CHECKSUM) {
                check(source.number(4)? == u64::from(self.hasher.finish_32()), WRONG_CHECKSUM)?;
            }
            check(self.stated_len.is_none_or(|len| len == self.len), WRONG_LENGTH)?;
            return Ok(true);
        }
        let size = (header & !STORED) as usize;
        check(size <= self.block_size, INVALID_DATA)?;
        let checksum_len = if self.has(HAS_BLOCK_CHECKSUMS) { 4 } else { 0 };
        let (block, checksum) = source.take(size + checksum_len)?.split_at(size);
        let is_intact =
            checksum.is_empty() || checksum == XxHash32::oneshot(0, block).to_le_bytes();
        check(is_intact, "block checksum mismatch")?;
        if header & STORED != 0 {
            piece.extend_from_slice(block);
        } else {
            decompress(block, &self.window, self.block_size, piece)?;
        }
        self.len += piece.len() as u64;
        if self.has(HAS_CHECKSUM) {
            self.hasher.write(piece);
        }
        if !self.has(INDEPENDENT_BLOCKS) {
            self.window.extend_from_slice(&piece[piece.len().saturating_sub(WINDOW)..]);
            self.window.drain(..self.window.len().saturating_sub(WINDOW));
        }
        Ok(false)
    }
}

/// The decoder of a legacy frame, which has no checksum and no mark at its end.
pub struct Legacy;

impl Legacy {
    /// Reads the signature.
    pub fn open(source: &mut Buffered) -> Result<Self, Fault> {
        source.take(LEGACY_SIGNATURE.len()).map(|_| Self)
    }
}

impl Member for Legacy {
    fn step(&mut self, source: &mut Buffered, piece: &mut Vec<u8>) -> Result<bool, Fault> {
        let size = source.peek(4)?.get(..4).map(|size| little_endian(size) as usize);
        let Some(size @ 1..=LEGACY_BOUND) = size else { return Ok(true) };
        source.consume(4);
        decompress(source.take(size)?, &[], LEGACY_BLOCK, piece).map(|()| false)
    }
}
