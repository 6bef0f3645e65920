//! A gzip member. zlib-rs verifies the header's CRC, the data's CRC and the length.

use flate2::{Decompress, FlushDecompress, Status};

use super::{
    Buffered, Member, PIECE,
    fault::{Fault, INVALID_DATA, WRONG_CHECKSUM, WRONG_HEADER_CHECKSUM, WRONG_LENGTH},
};

/// The first bytes of a member.
pub const SIGNATURE: &[u8] = b"\x1F\x8B";
const WINDOW_BITS: u8 = 15;

/// The decoder of a member.
pub struct Gzip(Decompress);

impl Gzip {
    /// Starts before the signature.
    pub fn new() -> Self {
        Self(Decompress::new_gzip(WINDOW_BITS))
    }
}

impl Member for Gzip {
    fn step(&mut self, source: &mut Buffered, piece: &mut Vec<u8>) -> Result<bool, Fault> {
        let input = source.peek(1)?;
        let before = self.0.total_in();
        piece.reserve(PIECE);
        let status = self.0.decompress_vec(input, piece, FlushDecompress::None);
        let status = status.map_err(|error| match error.message() {
            Some("incorrect data check") => Fault::Damaged(WRONG_CHECKSUM),
            Some("incorrect length check") => Fault::Damaged(WRONG_LENGTH),
            Some("header crc mismatch") => Fault::Damaged(WRONG_HEADER_CHECKSUM),
            _ => Fault::Damaged(INVALID_DATA),
        })?;
        let consumed = (self.0.total_in() - before) as usize;
        source.consume(consumed);
        match status {
            Status::StreamEnd => Ok(true),
            _ if consumed == 0 && piece.is_empty() => Err(Fault::Truncated),
            _ => Ok(false),
        }
    }
}
