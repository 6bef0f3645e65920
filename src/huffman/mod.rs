//! The textbook algorithm: count the symbols' `frequencies`, put them all on a `heap`, join them
//! into a `tree`, read the `code_table` off it, and use that for `coding` symbols as bits and back.
//!
//! Compression builds every tree this way, and a shared [`Table`](crate::Table) takes the last two
//! steps too. Other blocks keep only the tree's `code_lengths`: `block/code_table.rs` regroups the
//! leaves of each depth, so that vector instructions can pack the same number of bits.
//!
//! A symbol is an index into a list of weights. For bytes that is the byte's value; any other
//! alphabet only needs numbering.
//!
//! ```
//! use huff::huffman::{CodeTable, Frequencies, Tree};
//!
//! let frequencies = Frequencies::of_bytes(b"abracadabra");
//! let tree = Tree::new(&frequencies);
//! let codes = CodeTable::new(&tree);
//!
//! assert_eq!(codes.code(b'a'.into()).unwrap().to_string(), "0");
//! assert_eq!(codes.code(b'r'.into()).unwrap().to_string(), "111");
//! assert_eq!(codes.total_bits(&frequencies), Some(23));
//! ```

mod code_lengths;
mod code_table;
mod coding;
mod frequencies;
mod heap;
#[cfg(test)]
mod tests;
mod tree;

pub(crate) use code_lengths::{CodeLengths, TreeBuilder};
pub use code_table::{Code, CodeTable};
pub(crate) use coding::{decode, encode};
pub(crate) use frequencies::ByteFrequencies;
pub use frequencies::Frequencies;
pub use tree::{Node, Tree};
