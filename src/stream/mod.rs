//! A stream: a magic number, independent checked chunks, and an end marker.
//!
//! `frame` is what surrounds the chunks, and `frame_reader` finds them again. `chunk_encoder` and
//! `chunk_decoder` code one. The other modules are the ways to drive them: in memory, on the
//! threads of a `pipeline`, or through `Read`, `Write` and `Seek`.

mod body;
mod chunk_decoder;
mod chunk_encoder;
mod compressor;
mod decoder;
mod decompressor;
mod encoder;
mod frame;
mod frame_reader;
mod inspector;
mod options;
mod pipeline;
mod seekable;

pub use compressor::{Compressor, compress};
pub use decoder::Decoder;
pub use decompressor::{Decompressor, decompress, decompress_with_limit};
pub use encoder::Encoder;
pub use inspector::{BlockInfo, Inspector};
pub use options::Options;
pub use seekable::SeekableDecoder;

/// The most original bytes in a chunk, and what the encoder puts in each but the last.
const CHUNK_LEN: usize = crate::block::MAX_LEN;

/// The sizes of the same data before and after compression.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Sizes {
    /// Bytes before compression.
    pub original: u64,
    /// Bytes after compression.
    pub compressed: u64,
}
