//! Taking the scanned pieces of a file in order: joining the lines that lie across them, counting,
//! and choosing the context.

use std::{
    collections::VecDeque,
    io::{self, Write},
    mem,
};

use anyhow::anyhow;
use memchr::{memchr, memchr_iter, memrchr_iter};

use super::{
    printer::{LineKind, LinePosition, Printer},
    scan::{Query, Scan},
};
use crate::cli::args::{BinaryFiles, Shows};

/// The longest line, and the most bytes that are held for `-B`. It bounds the memory of a search.
const MOST_HELD: usize = 128 << 20;
/// GNU grep reads this much at a time, and takes a file for binary from the first read that has a
/// zero byte. Doing the same prints the same lines before "binary file matches".
pub const GNU_READ_LEN: u64 = 96 << 10;

/// Why a file's search cannot go on.
pub enum Stop {
    /// Nothing more is wanted of it.
    Done,
    Output(io::Error),
    Input(anyhow::Error),
}

impl From<io::Error> for Stop {
    fn from(error: io::Error) -> Self {
        Self::Output(error)
    }
}

/// The latest lines that were not printed, which `-B` may yet ask for.
#[derive(Default)]
struct HeldLines {
    lines: VecDeque<(LinePosition, Vec<u8>)>,
    memory: usize,
}

impl HeldLines {
    /// What a line takes besides its bytes, roughly. Without it, empty lines would be unlimited.
    const OVERHEAD: usize = 64;

    /// Adds a `line`, and drops the oldest if there are then more than `most`.
    fn push(&mut self, position: LinePosition, line: &[u8], most: usize) -> Result<(), Stop> {
        self.lines.push_back((position, line.into()));
        self.memory += line.len() + Self::OVERHEAD;
        if self.lines.len() > most {
            self.pop();
        }
        if self.memory > MOST_HELD + Self::OVERHEAD {
            let most = MOST_HELD >> 20;
            return Err(Stop::Input(anyhow!("the lines for -B take more than {most} MiB")));
        }
        Ok(())
    }

    /// Removes the oldest line.
    fn pop(&mut self) -> Option<(LinePosition, Vec<u8>)> {
        let (position, line) = self.lines.pop_front()?;
        self.memory -= line.len() + Self::OVERHEAD;
        Some((position, line))
    }
}

/// Takes the pieces of one file in order, and gives their selected lines to the printer.
pub struct Selector<'a, W> {
    query: &'a Query,
    pub printer: Printer<'a, W>,
    /// The number of selected lines so far.
    pub count: u64,
    /// Whether a line was not printed because it is not text.
    pub has_binary_match: bool,
    /// Whether any file has had a selected line, so that the next group needs a gap before it.
    needs_gap: bool,
    /// The start of a line that has not ended.
    partial: Vec<u8>,
    /// Where the next whole line stands.
    next: LinePosition,
    /// The offset at which the last printed line ended.
    printed_to: Option<u64>,
    /// The offset from which the file counts as binary, once a zero byte has been seen.
    binary_from: Option<u64>,
    before: HeldLines,
    /// How many more lines to print as context after a selected one.
    after: usize,
}

impl<'a, W: Write> Selector<'a, W> {
    pub fn new(query: &'a Query, printer: Printer<'a, W>, needs_gap: bool) -> Self {
        Self {
            query,
            printer,
            count: 0,
            has_binary_match: false,
            needs_gap,
            partial: Vec::new(),
            next: LinePosition { number: 1, offset: 0 },
            printed_to: None,
            binary_from: None,
            before: HeldLines::default(),
            after: 0,
        }
    }

    /// How many bytes it has taken.
    pub fn position(&self) -> u64 {
        self.next.offset + self.partial.len() as u64
    }

    /// Scans the next piece and takes it.
    pub fn search(&mut self, piece: &[u8]) -> Result<(), Stop> {
        self.take(piece, self.query.scan(piece))
    }

    /// Takes the next `piece`, with what [`Query::scan`] found in it.
    pub fn take(&mut self, piece: &[u8], scan: Scan) -> Result<(), Stop> {
        if let Some(binary) = &scan.binary {
            let first_zero = self.position() + binary.first_zero as u64;
            let binary_from = first_zero - first_zero % GNU_READ_LEN;
            if self.query.binary_files == BinaryFiles::WithoutMatch {
                self.search(&piece[..binary_from.saturating_sub(self.position()) as usize])?;
                self.count = 0;
                return Err(Stop::Done);
            }
            self.binary_from.get_or_insert(binary_from);
        }
        let piece = scan.binary.as_ref().map_or(piece, |binary| &binary.text);
        // The bytes up to the piece's first end of a line complete the line that was begun before.
        if scan.lines.start > 0 {
            self.extend_line(&piece[..scan.lines.start - 1])?;
            self.end_line()?;
            self.take_lines(&piece[scan.lines.clone()], &scan)?;
        }
        self.extend_line(&piece[scan.lines.end..])?;
        Ok(self.printer.output.flush()?)
    }

    /// Ends the current line at the end of the file, or before `lost` bytes.
    pub fn interrupt(&mut self, lost: u64) -> Result<(), Stop> {
        let position = self.position() + lost;
        if !self.partial.is_empty() {
            self.end_line()?;
        }
        // Context does not reach across the lost bytes.
        self.next.offset = position;
        self.printed_to = None;
        self.before = HeldLines::default();
        self.after = 0;
        Ok(())
    }

    fn extend_line(&mut self, bytes: &[u8]) -> Result<(), Stop> {
        if self.partial.len() + bytes.len() > MOST_HELD {
            let offset = self.next.offset;
            let most = MOST_HELD >> 20;
            let error = anyhow!("the line at offset {offset} is longer than {most} MiB");
            return Err(Stop::Input(error));
        }
        self.partial.extend_from_slice(bytes);
        Ok(())
    }

    fn end_line(&mut self) -> Result<(), Stop> {
        let mut line = mem::take(&mut self.partial);
        line.push(self.query.line_end());
        self.take_lines(&line, &self.query.scan_lines(&line))
    }

    /// Takes a `text` of whole lines, in which `scan` has found the selected ones.
    fn take_lines(&mut self, text: &[u8], scan: &Scan) -> Result<(), Stop> {
        let mut done = 0;
        if !self.query.prints_lines {
            self.count = self.query.most.min(self.count + scan.count);
        }
        'stretches: for stretch in &scan.selected {
            self.take_unselected(&text[done..stretch.start as usize])?;
            done = stretch.start as usize;
            while done < stretch.end as usize {
                if self.count == self.query.most {
                    break 'stretches;
                }
                let line = first_line(&text[done..], self.query.line_end());
                self.take_selected(line)?;
                done += line.len() + 1;
            }
        }
        self.take_unselected(&text[done..])?;
        if self.count == self.query.most && self.after == 0 { Err(Stop::Done) } else { Ok(()) }
    }

    fn is_binary_at(&self, offset: u64) -> bool {
        self.binary_from.is_some_and(|from| offset >= from)
    }

    /// Prints a selected `line`, after any gap and context that are due before it.
    fn take_selected(&mut self, line: &[u8]) -> Result<(), Stop> {
        let context = self.printer.printing.context;
        self.count += 1;
        if self.is_binary_at(self.next.offset + line.len() as u64) {
            self.has_binary_match = true;
            return Err(Stop::Done);
        }
        let first = self.before.lines.front().map_or(self.next, |&(position, _)| position);
        if self.needs_gap && context.is_some() && self.printed_to != Some(first.offset) {
            self.printer.gap()?;
        }
        self.needs_gap = true;
        while let Some((position, line)) = self.before.pop() {
            self.print(&line, position, LineKind::Context)?;
        }
        self.after = context.unwrap_or_default().after;
        self.print_next(line, LineKind::Selected)
    }

    /// Takes lines that are not selected. It prints the first for `-A`, and holds the last for `-B`.
    fn take_unselected(&mut self, mut text: &[u8]) -> Result<(), Stop> {
        let line_end = self.query.line_end();
        while self.after > 0 && !text.is_empty() && !self.is_binary_at(self.next.offset) {
            let line = first_line(text, line_end);
            self.print_next(line, LineKind::Context)?;
            text = &text[line.len() + 1..];
            self.after -= 1;
        }
        let wanted = self.printer.printing.context.unwrap_or_default().before;
        let (skipped, held) = text.split_at(start_of_last_lines(text, wanted, line_end));
        self.advance(skipped);
        for line in held.split_inclusive(|&byte| byte == line_end) {
            let position = self.next;
            self.advance(line);
            self.before.push(position, &line[..line.len() - 1], wanted)?;
        }
        Ok(())
    }

    /// Moves past whole `lines`. Counting them takes time, so that is done only for `-n`.
    fn advance(&mut self, lines: &[u8]) {
        self.next.offset += lines.len() as u64;
        if self.printer.printing.has_line_numbers {
            self.next.number += memchr_iter(self.query.line_end(), lines).count() as u64;
        }
    }

    fn print_next(&mut self, line: &[u8], kind: LineKind) -> Result<(), Stop> {
        let position = self.next;
        self.next.number += 1;
        self.next.offset += line.len() as u64 + 1;
        self.print(line, position, kind)
    }

    fn print(&mut self, line: &[u8], position: LinePosition, kind: LineKind) -> Result<(), Stop> {
        let Query { matcher, binary_files, .. } = self.query;
        self.printed_to = Some(position.offset + line.len() as u64 + 1);
        // A line that is not valid UTF-8 counts as binary. With `-o` that does not matter, since
        // only the matches are printed, and they are made of whole characters.
        if matcher.alphabet.is_utf8
            && *binary_files != BinaryFiles::Text
            && self.printer.printing.shows != Shows::Matches
            && str::from_utf8(line).is_err()
        {
            self.has_binary_match = *binary_files == BinaryFiles::Binary;
            return Ok(());
        }
        Ok(self.printer.line(line, position, kind, matcher)?)
    }
}

/// Where the last `count` lines of a `text` of whole lines begin, or 0 if it has no more.
fn start_of_last_lines(text: &[u8], count: usize, line_end: u8) -> usize {
    if count == 0 {
        return text.len();
    }
    // Those lines have `count` ends, and begin after the one before these.
    memrchr_iter(line_end, text).nth(count).map_or(0, |at| at + 1)
}

/// The first line of `text`, without its end.
fn first_line(text: &[u8], line_end: u8) -> &[u8] {
    &text[..memchr(line_end, text).unwrap_or(text.len())]
}
