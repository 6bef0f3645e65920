//! A stream: a magic number, independent checked chunks, and an end marker.
//!
//! `frame` is what surrounds the chunks, and `frame_reader` finds them again. `chunker` says where a
//! chunk ends, `planner` chooses a `chunk_plan` for it, `chunk_encoder` writes it, and
//! `chunk_decoder` reads it and compares its `checksum`. The other modules drive those: a
//! `Compressor` or `Decompressor` takes a whole input, in memory or on the threads of a `pipeline`,
//! an `Encoder` or `Decoder` is an adapter for `Write` or `Read`, and `salvage` reads past damage.

mod body;
mod checksum;
mod chunk_decoder;
mod chunk_encoder;
mod chunk_plan;
mod chunker;
mod compressor;
mod decoder;
mod decompressor;
mod encoder;
mod frame;
mod frame_reader;
mod inspector;
mod options;
mod pipeline;
mod planner;
mod salvage;
mod seekable;
mod sticky_error;

pub use compressor::{Compressor, compress, max_compressed_len};
pub use decoder::Decoder;
pub use decompressor::{Decompressor, decompress, decompress_with_limit};
pub use encoder::{AutoFinishEncoder, Encoder};
pub use frame::Sizes;
pub use inspector::{BlockInfo, Inspector};
pub use options::Options;
pub use salvage::Loss;
pub use seekable::SeekableDecoder;
