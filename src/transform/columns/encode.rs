//! From the fields of a chunk to its columns and its skeleton.

use super::{
    END_OF_ENTRY, MARKER,
    coding::Chooser,
    layout::Column,
    select::{Placement, Selection},
    split::{Field, Fields, Syntax},
};
use crate::{
    buffer::Buffer,
    kernel::{Kernel, array_at, array_at_mut, dispatch},
    lz77,
    transform::{Content, Sections},
};

/// The fields for which room in the skeleton is claimed at a time.
const FIELD_BATCH: usize = 1024;

/// The splitters that are tried on one text. Those that can agree, such as JSON's two where no key
/// recurs at another depth, are proposed one after the other, so only the latest is remembered.
#[derive(Default)]
pub(crate) struct Rivals {
    /// How many are still to come.
    left: usize,
    /// All that the latest one's sections depend on, besides the text.
    fields: Vec<Field>,
    is_free_form: bool,
}

impl Rivals {
    /// Starts on a text for which `count` splitters will be tried.
    pub(crate) fn expect(&mut self, count: usize) {
        self.left = count;
        self.fields.clear();
    }

    /// Takes in the next splitter's fields, and returns whether the one before had the same.
    fn repeats(&mut self, syntax: Syntax, fields: &[Field]) -> bool {
        let is_same = self.is_free_form == syntax.is_free_form() && self.fields == fields;
        self.left = self.left.saturating_sub(1);
        self.is_free_form = syntax.is_free_form();
        self.fields.clear();
        if self.left > 0 {
            self.fields.extend_from_slice(fields);
        }
        is_same
    }
}

/// Splits one chunk after another, reusing its memory.
#[derive(Default)]
pub(crate) struct ColumnEncoder {
    pub rivals: Rivals,
    fields: Fields,
    selection: Selection,
    chooser: Chooser,
}

impl ColumnEncoder {
    /// Fills `sections`. `None` if no column is worth taking out, or if a rival had these fields.
    pub(crate) fn apply(
        &mut self,
        kernel: Kernel,
        syntax: Syntax,
        text: &[u8],
        sections: &mut Sections,
    ) -> Option<()> {
        syntax.split(kernel, text, &mut self.fields);
        if self.rivals.repeats(syntax, self.fields.in_order()) {
            return None;
        }
        self.selection.select(&mut self.fields, text, syntax);
        if self.selection.taken.is_empty() {
            return None;
        }
        // Any bytes of the text that equal the marker are escaped, by making them the last column.
        let highest = dispatch!(kernel, |_simd| text.iter().fold(0, |most, &byte| byte.max(most)));
        let count = self.selection.taken.len() as u8;
        let escape_column = (highest == MARKER).then_some(count);
        sections.parameters.extend([count + u8::from(escape_column.is_some())]);
        for (number, &(column, stats)) in (0..count).zip(&self.selection.taken) {
            self.chooser.code(kernel, text, number, self.fields.column(column), stats, sections);
        }
        let Sections { parameters, bytes, all } = sections;
        let (fields, placements) = (&self.fields, &self.selection.placements);
        let mut start = bytes.len();
        let escapes = dispatch!(kernel, |_simd| write_skeleton(
            fields,
            placements,
            escape_column,
            text,
            bytes
        ));
        if escape_column.is_some() {
            // Only writing the skeleton counts them, so their section is then moved in front of it.
            let len = 2 * escapes;
            Column::Text.write(parameters);
            bytes.claim(len).as_chunks_mut().0.fill([MARKER, END_OF_ENTRY]);
            bytes[start..].rotate_right(len);
            all.push((start..start + len, Content::Text));
            start += len;
        }
        let middle = bytes.len().min(start + lz77::MAX_LEN);
        all.extend([start..middle, middle..bytes.len()].map(|range| (range, Content::Skeleton)));
        Some(())
    }
}

/// Appends the skeleton, and returns how many of its markers name the column of escaped bytes.
#[inline(always)]
fn write_skeleton(
    fields: &Fields,
    placements: &[Placement],
    escape_column: Option<u8>,
    text: &[u8],
    skeleton: &mut Buffer,
) -> usize {
    let (mut done, mut count) = (0, 0);
    let mut append_gap = |gap: &[u8], skeleton: &mut Buffer| match escape_column {
        None => skeleton.append(gap),
        Some(column) => {
            for piece in gap.split_inclusive(|&byte| byte == MARKER) {
                skeleton.append(piece);
                if piece.ends_with(&[MARKER]) {
                    skeleton.extend([column]);
                    count += 1;
                }
            }
        }
    };
    // A gap that may need escapes is appended by itself, so each field is then a batch.
    for batch in fields.in_order().chunks(if escape_column.is_some() { 1 } else { FIELD_BATCH }) {
        let taken = batch.iter().map(|field| (field.span, placements[usize::from(field.column)]));
        if escape_column.is_some()
            && matches!(placements[usize::from(batch[0].column)], Placement::Column(_))
        {
            append_gap(&text[done..batch[0].span.start()], skeleton);
            done = batch[0].span.start();
        }
        let start = skeleton.len();
        let mut used = 0;
        let room =
            skeleton.claim(batch[batch.len() - 1].span.start() - done + 2 * batch.len() + 32);
        for (span, placement) in taken {
            let Placement::Column(number) = placement else {
                done = if placement == Placement::Joined { span.end() } else { done };
                continue;
            };
            let gap = span.start() - done;
            let mut moved = 0;
            loop {
                *array_at_mut::<32>(room, used + moved) = *array_at(text, done + moved);
                moved += 32;
                if moved >= gap {
                    break;
                }
            }
            *array_at_mut(room, used + gap) = [MARKER, number];
            used += gap + 2;
            done = span.end();
        }
        skeleton.truncate(start + used);
    }
    append_gap(&text[done..], skeleton);
    count
}
