//! The textbook algorithm: count the symbols' `frequencies`, put them all on a `heap`, join them
//! into a `tree`, and read the `code_table` off it. Compression builds every tree this way.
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
mod frequencies;
mod heap;
mod tree;

pub(crate) use code_lengths::{CodeLengths, TreeBuilder};
pub use code_table::{Code, CodeTable};
pub(crate) use frequencies::ByteFrequencies;
pub use frequencies::Frequencies;
pub use tree::{Node, Tree};
