//! From the fields of a chunk to its columns and its skeleton.

use super::{
    END_OF_ENTRY, MARKER,
    dictionary::{Dictionary, append_entry},
    layout::Column,
    numbers::{NumberEncoder, has_repeats, looks_numeric},
    select::{Fate, Selection},
    split::{Fields, Syntax},
};
use crate::{
    block::ideal_bits,
    buffer::Buffer,
    kernel::{Kernel, array_at, array_at_mut, dispatch},
    lz77,
    transform::{Content, Sections},
};

/// Splits one chunk after another, reusing its memory.
#[derive(Default)]
pub(crate) struct ColumnEncoder {
    fields: Fields,
    selection: Selection,
    dictionary: Dictionary,
    numbers: NumberEncoder,
    parts: [Buffer; 4],
}

impl ColumnEncoder {
    /// Fills `sections`. `None` if no column is worth taking out.
    pub(crate) fn apply(
        &mut self,
        kernel: Kernel,
        syntax: Syntax,
        text: &[u8],
        sections: &mut Sections,
    ) -> Option<()> {
        self.fields.split(kernel, syntax, text);
        self.selection.select(&mut self.fields, text, syntax == Syntax::Log);
        self.selection.taken.first()?;
        // The bytes of the text that look like a marker are a column too.
        let highest = dispatch!(kernel, |_simd| text.iter().fold(0, |most, &byte| byte.max(most)));
        let count = self.selection.taken.len() as u8;
        let strays = (highest == MARKER).then_some(count);
        sections.parameters.extend([count + u8::from(strays.is_some())]);
        self.numbers.begin_chunk();
        for number in 0..self.selection.taken.len() {
            let column = self.code_column(kernel, text, number);
            column.write(&mut sections.parameters);
            for (&(_, content), part) in column.sections().iter().zip(&self.parts) {
                sections.push(content, part);
            }
        }
        let (Sections { parameters, bytes, all }, fates) = (sections, &self.selection.fates);
        let mut start = bytes.len();
        let count =
            dispatch!(kernel, |_simd| write_skeleton(&self.fields, fates, strays, text, bytes));
        if strays.is_some() {
            Column::Text.write(parameters);
            bytes.claim(2 * count).as_chunks_mut().0.fill([MARKER, END_OF_ENTRY]);
            bytes[start..].rotate_right(2 * count);
            all.push((start..start + 2 * count, Content::Text));
            start += 2 * count;
        }
        let middle = bytes.len().min(start + lz77::MAX_LEN);
        all.extend([start..middle, middle..bytes.len()].map(|range| (range, Content::Skeleton)));
        Some(())
    }

    /// Fills `parts` with the sections of the coding that suits a column.
    fn code_column(&mut self, kernel: Kernel, text: &[u8], number: usize) -> Column {
        let Self { fields, dictionary, numbers, parts, .. } = self;
        let spans = fields.column(self.selection.taken[number]);
        let clear = |parts: &mut [Buffer; 4]| parts.iter_mut().for_each(Buffer::clear);
        // A longer column has only a digit or two in each row, and as `i64`s would take several
        // times the chunk's memory.
        let is_numeric = spans.len() <= (text.len() / 4).max(1 << 18) && looks_numeric(text, spans);
        let mut write_dictionary = |dictionary: &mut Dictionary| {
            clear(parts);
            dispatch!(kernel, |simd| dictionary.write(simd, text, (spans, is_numeric), parts))
        };
        let is_tried = !is_numeric || has_repeats(text, spans);
        let mut entries = is_tried.then(|| write_dictionary(dictionary)).flatten();
        let choice = is_numeric
            .then(|| numbers.choose(kernel, text, spans, entries.map(|_| &*dictionary)))
            .flatten();
        if choice.is_none() && !is_tried {
            entries = write_dictionary(dictionary);
        }
        let bits = || {
            4 * parts[0].len() as u64
                + ideal_bits(kernel, &parts[1])
                + ideal_bits(kernel, &parts[2])
        };
        let is_better = |entries: usize| match choice {
            Some(choice) => choice.bits > spans.len() as u64 && bits() < choice.bits,
            // Where most values are new, LZ77 finds the others as well as an index would.
            None => 8 * entries < 5 * spans.len(),
        };
        if entries.is_some_and(is_better) {
            return Column::Dictionary;
        }
        clear(parts);
        if let Some(choice) = choice {
            numbers.write(kernel, number as u8, choice.origin, parts);
            return Column::Numbers(choice.origin);
        }
        dispatch!(kernel, |_simd| spans.iter().for_each(|&span| append_entry(
            text,
            span,
            &mut parts[0]
        )));
        Column::Text
    }
}

/// Appends the skeleton, and returns how many of its markers stand for `strays`.
#[inline(always)]
fn write_skeleton(
    fields: &Fields,
    fates: &[Fate],
    strays: Option<u8>,
    text: &[u8],
    skeleton: &mut Buffer,
) -> usize {
    let (mut done, mut count) = (0, 0);
    let mut append_gap = |gap: &[u8], skeleton: &mut Buffer| match strays {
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
    for batch in fields.in_order().chunks(if strays.is_some() { 1 } else { 1024 }) {
        let taken = batch.iter().map(|field| (field.span, fates[usize::from(field.column)]));
        if strays.is_some() && matches!(fates[usize::from(batch[0].column)], Fate::Taken(_)) {
            append_gap(&text[done..batch[0].span.start()], skeleton);
            done = batch[0].span.start();
        }
        let (start, mut used) = (skeleton.len(), 0);
        let room =
            skeleton.claim(batch[batch.len() - 1].span.start() - done + 2 * batch.len() + 32);
        for (span, fate) in taken {
            let Fate::Taken(number) = fate else {
                done = if fate == Fate::Joined { span.end() } else { done };
                continue;
            };
            let (gap, mut moved) = (span.start() - done, 0);
            loop {
                *array_at_mut::<32>(room, used + moved) = *array_at(text, done + moved);
                moved += 32;
                if moved >= gap {
                    break;
                }
            }
            *array_at_mut(room, used + gap) = [MARKER, number];
            (used, done) = (used + gap + 2, span.end());
        }
        skeleton.truncate(start + used);
    }
    append_gap(&text[done..], skeleton);
    count
}
