//! A zstd frame. libzstd verifies its checksum and its stated length.

use zstd::zstd_safe::{
    DCtx, DParameter, ErrorCode, InBuffer, OutBuffer, is_error_kind, zstd_sys::ZSTD_ErrorCode::*,
};

use super::{
    Buffered, Member, PIECE,
    fault::{Fault, INVALID_DATA, WRONG_CHECKSUM},
};

/// The first bytes of a frame.
pub const SIGNATURE: &[u8] = b"\x28\xB5\x2F\xFD";
/// The largest window that libzstd takes, as a power of two. That is `zstd --long=31`.
const MOST_WINDOW_LOG: u32 = if usize::BITS < 64 { 30 } else { 31 };

/// The decoder of a frame.
pub struct Frame {
    context: DCtx<'static>,
    memory: usize,
    decoded: usize,
}

impl Frame {
    /// Starts before the signature.
    pub fn new(memory: usize) -> Result<Self, Fault> {
        let mut context = DCtx::try_create().ok_or(Fault::Window)?;
        context.set_parameter(DParameter::WindowLogMax(MOST_WINDOW_LOG)).map_err(fault)?;
        Ok(Self { context, memory, decoded: 0 })
    }
}

impl Member for Frame {
    fn step(&mut self, source: &mut Buffered, piece: &mut Vec<u8>) -> Result<bool, Fault> {
        // The pages of a window are touched only as the data grows, so a short frame always fits.
        if self.decoded > self.memory && self.context.sizeof() > self.memory {
            return Err(Fault::Window);
        }
        let mut input = InBuffer::around(source.peek(1)?);
        piece.reserve(PIECE);
        let outcome = self.context.decompress_stream(&mut OutBuffer::around(piece), &mut input);
        let consumed = input.pos();
        source.consume(consumed);
        self.decoded = self.decoded.saturating_add(piece.len());
        match outcome.map_err(fault)? {
            0 => Ok(true),
            _ if consumed == 0 && piece.is_empty() => Err(Fault::Truncated),
            _ => Ok(false),
        }
    }
}

fn fault(code: ErrorCode) -> Fault {
    let is = |kind| is_error_kind(code, kind);
    if is(ZSTD_error_memory_allocation) || is(ZSTD_error_frameParameter_windowTooLarge) {
        Fault::Window
    } else if is(ZSTD_error_dictionary_wrong) {
        Fault::Needs("a dictionary")
    } else if is(ZSTD_error_checksum_wrong) {
        Fault::Damaged(WRONG_CHECKSUM)
    } else {
        Fault::Damaged(INVALID_DATA)
    }
}
