//! What any thread can do with one piece of a file: find the selected ones among its whole lines.

use std::{borrow::Cow, ops::Range};

use memchr::{memchr, memchr_iter, memrchr};

use super::matcher::Matcher;

/// What is searched for.
pub struct Query {
    pub matcher: Matcher,
    /// The most lines to select in a file.
    pub most: u64,
    /// Whether lines are printed, and not only counted.
    pub prints_lines: bool,
    /// Whether a zero byte is text like any other.
    pub is_text: bool,
}

#[derive(Default)]
pub struct Scan {
    /// Where the whole lines lie: from after the first newline to after the last.
    pub lines: Range<usize>,
    /// The selected ones, in stretches counted from the first whole line, if they are printed.
    pub selected: Vec<Range<u32>>,
    pub count: u64,
    /// Where the first zero byte is, and the piece with a newline for each, as GNU grep reads it.
    pub binary: Option<(usize, Vec<u8>)>,
}

impl Query {
    /// The first line of a `piece` may have begun in an earlier one, and is left out.
    pub fn scan(&self, piece: &[u8]) -> Scan {
        let zero = (!self.is_text).then(|| memchr(0, piece)).flatten();
        let end_line = |&byte: &u8| if byte == 0 { b'\n' } else { byte };
        let piece = zero.map_or(Cow::Borrowed(piece), |_| piece.iter().map(end_line).collect());
        let [start, end] =
            [memchr(b'\n', &piece), memrchr(b'\n', &piece)].map(|at| at.map_or(0, |at| at + 1));
        let scan = self.scan_lines(&piece[start..end]);
        Scan { lines: start..end, binary: zero.map(|at| (at, piece.into_owned())), ..scan }
    }

    /// As [`Self::scan`], for nothing but whole lines.
    pub fn scan_lines(&self, text: &[u8]) -> Scan {
        let mut scan = Scan { lines: 0..text.len(), ..Scan::default() };
        self.matcher.select(text, |Range { start, end }| {
            scan.count += memchr_iter(b'\n', &text[start..end]).count() as u64;
            match scan.selected.last_mut() {
                Some(last) if last.end == start as u32 => last.end = end as u32,
                _ => scan.selected.extend(self.prints_lines.then_some(start as u32..end as u32)),
            }
            scan.count < self.most
        });
        scan
    }
}
