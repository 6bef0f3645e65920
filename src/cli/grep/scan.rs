//! Finding the selected lines in one piece of a file. This needs no other piece, so any thread can
//! do it.

use std::ops::{ControlFlow, Range};

use memchr::{memchr, memchr_iter, memrchr};

use super::matcher::Matcher;
use crate::cli::args::BinaryFiles;

/// What is searched for.
pub struct Query {
    pub matcher: Matcher,
    /// The most lines to select in a file.
    pub most: u64,
    /// Whether lines are printed, and not only counted.
    pub prints_lines: bool,
    pub binary_files: BinaryFiles,
}

/// What was found in one piece.
#[derive(Default)]
pub struct Scan {
    /// Where the whole lines lie: from after the first end of a line to after the last.
    pub lines: Range<usize>,
    /// The stretches of selected lines, as offsets from `lines.start`. They are left out if lines
    /// are only counted.
    pub selected: Vec<Range<u32>>,
    /// The number of selected lines.
    pub count: u64,
    pub binary: Option<BinaryPiece>,
}

/// A piece with a zero byte, which makes its file binary.
pub struct BinaryPiece {
    pub first_zero: usize,
    /// The piece with a newline in place of each zero byte, which is how GNU grep reads it.
    pub text: Vec<u8>,
}

impl Query {
    /// The byte that ends a line.
    pub fn line_end(&self) -> u8 {
        self.matcher.alphabet.line_end
    }

    /// Scans the whole lines of a `piece`. Its first line is left out, since that may have begun
    /// in an earlier piece.
    pub fn scan(&self, piece: &[u8]) -> Scan {
        let mut binary = None;
        if self.binary_files != BinaryFiles::Text
            && self.line_end() != 0
            && let Some(first_zero) = memchr(0, piece)
        {
            let text = piece.iter().map(|&byte| if byte == 0 { b'\n' } else { byte }).collect();
            binary = Some(BinaryPiece { first_zero, text });
        }
        let text = binary.as_ref().map_or(piece, |binary| &binary.text);
        let start = memchr(self.line_end(), text).map_or(0, |at| at + 1);
        let end = memrchr(self.line_end(), text).map_or(0, |at| at + 1);
        let scan = self.scan_lines(&text[start..end]);
        Scan { lines: start..end, binary, ..scan }
    }

    /// As [`Self::scan`], for a `text` that has nothing but whole lines.
    pub fn scan_lines(&self, text: &[u8]) -> Scan {
        let mut scan = Scan { lines: 0..text.len(), ..Scan::default() };
        _ = self.matcher.select(text, |Range { start, end }| {
            scan.count += if self.matcher.is_inverted {
                memchr_iter(self.line_end(), &text[start..end]).count() as u64
            } else {
                1
            };
            if self.prints_lines {
                match scan.selected.last_mut() {
                    Some(last) if last.end == start as u32 => last.end = end as u32,
                    _ => scan.selected.push(start as u32..end as u32),
                }
            }
            if scan.count < self.most { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
        });
        scan
    }
}
