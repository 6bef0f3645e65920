//! Short blocks, for lanes and chunks too small to pay for an exact frequency table.
//!
//! Their tree comes from `rounded` counts in the header, or from a `built_in` table with no header
//! at all. Its canonical `codes` are packed one after another, as in the textbook, in a few
//! interleaved `streams`.

mod built_in;
mod built_in_counts;
mod codes;
mod plan;
pub(crate) mod rounded;
pub(super) mod streams;

pub(crate) use built_in::BuiltIn;
pub(super) use codes::{Codes, Lookup};
pub(super) use plan::ShortBlock;

/// The most bytes in a short block.
pub(super) const MAX_SHORT_LEN: usize = 32 << 10;
/// The longest code in one.
const MAX_DEPTH: u8 = 12;
/// How many codes are sure to fit the 57 bits that one read gives.
const CODES_PER_WORD: usize = 4;
