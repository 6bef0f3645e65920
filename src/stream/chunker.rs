//! Where chunks end. Every way of compressing asks here, so that all write the same bytes.

use super::options::Options;

/// What follows a [`Cut`] in the output.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Next {
    MoreChunks,
    End,
}

/// The input that is coded at a time. Only the last may be empty.
#[derive(Clone, Copy)]
pub(super) struct Cut {
    /// The bytes before it in its stream.
    pub position: u64,
    pub len: usize,
    pub next: Next,
}

/// Cuts one input into chunks.
pub(super) struct Chunker {
    /// The most bytes in a chunk.
    pub size: usize,
    position: u64,
}

impl Chunker {
    pub(super) fn new(options: &Options) -> Self {
        Self { size: options.chunk_len(), position: 0 }
    }

    /// Cuts a chunk off the front of `bytes`. They are at least [`Self::size`], unless they are
    /// being flushed or are the end of the input.
    pub(super) fn cut(&mut self, bytes: &[u8], is_end: bool) -> Cut {
        let len = bytes.len().min(self.size);
        let next = if is_end && len < self.size { Next::End } else { Next::MoreChunks };
        let cut = Cut { position: self.position, len, next };
        self.position += len as u64;
        cut
    }
}
