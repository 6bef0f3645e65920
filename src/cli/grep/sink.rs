//! Taking the scanned pieces of a file in order: joining the lines that lie across them, counting,
//! and choosing the context.

use std::{
    collections::VecDeque,
    io::{self, Write},
    mem,
};

use memchr::{memchr, memchr_iter, memrchr};

use super::{
    printer::{Place, Printer},
    scan::{Query, Scan},
};

/// The longest line, and the most bytes of context that are held before a line.
const MOST_HELD: usize = 128 << 20;
/// GNU grep reads this much at a time, and prints the lines before the first read with a zero byte.
const GREP_READS: u64 = 96 << 10;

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

pub struct Sink<'a, W> {
    query: &'a Query,
    pub printer: Printer<'a, W>,
    /// The selected lines so far, and whether one was held back because it is not text.
    pub count: u64,
    pub has_binary_match: bool,
    /// Whether any file has had a selected line, so that the next group needs a gap before it.
    needs_gap: bool,
    /// The start of a line that has not ended.
    partial: Vec<u8>,
    /// Where the next whole line stands, and where the last printed one ended.
    next: Place,
    printed_to: Option<u64>,
    /// Lines that end after this offset are not text.
    binary_from: u64,
    /// The latest lines that were not printed, and how many more to print as context.
    before: VecDeque<(Place, Vec<u8>)>,
    before_len: usize,
    after: usize,
}

impl<'a, W: Write> Sink<'a, W> {
    pub fn new(query: &'a Query, printer: Printer<'a, W>, needs_gap: bool) -> Self {
        let (count, has_binary_match, partial, printed_to, before, before_len, after) =
            Default::default();
        let (next, binary_from) = (Place { number: 1, offset: 0 }, u64::MAX);
        Self {
            query,
            printer,
            count,
            has_binary_match,
            needs_gap,
            partial,
            next,
            printed_to,
            binary_from,
            before,
            before_len,
            after,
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

    pub fn take(&mut self, piece: &[u8], scan: Scan) -> Result<(), Stop> {
        let piece = scan.binary.as_ref().map_or(piece, |(zero, text)| {
            self.binary_from =
                self.binary_from.min((self.position() + *zero as u64) / GREP_READS * GREP_READS);
            text
        });
        if scan.lines.start > 0 {
            self.hold(&piece[..scan.lines.start - 1])?;
            self.end_line()?;
            self.take_lines(&piece[scan.lines.clone()], &scan)?;
        }
        self.hold(&piece[scan.lines.end..])?;
        Ok(self.printer.output.flush()?)
    }

    /// Ends the current line at the end of the file, or before `lost` bytes.
    pub fn interrupt(&mut self, lost: u64) -> Result<(), Stop> {
        let position = self.position() + lost;
        if !self.partial.is_empty() {
            self.end_line()?;
        }
        (self.next.offset, self.printed_to, self.before_len, self.after) = (position, None, 0, 0);
        self.before.clear();
        Ok(())
    }

    fn hold(&mut self, bytes: &[u8]) -> Result<(), Stop> {
        if self.partial.len() + bytes.len() > MOST_HELD {
            let (offset, most) = (self.next.offset, MOST_HELD >> 20);
            return Err(Stop::Input(anyhow::anyhow!(
                "the line at offset {offset} is longer than {most} MiB"
            )));
        }
        self.partial.extend_from_slice(bytes);
        Ok(())
    }

    fn end_line(&mut self) -> Result<(), Stop> {
        let mut line = mem::take(&mut self.partial);
        line.push(b'\n');
        self.take_lines(&line, &self.query.scan_lines(&line))
    }

    fn take_lines(&mut self, text: &[u8], scan: &Scan) -> Result<(), Stop> {
        let mut done = 0;
        if !self.query.prints_lines {
            self.count = self.query.most.min(self.count + scan.count);
        }
        'stretches: for stretch in &scan.selected {
            self.pass(&text[done..stretch.start as usize])?;
            done = stretch.start as usize;
            while done < stretch.end as usize {
                if self.count == self.query.most {
                    break 'stretches;
                }
                let line = first_line(&text[done..]);
                self.select(line)?;
                done += line.len() + 1;
            }
        }
        self.pass(&text[done..])?;
        if self.count == self.query.most && self.after == 0 { Err(Stop::Done) } else { Ok(()) }
    }

    fn context(&self, own: Option<usize>) -> usize {
        own.or(self.printer.flags.context).filter(|_| self.query.prints_lines).unwrap_or(0)
    }

    fn select(&mut self, line: &[u8]) -> Result<(), Stop> {
        let flags = self.printer.flags;
        self.count += 1;
        if self.next.offset + line.len() as u64 >= self.binary_from {
            self.has_binary_match = true;
            return Err(Stop::Done);
        }
        let start = self.before.front().map_or(self.next.offset, |(place, _)| place.offset);
        if mem::replace(&mut self.needs_gap, true)
            && flags.has_context()
            && self.printed_to != Some(start)
        {
            self.printer.gap()?;
        }
        while let Some((place, line)) = self.before.pop_front() {
            self.print(&line, place, false)?;
        }
        (self.before_len, self.after) = (0, self.context(flags.after_context));
        self.print_next(line, true)
    }

    /// Takes lines that are not selected, and prints or keeps those that may be context.
    fn pass(&mut self, mut text: &[u8]) -> Result<(), Stop> {
        while self.after > 0 && !text.is_empty() && self.next.offset < self.binary_from {
            let line = first_line(text);
            self.print_next(line, false)?;
            (text, self.after) = (&text[line.len() + 1..], self.after - 1);
        }
        let (wanted, mut kept) = (self.context(self.printer.flags.before_context), text.len());
        for _ in 0..wanted {
            let Some(end) = kept.checked_sub(1) else { break };
            kept = memrchr(b'\n', &text[..end]).map_or(0, |at| at + 1);
        }
        self.advance(&text[..kept]);
        for line in text[kept..].split_inclusive(|&byte| byte == b'\n') {
            const PER_LINE: usize = 64;
            self.before.push_back((self.next, line[..line.len() - 1].into()));
            self.before_len += line.len() - 1 + PER_LINE;
            self.advance(line);
            let oldest = (self.before.len() > wanted).then(|| self.before.pop_front()).flatten();
            self.before_len -= oldest.map_or(0, |(_, line)| line.len() + PER_LINE);
            if self.before_len > MOST_HELD + PER_LINE {
                return Err(Stop::Input(anyhow::anyhow!(
                    "the lines for -B take more than {} MiB",
                    MOST_HELD >> 20
                )));
            }
        }
        Ok(())
    }

    fn advance(&mut self, lines: &[u8]) {
        self.next.offset += lines.len() as u64;
        if self.printer.flags.line_number {
            self.next.number += memchr_iter(b'\n', lines).count() as u64;
        }
    }

    fn print_next(&mut self, line: &[u8], is_selected: bool) -> Result<(), Stop> {
        let place = self.next;
        self.next =
            Place { number: place.number + 1, offset: place.offset + line.len() as u64 + 1 };
        self.print(line, place, is_selected)
    }

    fn print(&mut self, line: &[u8], place: Place, is_selected: bool) -> Result<(), Stop> {
        let Query { matcher, is_text, .. } = self.query;
        self.printed_to = Some(place.offset + line.len() as u64 + 1);
        // With `-o` only the matches are printed, and they are made of whole characters.
        if matcher.is_utf8
            && !is_text
            && !self.printer.flags.only_matching
            && str::from_utf8(line).is_err()
        {
            self.has_binary_match = true;
            return Ok(());
        }
        let matching = (is_selected != matcher.is_inverted).then_some(matcher);
        Ok(self.printer.line(line, place, is_selected, matching)?)
    }
}

/// Without its newline.
fn first_line(text: &[u8]) -> &[u8] {
    &text[..memchr(b'\n', text).unwrap_or(text.len())]
}
