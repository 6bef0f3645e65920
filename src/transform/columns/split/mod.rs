//! Where the fields are, and which column each belongs to. Nothing here is part of the format: what
//! a splitter does not understand stays in the skeleton, so it cannot be wrong, only poor.

mod delimited;
mod detect;
mod fastq;
mod json;
mod log;

pub(crate) use detect::detect;

use crate::kernel::{Kernel, dispatch};

/// No field lies in so many bytes at the end, so that all may be read in whole vectors.
const MARGIN: usize = 96;
/// Fields of any further columns stay in the skeleton.
const MOST_COLUMNS: usize = 2048;
const NAME_SLOTS: usize = 4 * MOST_COLUMNS;
/// A longer field is taken in pieces.
pub(super) const LONGEST: usize = (1 << 9) - 1;

/// Which splitter reads a chunk.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Syntax {
    Delimited(u8),
    /// The rows of SQL's `INSERT`, in brackets.
    Tuples,
    /// Whether the keys around a value's own key name its column too.
    Json {
        is_nested: bool,
    },
    Log,
    Fastq,
}

/// Where a field lies in its chunk.
#[derive(Clone, Copy, Default)]
pub(super) struct Span(u32);

impl Span {
    #[inline(always)]
    fn new(start: usize, len: usize) -> Self {
        Self((start * (LONGEST + 1) + len) as u32)
    }

    #[inline(always)]
    pub(super) fn start(self) -> usize {
        self.0 as usize / (LONGEST + 1)
    }

    #[inline(always)]
    pub(super) fn len(self) -> usize {
        self.0 as usize % (LONGEST + 1)
    }

    #[inline(always)]
    pub(super) fn end(self) -> usize {
        self.start() + self.len()
    }

    /// Up to `len` bytes just before it.
    pub(super) fn before(self, len: usize) -> Self {
        Self::new(self.start().saturating_sub(len), len.min(self.start()))
    }

    pub(super) fn of(self, text: &[u8]) -> &[u8] {
        &text[self.start()..][..self.len()]
    }
}

#[derive(Clone, Copy)]
#[repr(C, packed(2))]
pub(super) struct Field {
    pub span: Span,
    pub column: u16,
}

/// The fields of a chunk. They do not overlap, and none holds a newline.
#[derive(Default)]
pub(super) struct Fields {
    in_order: Vec<Field>,
    /// Denser fields would cost more memory than they are worth.
    most: usize,
    by_column: Vec<Span>,
    /// Where each column ends among those.
    ends: Vec<u32>,
    /// For each column, that of the field before each of its own, if that is always the same.
    before: Vec<u16>,
    /// A hash table of the columns' names, with the number of each in the low bits.
    names: Vec<u64>,
}

#[inline(always)]
fn mix(name: u64, part: u64) -> u64 {
    (name.rotate_left(25) ^ part).wrapping_mul(0xD6E8_FEB8_6659_FD93)
}

/// What ends the lines of `text` besides a newline: a carriage return, if it stands alone.
fn line_end(text: &[u8]) -> u8 {
    let start = &text[..text.len().min(4096)];
    if !start.contains(&b'\n') && start.contains(&b'\r') { b'\r' } else { b'\n' }
}

/// Where a field ends, less the zone if it is a time. Its digits would be the number's lowest.
#[inline(always)]
fn without_zone(text: &[u8], start: usize, end: usize) -> usize {
    if !(22..=35).contains(&(end - start)) || text[start + 13] != b':' {
        return end;
    }
    (end - 6..end - 2).find(|&at| matches!(text[at], b'+' | b'-')).unwrap_or(end)
}

impl Fields {
    pub(super) fn split(&mut self, kernel: Kernel, syntax: Syntax, text: &[u8]) {
        self.in_order.clear();
        self.ends.clear();
        self.names.clear();
        self.names.resize(NAME_SLOTS.min(text.len().next_power_of_two() / 8).max(64), 0);
        let end = text.len().saturating_sub(MARGIN);
        self.most = (text.len() / 2).min(3 << 20);
        match syntax {
            Syntax::Delimited(delimiter) => {
                dispatch!(kernel, |simd| delimited::split(simd, text, end, delimiter, self))
            }
            Syntax::Tuples => {
                dispatch!(kernel, |simd| delimited::split_tuples(simd, text, end, self))
            }
            Syntax::Json { is_nested } => {
                dispatch!(kernel, |simd| json::split(simd, text, end, is_nested, self))
            }
            Syntax::Log => dispatch!(kernel, |simd| log::split(simd, text, 0..end, self)),
            Syntax::Fastq => dispatch!(kernel, |simd| fastq::split(simd, text, end, self)),
        }
        self.sort();
    }

    /// A counting sort, after which each column's cursor stands at its end.
    fn sort(&mut self) {
        self.before.clear();
        self.before.resize(self.ends.len(), 0);
        let (before, mut last) = (&mut self.before[..], u16::MAX);
        for &Field { column, .. } in &self.in_order {
            let (count, before) =
                (&mut self.ends[usize::from(column)], &mut before[usize::from(column)]);
            *before =
                std::hint::select_unpredictable((*count == 0) | (*before == last), last, u16::MAX);
            (*count, last) = (*count + 1, column);
        }
        self.ends.iter_mut().fold(0, |start, end| start + std::mem::replace(end, start));
        self.by_column.resize(self.in_order.len(), Span::default());
        for field in &self.in_order {
            let end = &mut self.ends[usize::from(field.column)];
            self.by_column[*end as usize] = field.span;
            *end += 1;
        }
    }

    /// The first of the `count` columns that have this name, unless there are too many.
    #[inline(always)]
    fn columns_named(&mut self, name: u64, count: usize) -> Option<usize> {
        const NUMBER: u64 = MOST_COLUMNS as u64 - 1;
        let (name, mask) = (name | (NUMBER + 1), self.names.len() - 1);
        for probe in 0..8 {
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
    fn push_named(&mut self, start: usize, end: usize, name: u64) {
        self.columns_named(name, 1).inspect(|&column| self.push(start, end, column));
    }

    #[inline(always)]
    fn push(&mut self, mut start: usize, end: usize, column: usize) {
        while self.in_order.len() < self.most {
            let len = (end - start).min(LONGEST);
            self.in_order.push(Field { span: Span::new(start, len), column: column as u16 });
            start += len;
            if start == end {
                break;
            }
        }
    }

    pub(super) fn in_order(&self) -> &[Field] {
        &self.in_order
    }

    pub(super) fn column_count(&self) -> usize {
        self.ends.len()
    }

    fn rows(&self, column: usize) -> std::ops::Range<usize> {
        column.checked_sub(1).map_or(0, |before| self.ends[before] as usize)
            ..self.ends[column] as usize
    }

    pub(super) fn column(&self, column: usize) -> &[Span] {
        &self.by_column[self.rows(column)]
    }

    /// The column whose fields stand just before all those of `column`, and are as many.
    pub(super) fn before(&self, column: usize) -> Option<usize> {
        let before = usize::from(self.before[column]);
        (before < self.ends.len() && self.rows(before).len() == self.rows(column).len())
            .then_some(before)
    }

    /// Extends each field of `first` to the end of the one in the same row of `second`.
    pub(super) fn join(&mut self, first: usize, second: usize) {
        for (own, other) in self.rows(first).zip(self.rows(second)) {
            let start = self.by_column[own].start();
            self.by_column[own] = Span::new(start, self.by_column[other].end() - start);
        }
    }
}

/// Runs `$body` with `$at` at each byte before `$end` for which `$is_mark` holds.
macro_rules! for_each_mark {
    ($simd:expr, $text:expr, $end:expr, $is_mark:expr, |$at:ident| $body:block) => {
        for start in (0..$end).step_by($crate::kernel::STEP) {
            let mut marks =
                $crate::kernel::mask_of($simd, $crate::kernel::array_at($text, start), $is_mark);
            marks &= $crate::kernel::first_bits($end - start);
            while marks != 0 {
                let $at = start + marks.trailing_zeros() as usize;
                marks &= marks - 1;
                $body
            }
        }
    };
}
use for_each_mark;
