//! Writing lines, counts and names as GNU grep does.

use std::io::{self, Write};

use super::matcher::Matcher;
use crate::cli::args::{Printing, Shows};

/// GNU grep's usual colours.
const MATCH: &str = "01;31";
const NAME: &str = "35";
const NUMBER: &str = "32";
const SEPARATOR: &str = "36";

/// Where a line stands in its file.
#[derive(Clone, Copy)]
pub struct LinePosition {
    pub number: u64,
    pub offset: u64,
}

/// Why a line is printed.
#[derive(Clone, Copy, PartialEq)]
pub enum LineKind {
    Selected,
    Context,
}

/// Prints for one file.
pub struct Printer<'a, W> {
    pub output: W,
    pub printing: &'a Printing,
    pub name: &'a [u8],
    /// Whether the name goes before each line or count.
    pub shows_name: bool,
}

impl<W: Write> Printer<'_, W> {
    fn paint(&mut self, color: &str, text: &[u8]) -> io::Result<()> {
        if !self.printing.has_color {
            return self.output.write_all(text);
        }
        write!(self.output, "\x1B[{color}m\x1B[K")?;
        self.output.write_all(text)?;
        self.output.write_all(b"\x1B[m\x1B[K")
    }

    fn name_before(&mut self, separator: &[u8]) -> io::Result<()> {
        if self.shows_name {
            self.paint(NAME, self.name)?;
            if self.printing.ends_names_with_zero {
                self.output.write_all(b"\0")?;
            } else {
                self.paint(SEPARATOR, separator)?;
            }
        }
        Ok(())
    }

    /// What goes before a line, such as `a.log:12:345:` for its file, its number and its offset.
    fn prefix(&mut self, position: LinePosition, separator: &[u8]) -> io::Result<()> {
        self.name_before(separator)?;
        if self.printing.has_line_numbers {
            self.number_before(position.number, separator)?;
        }
        if self.printing.has_offsets {
            self.number_before(position.offset, separator)?;
        }
        Ok(())
    }

    fn number_before(&mut self, number: u64, separator: &[u8]) -> io::Result<()> {
        self.paint(NUMBER, number.to_string().as_bytes())?;
        self.paint(SEPARATOR, separator)
    }

    /// Prints a `line`, which comes without its end.
    pub fn line(
        &mut self,
        line: &[u8],
        position: LinePosition,
        kind: LineKind,
        matcher: &Matcher,
    ) -> io::Result<()> {
        let is_selected = kind == LineKind::Selected;
        let separator = if is_selected { b":" } else { b"-" };
        // With `-v`, it is the lines of context that have matches.
        let has_matches = is_selected != matcher.is_inverted;
        let is_only_matches = self.printing.shows == Shows::Matches;
        let shows_matches = has_matches && (is_only_matches || self.printing.has_color);
        let matches = shows_matches.then(|| matcher.matches(line)).into_iter().flatten();
        if is_only_matches {
            for found in matches {
                let offset = position.offset + found.start as u64;
                self.prefix(LinePosition { offset, ..position }, separator)?;
                self.paint(MATCH, &line[found])?;
                self.output.write_all(&[matcher.alphabet.line_end])?;
            }
            return Ok(());
        }
        self.prefix(position, separator)?;
        let mut done = 0;
        for found in matches {
            self.output.write_all(&line[done..found.start])?;
            done = found.end;
            self.paint(MATCH, &line[found])?;
        }
        self.output.write_all(&line[done..])?;
        self.output.write_all(&[matcher.alphabet.line_end])
    }

    /// The line between two groups of lines with context.
    pub fn gap(&mut self) -> io::Result<()> {
        self.paint(SEPARATOR, b"--")?;
        self.output.write_all(b"\n")
    }

    /// What is printed in place of the lines of a file that has `count` selected ones.
    pub fn summary(&mut self, count: u64) -> io::Result<()> {
        match (self.printing.shows, count) {
            (Shows::NameIfFound, 1..) | (Shows::NameIfNotFound, 0) => {
                self.paint(NAME, self.name)?;
                self.output.write_all(if self.printing.ends_names_with_zero {
                    b"\0"
                } else {
                    b"\n"
                })?;
            }
            (Shows::Count, _) => {
                self.name_before(b":")?;
                writeln!(self.output, "{count}")?;
            }
            _ => {}
        }
        self.output.flush()
    }
}
