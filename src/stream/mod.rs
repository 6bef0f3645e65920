//! The public coders, which drive chunks through a stream.
//!
//! A `Compressor` or `Decompressor` takes a whole input, in memory or on the threads of a
//! `pipeline`. An `Encoder` or `Decoder` is an adapter for `Write` or `Read`, whose threads code a
//! `batch` within one call. All that decode get their chunks from the reader of `frames`, whose
//! `unwrapper` repairs what has parity.

mod batch;
mod compressor;
mod decoder;
mod decompressor;
mod encoder;
mod frames;
mod inspector;
mod pipeline;
mod read_ahead;
mod repair;
mod rewrap;
mod seekable;
mod sniff;
mod sticky_error;
mod threads;
mod unwrapper;

pub use compressor::{Compressor, compress, max_compressed_len};
pub use decoder::Decoder;
pub use decompressor::{Decompressor, decompress, decompress_with_limit};
pub use encoder::{AutoFinishEncoder, Encoder};
pub use inspector::{BlockInfo, ColumnInfo, Inspector, Summary};
pub use repair::repair;
pub use rewrap::rewrap;
pub use seekable::SeekableDecoder;
pub use sniff::{SNIFF_LEN, Sniffed, sniff};
