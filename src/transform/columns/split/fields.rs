//! The fields that a splitter has found: in the order of the text, and by column.

use std::{hint::select_unpredictable, mem, ops::Range};

use arrayvec::ArrayVec;

use crate::transform::columns::{
    sample::Stats,
    span::{LONGEST, Span},
};

/// Fields of any further columns stay in the skeleton.
pub(super) const MOST_COLUMNS: usize = 2048;
const NAME_SLOTS: usize = 4 * MOST_COLUMNS;
const MOST_PROBES: usize = 8;
/// More fields than this, or than one in two bytes, would cost more memory than they are worth.
const MOST_FIELDS: usize = 3 << 20;
/// A record that is cut off is looked for among this many fields at each end of the text.
const RECORD_FIELDS: usize = 128;
/// A column of fewer fields could not pay for its headers.
pub const MIN_ROWS: usize = 16;
/// A number that no column has.
const NO_COLUMN: u16 = u16::MAX;

#[derive(Clone, Copy, PartialEq)]
#[repr(C, packed(2))]
pub struct Field {
    pub span: Span,
    pub column: u16,
}

/// The fields of a chunk. They do not overlap, and none holds a newline.
#[derive(Default)]
pub struct Fields {
    in_order: Vec<Field>,
    /// The most fields that this text may have.
    most: usize,
    by_column: Vec<Span>,
    /// Where each column ends in `by_column`.
    ends: Vec<u32>,
    /// For each column, the column that always comes just before it, or else [`NO_COLUMN`].
    before: Vec<u16>,
    /// A hash table of the columns' names, with the number of each in the low bits.
    names: Vec<u64>,
    stats: Vec<Stats>,
    /// Room for the fields while they are divided.
    spare: Vec<Field>,
}

impl Fields {
    /// Starts on a text of `len` bytes.
    pub(super) fn clear(&mut self, len: usize) {
        self.in_order.clear();
        self.ends.clear();
        self.stats.clear();
        self.names.clear();
        self.names.resize(NAME_SLOTS.min(len.next_power_of_two() / 8).max(64), 0);
        self.most = (len / 2).min(MOST_FIELDS);
    }

    /// Offers each field to `divide`, which either pushes its parts or returns false.
    #[inline(always)]
    pub(super) fn divide(&mut self, mut divide: impl FnMut(Field, &mut Self) -> bool) {
        let old = mem::replace(&mut self.in_order, mem::take(&mut self.spare));
        self.in_order.clear();
        self.ends.fill(0);
        // Parts get only the room that the later fields leave.
        for (index, &field) in old.iter().enumerate() {
            if self.in_order.len() + old.len() - index >= self.most || !divide(field, self) {
                self.in_order.push(field);
            }
        }
        self.spare = old;
    }

    /// Sorts the fields by column, and samples the columns that are new.
    pub(super) fn finish(&mut self, text: &[u8]) {
        self.sort();
        for column in self.stats.len()..self.column_count() {
            self.stats.push(Stats::of(text, self.column(column)));
        }
    }

    pub fn stats(&self, column: usize) -> Stats {
        self.stats[column]
    }

    /// A counting sort, after which each column's cursor stands at its end.
    fn sort(&mut self) {
        self.before.clear();
        self.before.resize(self.ends.len(), 0);
        let before = &mut self.before[..];
        let mut last = NO_COLUMN;
        for &Field { column, .. } in &self.in_order {
            let count = &mut self.ends[usize::from(column)];
            let before = &mut before[usize::from(column)];
            *before = select_unpredictable((*count == 0) | (*before == last), last, NO_COLUMN);
            *count += 1;
            last = column;
        }
        self.drop_surplus_at_end();
        let mut start = 0;
        for cursor in &mut self.ends {
            start += mem::replace(cursor, start);
        }
        self.by_column.resize(self.in_order.len(), Span::default());
        for field in &self.in_order {
            let end = &mut self.ends[usize::from(field.column)];
            self.by_column[*end as usize] = field.span;
            *end += 1;
        }
    }

    /// Columns can be joined, or counted from each other, only if they have as many rows. But the
    /// fields usually end inside a record, whose first columns then have one row more than the
    /// others. This leaves those fields in the skeleton. `ends` holds each column's count.
    fn drop_surplus_at_end(&mut self) {
        let Self { in_order, ends: counts, before, .. } = self;
        let last = in_order.len().saturating_sub(RECORD_FIELDS)..in_order.len();
        let mut known: ArrayVec<_, RECORD_FIELDS> =
            in_order[last.clone()].iter().map(|field| counts[usize::from(field.column)]).collect();
        known.sort_unstable();
        for index in last.rev() {
            let count = &mut counts[usize::from(in_order[index].column)];
            if *count as usize > MIN_ROWS && known.binary_search(&(*count - 1)).is_ok() {
                *count -= 1;
                in_order.remove(index);
                if let Some(next) = in_order.get(index) {
                    before[usize::from(next.column)] = NO_COLUMN;
                }
            }
        }
    }

    /// Forgets the fields so far if they may be the end of a record that began before the text.
    /// They would put the rows of its last columns out of step with those of its first.
    pub(super) fn drop_cut_record(&mut self) {
        if self.in_order.len() < RECORD_FIELDS {
            self.in_order.clear();
        }
    }

    /// The same for records that are lines: forgets the first line's fields if it ends with the
    /// same column as the second line, but begins with another.
    pub(super) fn drop_cut_line(&mut self, text: &[u8]) {
        let first = &self.in_order[..self.in_order.len().min(2 * RECORD_FIELDS)];
        let mut lines = first.chunk_by(|a, b| !text[a.span.end()..b.span.start()].contains(&b'\n'));
        let last_column = |line: &[Field]| line[line.len() - 1].column;
        if let (Some(cut), Some(whole)) = (lines.next(), lines.next())
            && cut[0].column != whole[0].column
            && last_column(cut) == last_column(whole)
        {
            self.in_order.drain(..cut.len());
        }
    }

    /// The first of the `count` columns that have this name, unless there are too many.
    #[inline(always)]
    pub(super) fn columns_named(&mut self, name: u64, count: usize) -> Option<usize> {
        const NUMBER: u64 = MOST_COLUMNS as u64 - 1;
        let (name, mask) = (name | (NUMBER + 1), self.names.len() - 1);
        for probe in 0..MOST_PROBES {
            let slot = &mut self.names[((name >> 48) as usize + probe) & mask];
            if *slot ^ name <= NUMBER {
                return Some((*slot & NUMBER) as usize)
                    .filter(|first| first + count <= self.ends.len());
            } else if *slot == 0 {
                let first = Some(self.ends.len()).filter(|first| first + count <= MOST_COLUMNS)?;
                *slot = name & !NUMBER | first as u64;
                self.ends.resize(first + count, 0);
                return Some(first);
            }
        }
        None
    }

    #[inline(always)]
    pub(super) fn push_named(&mut self, start: usize, end: usize, name: u64) {
        if let Some(column) = self.columns_named(name, 1) {
            self.push(start, end, column);
        }
    }

    #[inline(always)]
    pub(super) fn push(&mut self, mut start: usize, end: usize, column: usize) {
        while self.in_order.len() < self.most {
            let len = (end - start).min(LONGEST);
            self.in_order.push(Field { span: Span::new(start, len), column: column as u16 });
            start += len;
            if start == end {
                break;
            }
        }
    }

    pub fn in_order(&self) -> &[Field] {
        &self.in_order
    }

    pub fn column_count(&self) -> usize {
        self.ends.len()
    }

    fn rows(&self, column: usize) -> Range<usize> {
        let start = column.checked_sub(1).map_or(0, |before| self.ends[before]);
        start as usize..self.ends[column] as usize
    }

    pub fn column(&self, column: usize) -> &[Span] {
        &self.by_column[self.rows(column)]
    }

    /// The column whose fields stand just before all those of `column`, and are as many.
    pub fn before(&self, column: usize) -> Option<usize> {
        let before = usize::from(self.before[column]);
        (before < self.ends.len() && self.rows(before).len() == self.rows(column).len())
            .then_some(before)
    }

    /// Extends each field of `first` to the end of the one in the same row of `second`.
    pub fn join(&mut self, first: usize, second: usize) {
        for (own, other) in self.rows(first).zip(self.rows(second)) {
            let start = self.by_column[own].start();
            self.by_column[own] = Span::new(start, self.by_column[other].end() - start);
        }
    }
}
