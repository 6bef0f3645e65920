//! A bzip2 stream. The crate verifies the CRC of each block and that of the stream.

use bzip2::{Decompress, Status};

use super::{
    Buffered, Member, PIECE,
    fault::{Fault, INVALID_DATA_OR_CHECKSUM},
};

/// The first bytes of a stream.
pub const SIGNATURE: &[u8] = b"BZh";

/// The decoder of a stream.
pub struct Bzip2(Decompress);

impl Bzip2 {
    /// Starts before the signature.
    pub fn new() -> Self {
        Self(Decompress::new(false))
    }
}

impl Member for Bzip2 {
    fn step(&mut self, source: &mut Buffered, piece: &mut Vec<u8>) -> Result<bool, Fault> {
        let input = source.peek(1)?;
        let before = self.0.total_in();
        piece.reserve(PIECE);
        let status = self.0.decompress_vec(input, piece);
        let consumed = (self.0.total_in() - before) as usize;
        source.consume(consumed);
        match status {
            Err(_) => Err(Fault::Damaged(INVALID_DATA_OR_CHECKSUM)),
            Ok(Status::MemNeeded) => Err(Fault::Window),
            Ok(Status::StreamEnd) => Ok(true),
            Ok(_) if consumed == 0 && piece.is_empty() => Err(Fault::Truncated),
            Ok(_) => Ok(false),
        }
    }
}
