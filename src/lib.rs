//! A Huffman compressor that runs at the speed of copying, or with a level gets as small as zstd.
//!
//! ```
//! let packed = huff::compress(b"abracadabra");
//! assert_eq!(huff::decompress(&packed)?, b"abracadabra");
//! # Ok::<(), huff::Error>(())
//! ```
//!
//! | To | Use |
//! |---|---|
//! | code a slice | [`compress`], [`decompress`], [`decompress_with_limit`] |
//! | get as small as gzip or zstd | [`Options::level`] |
//! | code logs, tables and JSON by column | level 5 or more, or [`Options::columns`] |
//! | get smaller than xz | `Options::extreme`, with the feature `extreme` |
//! | find copies far apart, as in backups | [`Options::long`] |
//! | store only what has changed since an earlier version | [`Options::patch_from`] |
//! | reuse buffers, or use all cores | [`Compressor`], [`Decompressor`] |
//! | code into a slice of your own | [`Compressor::compress_into`], [`max_compressed_len`], [`Decompressor::decompress_into`] |
//! | wrap a writer or a reader | [`Encoder`], [`Decoder`] |
//! | work on each chunk on all cores, as `huff grep` does | [`Decompressor::for_each_chunk`] |
//! | read any part of a file | [`SeekableDecoder`] |
//! | write files that repair themselves | [`Options::parity`], [`Options::on_repair`], [`repair`] |
//! | add or remove parity without recoding | [`rewrap`] |
//! | tell huff's files from plain ones and other formats | [`sniff`] |
//! | get data back after damage | [`Decompressor::salvage_stream`], [`Decompressor::salvage_pieces`] |
//! | suit rsync and backup tools | [`Options::rsyncable`] |
//! | see sizes and headers without decoding | [`Inspector`] |
//! | share one tree between small messages | [`Table`] |
//! | build a tree and its codes | [`huffman`] |
//!
//! The source follows the data. `huffman` is the textbook algorithm, `block` packs the codes of one
//! tree, `lz77` finds matches, `sorting` is its rival, and each `transform` rearranges bytes so that they code better.
//! `chunk` chooses among those, `frame` has the headers and checksums, `parity` wraps the finished
//! bytes, `salvage` reads past damage, and `stream` has the public coders. `kernel` holds the SIMD
//! operations. `tests/layers.rs` says which part may use which.

mod base_id;
mod bits;
mod block;
mod buffer;
mod chunk;
mod error;
mod frame;
pub mod huffman;
mod kernel;
mod lookahead;
mod lz77;
mod options;
mod parity;
mod salvage;
mod sorting;
mod stream;
mod transform;
mod varint;
mod version;

pub use base_id::BaseId;
pub use block::{BlockKind, Lane, Table};
pub use error::{Damage, Error};
pub use frame::Sizes;
pub use kernel::Kernel;
pub use options::Options;
pub use salvage::{Loss, Piece};
pub use stream::{
    AutoFinishEncoder, BlockInfo, ColumnInfo, Compressor, Decoder, Decompressor, Encoder,
    Inspector, SNIFF_LEN, SeekableDecoder, Sniffed, Summary, compress, decompress,
    decompress_with_limit, max_compressed_len, repair, rewrap, sniff,
};
pub use transform::{Columns, Planes, Section, Transform, long::Base};

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;
