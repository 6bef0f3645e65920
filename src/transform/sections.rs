//! What a transform makes of a chunk, as the encoder has it and as a body lists it.

use std::ops::Range;

use super::columns::{Column, Section, sections_of};
use crate::{block::BuiltIn, buffer::Buffer, error::Damage, lz77, varint};

/// Listed sections may be this many times as long as their chunk.
pub(crate) const MAX_GROWTH: usize = 3;

/// What a section holds.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Content {
    Text,
    /// Text that repeats very much.
    Skeleton,
    /// Small numbers.
    Heads,
    /// The low bytes of large numbers.
    Tails,
}

impl Content {
    /// The table for the short blocks of such a section without LZ77.
    pub(crate) fn built_in(self) -> BuiltIn {
        match self {
            Self::Text | Self::Skeleton => BuiltIn::Literals,
            Self::Heads => BuiltIn::Classes,
            Self::Tails => BuiltIn::OtherNumbers,
        }
    }
}

/// The sections of a chunk. They need not be as long as the chunk.
#[derive(Default)]
pub(crate) struct Sections {
    /// What precedes their list in the body: the number of columns, and each one's coding.
    pub parameters: Buffer,
    pub bytes: Buffer,
    pub all: Vec<(Range<usize>, Content)>,
}

impl Sections {
    pub(crate) fn clear(&mut self) {
        self.parameters.clear();
        self.bytes.clear();
        self.all.clear();
    }

    /// Adds the section that `write` appends.
    #[inline(always)]
    pub(super) fn push(&mut self, content: Content, write: impl FnOnce(&mut Buffer)) {
        let start = self.bytes.len();
        write(&mut self.bytes);
        self.all.push((start..self.bytes.len(), content));
    }

    pub(super) fn are_within_limits(&self, chunk_len: usize) -> bool {
        self.bytes.len() <= MAX_GROWTH * chunk_len
            && self.all.iter().all(|(range, _)| range.len() <= lz77::MAX_LEN)
    }

    /// Appends a section's entry to the list.
    pub(crate) fn list(len: usize, has_matches: bool, list: &mut Buffer) {
        varint::write(2 * len as u64 + u64::from(has_matches), list);
    }
}

/// Where the sections of a chunk lie once they are decoded.
#[derive(Default)]
pub(crate) struct Layout {
    pub ranges: Vec<Range<usize>>,
    /// For each listed section, whether it has matches.
    pub has_matches: Vec<bool>,
    /// The bytes that undoing the transform needs after the sections.
    pub spare_len: usize,
    pub(super) columns: Vec<Column>,
}

impl Layout {
    pub(crate) fn clear(&mut self) {
        self.ranges.clear();
        self.has_matches.clear();
        self.spare_len = 0;
    }

    /// What each listed section is.
    pub(crate) fn listed(&self) -> impl Iterator<Item = (Section, Content)> {
        sections_of(&self.columns).take(self.has_matches.len())
    }

    pub(super) fn read_list(&mut self, body: &mut &[u8], chunk_len: usize) -> Result<(), Damage> {
        let mut start = 0;
        for _ in sections_of(&self.columns) {
            let entry = varint::split_off(body)?;
            let limit = (MAX_GROWTH * chunk_len).min(start + lz77::MAX_LEN) as u64;
            let found = start as u64 + entry / 2;
            if found > limit {
                return Err(Damage::SectionsTooLong { found, limit });
            } else if entry == 1 {
                return Err(Damage::Length {
                    field: "the length of a section with LZ77",
                    found: 0,
                    limit: lz77::MAX_LEN as u64,
                });
            }
            self.ranges.push(start..found as usize);
            self.has_matches.push(entry % 2 == 1);
            start = found as usize;
        }
        Ok(())
    }
}
