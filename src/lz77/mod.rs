//! LZ77: bytes that stood earlier in the chunk are replaced by a match, a length and a distance.
//!
//! The `matcher` runs a parser: `greedy`, which has its own hash tables, or `lazy` or `optimal`,
//! which take candidates from the match finder in `hash_tables`. The parser gives its matches to
//! the `writer`, which spells each as a `token` and some more fields, and puts each field in a
//! `lane` of whole bytes. `decode` turns the lanes back into the bytes.

mod anchors;

mod decode;

mod greedy;
mod hash_tables;
mod lane;
mod lazy;
mod match_length;
mod matcher;
mod optimal;

#[cfg(test)]
mod tests;

mod token;
mod writer;

pub(crate) use anchors::{HASHED, for_each_anchor};
pub(crate) use decode::{OUTPUT_SPARE, SPARE, decode};
pub(crate) use greedy::GreedyParams;
pub(crate) use hash_tables::TableParams;

pub(crate) use lane::{LaneLengths, MAX_LENGTHS_LEN};
pub(crate) use match_length::{common_prefix, common_suffix};
pub(crate) use matcher::{Matcher, Parser, Parsers};
pub(crate) use optimal::Margins;

pub(crate) use writer::Lanes;

/// The most bytes that are parsed at once. A hash table's entry holds a position among them.
pub(crate) const MAX_LEN: usize = 8 << 20;

/// Which of a pair of minimum match lengths applies.
#[derive(Clone, Copy)]
struct MatchLengths(usize);

impl MatchLengths {
    /// For binary data and very small chunks, where short matches pay.
    const SHORT: Self = Self(0);
    /// For text. Its literals are cheap, so a match must be longer to beat them.
    const LONG: Self = Self(1);

    #[inline(always)]
    fn pick(self, pair: &[usize; 2]) -> usize {
        pair[self.0]
    }
}
