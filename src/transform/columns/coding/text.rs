//! A column as its values, one after another. LZ77 finds what they share.

use super::{Coding, ColumnData};
use crate::{
    buffer::Buffer,
    kernel::{Kernel, array_at, array_at_mut, dispatch},
    transform::{
        Content, Sections,
        columns::{END_OF_ENTRY, layout::Column, span::Span},
    },
};

/// About the bits of a match besides those of its distance in values.
const MATCH_BITS: u64 = 3;

pub(super) struct Text;

impl Coding for Text {
    fn price(&mut self, column: &ColumnData<'_>) -> Option<u64> {
        let (rows, stats) = (column.spans.len() as u64, column.stats);
        let new = column.distinct.map_or(rows, |distinct| distinct.firsts.len() as u64);
        // A run of one value takes one match.
        let changes = rows * stats.changes as u64 / stats.rows.max(1) as u64;
        let per_match = MATCH_BITS + u64::from(new.ilog2());
        Some(new * stats.text_bits + changes.saturating_sub(new) * per_match + (rows - changes))
    }

    fn write(&mut self, column: &ColumnData<'_>, sections: &mut Sections) -> Column {
        sections.push(Content::Text, |bytes| {
            append_entries(column.kernel, column.text, column.spans, bytes)
        });
        Column::Text
    }
}

/// Appends each value and the end of its entry.
pub(super) fn append_entries(kernel: Kernel, text: &[u8], spans: &[Span], entries: &mut Buffer) {
    let len = spans.iter().map(|span| span.len() + 1).sum::<usize>();
    let end = entries.len() + len;
    let room = entries.claim(len + 32);
    let mut used = 0;
    dispatch!(kernel, |_simd| for span in spans {
        for done in (0..=span.len()).step_by(32) {
            *array_at_mut::<32>(room, used + done) = *array_at(text, span.start() + done);
        }
        room[used + span.len()] = END_OF_ENTRY;
        used += span.len() + 1;
    });
    entries.truncate(end);
}
