//! The textbook algorithm: count the symbols, build the tree with a heap, read off the codes.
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

mod code_table;
mod depths;
mod frequencies;
mod queue;
mod tree;

pub use code_table::{Code, CodeTable};
pub(crate) use depths::BlockTrees;
pub use frequencies::Frequencies;
pub use tree::{Node, Tree};
