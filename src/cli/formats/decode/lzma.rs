//! A member of xz, lzip or `.lzma`. liblzma decodes all three, and verifies all that they state.

use liblzma::stream::{Action, Error, Status, Stream, TELL_UNSUPPORTED_CHECK};

use super::{
    Buffered, Member, PIECE,
    fault::{Fault, INVALID_DATA_OR_CHECKSUM, INVALID_HEADER},
};

/// The first bytes of an xz stream.
pub const XZ_SIGNATURE: &[u8] = b"\xFD7zXZ\0";
/// What may stand between two xz streams, any number of times.
pub const XZ_PADDING: &[u8] = &[0; 4];
/// The first bytes of an lzip member.
pub const LZIP_SIGNATURE: &[u8] = b"LZIP";

/// The decoder of a member.
pub struct Lzma {
    stream: Stream,
    memory: u64,
    /// Whether the stated window is larger than `memory`. Its pages are touched only as the data
    /// grows, so a short member is decoded all the same.
    is_window_too_large: bool,
}

impl Lzma {
    /// Starts before the signature of an xz stream.
    pub fn xz(memory: usize) -> Result<Self, Fault> {
        Self::new(memory, |limit| Stream::new_stream_decoder(limit, TELL_UNSUPPORTED_CHECK))
    }

    /// Starts before the signature of an lzip member.
    pub fn lzip(memory: usize) -> Result<Self, Fault> {
        Self::new(memory, |limit| Stream::new_lzip_decoder(limit, 0))
    }

    /// Starts before the header of a `.lzma` file, which has one member and no checksum.
    pub fn alone(memory: usize) -> Result<Self, Fault> {
        Self::new(memory, Stream::new_lzma_decoder)
    }

    fn new(memory: usize, start: fn(u64) -> Result<Stream, Error>) -> Result<Self, Fault> {
        let memory = memory as u64;
        Ok(Self { stream: start(memory)?, memory, is_window_too_large: false })
    }
}

impl Member for Lzma {
    fn step(&mut self, source: &mut Buffered, piece: &mut Vec<u8>) -> Result<bool, Fault> {
        if self.is_window_too_large && self.stream.total_out() > self.memory {
            return Err(Fault::Window);
        }
        let input = source.peek(1)?;
        let before = self.stream.total_in();
        piece.reserve(PIECE);
        let status = self.stream.process_vec(input, piece, Action::Run);
        let consumed = (self.stream.total_in() - before) as usize;
        source.consume(consumed);
        match status {
            Ok(Status::StreamEnd) => Ok(true),
            Ok(_) if consumed == 0 && piece.is_empty() => Err(Fault::Truncated),
            Ok(_) => Ok(false),
            Err(Error::MemLimit) => {
                self.is_window_too_large = true;
                self.stream.set_memlimit(u64::MAX)?;
                Ok(false)
            }
            Err(error) => Err(error.into()),
        }
    }
}

impl From<Error> for Fault {
    fn from(error: Error) -> Self {
        match error {
            Error::Mem | Error::MemLimit => Self::Window,
            Error::Format => Self::Damaged(INVALID_HEADER),
            Error::Options => Self::Needs("an unknown filter or option"),
            Error::UnsupportedCheck => Self::Needs("an unknown kind of checksum"),
            Error::Data | Error::NoCheck | Error::Program => {
                Self::Damaged(INVALID_DATA_OR_CHECKSUM)
            }
        }
    }
}
