//! A column as its distinct values, and an index for each row.

use std::hint::select_unpredictable;

use super::{Coding, ColumnData, text::append_entries};
use crate::{
    buffer::Buffer,
    kernel::dispatch,
    transform::{
        Content, Sections,
        columns::{
            integers::{self, LEAST_SMALL},
            layout::{Column, FIRST_ENTRY, NEW, SAME},
            sample::sample_rows,
        },
    },
};

#[derive(Default)]
pub(super) struct Dictionary {
    tails: Buffer,
}

/// The integer for a row that has `entry`, after one that has `previous`.
#[inline(always)]
fn index(entry: u32, previous: u32, is_new: bool) -> i64 {
    let known = select_unpredictable(entry == previous, SAME, i64::from(entry) + FIRST_ENTRY);
    select_unpredictable(is_new, NEW, known) + LEAST_SMALL
}

impl Coding for Dictionary {
    fn price(&mut self, column: &ColumnData<'_>) -> Option<u64> {
        let (distinct, spans) = (column.distinct?, column.spans);
        // Once five eighths of the values are new, LZ77 finds the others as well as an index would,
        // and their neighbours with them.
        if 8 * distinct.firsts.len() >= 5 * spans.len() {
            return None;
        }
        let indices = sample_rows(spans.len()).map(|row| {
            let entry = distinct.rows[row];
            let is_new = distinct.firsts[entry as usize].start() == spans[row].start();
            index(entry, distinct.rows[row - 1], is_new)
        });
        let entries = distinct.firsts.len() as u64 * column.stats.text_bits;
        Some(entries + column.scale(integers::price(column.kernel, indices)))
    }

    fn write(&mut self, column: &ColumnData<'_>, sections: &mut Sections) -> Column {
        let distinct = column.distinct.expect("it has a price");
        let tails = &mut self.tails;
        sections.push(Content::Text, |bytes| {
            append_entries(column.kernel, column.text, &distinct.firsts, bytes)
        });
        tails.clear();
        // The first row is new, so what it has as its previous entry does not matter.
        let (mut known, mut previous) = (0, 0);
        let mut batch = [0; 256];
        sections.push(Content::Heads, |heads| {
            dispatch!(column.kernel, |_simd| for rows in distinct.rows.chunks(batch.len()) {
                for (integer, &entry) in batch.iter_mut().zip(rows) {
                    *integer = index(entry, previous, entry == known);
                    known = known.max(entry + 1);
                    previous = entry;
                }
                integers::write(&batch[..rows.len()], heads, tails);
            })
        });
        sections.push(Content::Tails, |bytes| bytes.append(tails));
        Column::Dictionary
    }
}
