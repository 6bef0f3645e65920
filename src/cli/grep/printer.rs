//! Writing lines, counts and names as GNU grep does.

use std::io::{self, Write};

use super::matcher::Matcher;
use crate::cli::args::Printing;

/// GNU grep's usual colours.
const MATCH: &str = "01;31";
const NAME: &str = "35";
const NUMBER: &str = "32";
const SEPARATOR: &str = "36";

/// Where a line stands in its file.
#[derive(Clone, Copy)]
pub struct Place {
    pub number: u64,
    pub offset: u64,
}

/// Prints for one file.
pub struct Printer<'a, W> {
    pub output: W,
    pub flags: &'a Printing,
    pub has_color: bool,
    pub name: &'a [u8],
    /// Whether the name goes before each line or count.
    pub shows_name: bool,
}

impl<W: Write> Printer<'_, W> {
    fn paint(&mut self, color: &str, text: &[u8]) -> io::Result<()> {
        if !self.has_color {
            return self.output.write_all(text);
        }
        write!(self.output, "\x1B[{color}m\x1B[K")?;
        self.output.write_all(text)?;
        self.output.write_all(b"\x1B[m\x1B[K")
    }

    fn name_before(&mut self, separator: &[u8]) -> io::Result<()> {
        if self.shows_name {
            self.paint(NAME, self.name)?;
            if self.flags.null {
                self.output.write_all(b"\0")
            } else {
                self.paint(SEPARATOR, separator)
            }?;
        }
        Ok(())
    }

    fn head(&mut self, place: Place, separator: &[u8]) -> io::Result<()> {
        self.name_before(separator)?;
        let numbers =
            [(self.flags.line_number, place.number), (self.flags.byte_offset, place.offset)];
        for (_, number) in numbers.into_iter().filter(|&(is_wanted, _)| is_wanted) {
            self.paint(NUMBER, number.to_string().as_bytes())?;
            self.paint(SEPARATOR, separator)?;
        }
        Ok(())
    }

    /// Prints a `line`, which comes without its newline. `matcher` is given if the line matches.
    pub fn line(
        &mut self,
        line: &[u8],
        place: Place,
        is_selected: bool,
        matcher: Option<&Matcher>,
    ) -> io::Result<()> {
        let (separator, is_only) =
            (if is_selected { b":" } else { b"-" }, self.flags.only_matching);
        let matcher = matcher.filter(|_| is_only || self.has_color);
        let mut matches = matcher.into_iter().flat_map(|matcher| matcher.matches(line));
        if is_only {
            return matches.try_for_each(|found| {
                self.head(Place { offset: place.offset + found.start as u64, ..place }, separator)?;
                self.paint(MATCH, &line[found])?;
                self.output.write_all(b"\n")
            });
        }
        self.head(place, separator)?;
        let mut done = 0;
        for found in matches {
            self.output.write_all(&line[done..found.start])?;
            done = found.end;
            self.paint(MATCH, &line[found])?;
        }
        self.output.write_all(&line[done..])?;
        self.output.write_all(b"\n")
    }

    /// The line between two groups of lines with context.
    pub fn gap(&mut self) -> io::Result<()> {
        self.paint(SEPARATOR, b"--")?;
        self.output.write_all(b"\n")
    }

    /// What is printed in place of the lines of a file that has `count` selected ones.
    pub fn summary(&mut self, count: u64) -> io::Result<()> {
        let flags = self.flags;
        let lists = flags.files_with_matches || flags.files_without_match;
        if !flags.quiet && lists && flags.files_with_matches == (count > 0) {
            self.paint(NAME, self.name)?;
            self.output.write_all(if flags.null { b"\0" } else { b"\n" })?;
        } else if !flags.quiet && !lists && flags.count {
            self.name_before(b":")?;
            writeln!(self.output, "{count}")?;
        }
        self.output.flush()
    }
}
