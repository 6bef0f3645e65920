//! A zstd frame (RFC 8878). ruzstd computes the checksum but compares neither it nor the length.

use std::io::Read;

use ruzstd::decoding::{BlockDecodingStrategy, FrameDecoder};

use super::{
    Member, PIECE, Source,
    fault::{Fault, INVALID_DATA, INVALID_HEADER, WRONG_CHECKSUM, WRONG_LENGTH, check},
    source::little_endian,
};

/// The first bytes of a frame.
pub const SIGNATURE: &[u8] = b"\x28\xB5\x2F\xFD";

const HAS_CHECKSUM: u8 = 1 << 2;
const RESERVED: u8 = 1 << 3;
const SINGLE_SEGMENT: u8 = 1 << 5;

const LEAST_WINDOW_LOG: u32 = 10;
/// That of `zstd --long=31`.
const MOST_WINDOW_LOG: u32 = 31;
/// A window of this size has room for any block.
const BLOCK_LOG: u32 = 17;
const BLOCK_HEADER_LEN: usize = 3;
const RLE_BLOCK: u64 = 1;

/// The decoder of a frame.
pub struct Frame {
    decoder: FrameDecoder,
    has_checksum: bool,
    stated_len: Option<u64>,
    len: u64,
    /// The memory for the stated window, if the decoder was given a smaller one.
    unmet_need: Option<u64>,
}

/// ruzstd doubles its window as the data grows, and holds the old one while it fills the new.
fn memory_for(window: u64) -> u64 {
    window.checked_next_power_of_two().map_or(u64::MAX, |window| window / 2 * 3)
}

/// The window that a descriptor states.
fn window_size(descriptor: u8) -> u64 {
    let base = 1 << (LEAST_WINDOW_LOG + u32::from(descriptor >> 3));
    base + base / 8 * u64::from(descriptor & 7)
}

impl Frame {
    /// Reads the header.
    pub fn open(source: &mut Source, memory: usize) -> Result<Self, Fault> {
        source.consume(SIGNATURE.len());
        let flags = source.number(1)? as u8;
        check(flags & RESERVED == 0, INVALID_HEADER)?;
        let single_segment = flags & SINGLE_SEGMENT != 0;
        let window = if single_segment { None } else { Some(window_size(source.number(1)? as u8)) };
        if source.number([0, 1, 2, 4][usize::from(flags & 3)])? != 0 {
            return Err(Fault::Needs("a dictionary"));
        }
        let stated_len = match flags >> 6 {
            0 if !single_segment => None,
            1 => Some(source.number(2)? + 256),
            log => Some(source.number(1 << log)?),
        };
        let window = window.into_iter().chain(stated_len).min().unwrap_or(0);

        // The decoder is told of a window that fits, which serves until the data outgrows it.
        let mut log = BLOCK_LOG;
        while 1 << log < window && log < MOST_WINDOW_LOG && memory_for(2 << log) <= memory as u64 {
            log += 1;
        }
        let header = [flags & HAS_CHECKSUM, ((log - LEAST_WINDOW_LOG) << 3) as u8];
        // A decoder that is used again would allocate its whole window at once.
        let mut decoder = FrameDecoder::new();
        decoder.set_max_window_size(1 << log);
        decoder.init(SIGNATURE.chain(&header[..])).map_err(|_| Fault::Damaged(INVALID_HEADER))?;
        let unmet_need = (1 << log < window).then(|| memory_for(window));
        Ok(Self {
            decoder,
            has_checksum: flags & HAS_CHECKSUM != 0,
            stated_len,
            len: 0,
            unmet_need,
        })
    }

    fn decode_block(&mut self, source: &mut Source) -> Result<(), Fault> {
        let header = source.peek(BLOCK_HEADER_LEN)?.get(..BLOCK_HEADER_LEN);
        let header = little_endian(header.ok_or(Fault::Truncated)?);
        let (is_last, kind, size) = (header & 1 == 1, header >> 1 & 3, header as usize >> 3);
        check(size <= 1 << BLOCK_LOG, INVALID_DATA)?;
        let body_len = if kind == RLE_BLOCK { 1 } else { size };
        let checksum_len = if is_last && self.has_checksum { 4 } else { 0 };
        let block = source.take(BLOCK_HEADER_LEN + body_len + checksum_len)?;
        let decoded = self.decoder.decode_blocks(block, BlockDecodingStrategy::UptoBlocks(1));
        // Until the frame ends, the decoder offers only the bytes that have left its window.
        let outgrown = !self.decoder.is_finished() && self.decoder.can_collect() > 0;
        match self.unmet_need {
            Some(need) if outgrown => Err(Fault::Window(need)),
            _ => check(decoded.is_ok(), INVALID_DATA),
        }
    }
}

impl Member for Frame {
    fn step(&mut self, source: &mut Source, piece: &mut Vec<u8>) -> Result<bool, Fault> {
        if self.decoder.can_collect() > 0 {
            piece.resize(self.decoder.can_collect().min(PIECE), 0);
            self.decoder.read_exact(piece).map_err(|_| Fault::Damaged(INVALID_DATA))?;
            self.len += piece.len() as u64;
            return Ok(false);
        }
        if !self.decoder.is_finished() {
            return self.decode_block(source).map(|()| false);
        }
        check(self.stated_len.is_none_or(|len| len == self.len), WRONG_LENGTH)?;
        let stored = self.decoder.get_checksum_from_data();
        check(
            stored.is_none() || stored == self.decoder.get_calculated_checksum(),
            WRONG_CHECKSUM,
        )?;
        Ok(true)
    }
}
