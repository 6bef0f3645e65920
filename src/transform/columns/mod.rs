//! Columns, for a chunk that holds records: logs, tables and JSON.
//!
//! A field is like the same field of the line before, and unlike its neighbours, so each column
//! gets its own trees. A splitter in `split` finds the `span` of each field, `select` picks the
//! columns worth taking from their `sample`, and `encode` moves their fields out. What is left is
//! the skeleton, with a marker for each field. A column's `coding` is text, a dictionary, or
//! `integers` with a `pattern` to `print` them by, and the `layout` names it. `decode` copies the
//! skeleton, and takes the next of a column's `values` at each marker.
//!
//! The ideas are from CLP (templates and variables), Denum (numbers by shape), BtrBlocks (codings
//! by sample) and simdjson (bit masks).

mod coding;
mod decode;
mod encode;
mod integers;
mod layout;
mod pattern;
mod print;
mod sample;
mod select;
mod span;
mod split;
#[cfg(test)]
mod tests;
mod values;

pub(super) use decode::{ColumnDecoder, spare_len};
pub(super) use encode::ColumnEncoder;

pub use layout::Section;
pub(super) use layout::{Column, read_columns, sections_of};
pub(super) use split::detect;
pub(crate) use split::{MAX_SPLITTERS, Syntax};

/// Whether compression looks for logs, tables and JSON. Decompression needs no setting.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Columns {
    /// From level 5 up, code a chunk in columns where that saves at least a twentieth, or from
    /// level 10 about 1%.
    #[default]
    Auto,
    /// From level 1 up, code a chunk in columns where that saves anything.
    On,
    /// Code the bytes as they are.
    Off,
}

/// In the skeleton, this byte and a column's number stand for that column's next value.
const MARKER: u8 = 0xFF;
/// The byte after each entry. No field holds a newline.
const END_OF_ENTRY: u8 = b'\n';
