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
mod health;
mod inspector;
mod options;
mod pipeline;
mod seekable;

pub use compressor::{Compressor, compress, max_compressed_len};
pub use decoder::Decoder;
pub use decompressor::{Decompressor, decompress, decompress_with_limit};
pub use encoder::{AutoFinishEncoder, Encoder};
pub use frame::Sizes;
pub use inspector::{BlockInfo, Inspector};
pub use options::Options;
pub use seekable::SeekableDecoder;
