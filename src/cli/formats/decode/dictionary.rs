//! The LZMA dictionary of xz, lzip and `.lzma`, kept within the memory.
//!
//! A decoder gets a dictionary that fits. It allocates that as the data grows, and one that is
//! smaller than stated serves until the data fills it.

use std::io::{self, ErrorKind};

use lzma_rust2::{Action, Status, StreamResult};

use super::{
    PIECE, Source,
    fault::{Fault, INVALID_DATA},
};

/// The size of a decoder's dictionary, and how much has gone into it.
pub struct Dictionary {
    stated: u32,
    /// The size to give the decoder.
    pub size: u32,
    decoded: u64,
}

impl Dictionary {
    /// The largest that fits in `memory`, up to the `stated` size.
    pub fn new(stated: u32, memory: usize) -> Self {
        let most = u32::try_from(memory).unwrap_or(u32::MAX).min(lzma_rust2::DICT_SIZE_MAX);
        Self { stated, size: stated.min(most), decoded: 0 }
    }

    /// Fills `piece` through `decode`, which returns how many bytes it wrote.
    pub fn fill(
        &mut self,
        piece: &mut Vec<u8>,
        decode: impl FnOnce(&mut [u8]) -> io::Result<usize>,
    ) -> Result<(), Fault> {
        let is_reduced = self.size < self.stated;
        let room = if is_reduced { u64::from(self.size) - self.decoded } else { u64::MAX };
        if room == 0 {
            return Err(Fault::Window(self.stated.into()));
        }
        piece.resize(room.min(PIECE as u64) as usize, 0);
        let len = decode(piece).map_err(|error| match error.kind() {
            ErrorKind::UnexpectedEof => Fault::Truncated,
            ErrorKind::OutOfMemory => Fault::Window(self.stated.into()),
            // Once a reduced dictionary is full, a far match looks like damage.
            _ if room <= PIECE as u64 => Fault::Window(self.stated.into()),
            _ => Fault::Damaged(INVALID_DATA),
        })?;
        piece.truncate(len);
        self.decoded += len as u64;
        Ok(())
    }

    /// Fills `piece` through a stream's `process`, and returns whether the stream has ended.
    pub fn step(
        &mut self,
        source: &mut Source,
        piece: &mut Vec<u8>,
        process: impl FnOnce(&[u8], &mut [u8], Action) -> io::Result<StreamResult>,
    ) -> Result<bool, Fault> {
        let input = source.peek(1)?;
        let action = if input.is_empty() { Action::Finish } else { Action::Run };
        let (mut consumed, mut ended) = (0, false);
        self.fill(piece, |output| {
            let result = process(input, output, action)?;
            (consumed, ended) = (result.bytes_consumed, result.status == Status::StreamEnd);
            Ok(result.bytes_produced)
        })?;
        source.consume(consumed);
        if ended || consumed > 0 || !piece.is_empty() { Ok(ended) } else { Err(Fault::Truncated) }
    }
}
