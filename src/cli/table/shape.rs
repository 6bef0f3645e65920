//! Turning tables of other shapes into one with a line for each symbol.
//!
//! ```text
//! side by side        across, in two bands
//! a 9   c 2           Letter a b
//! b 4                 Count  9 4
//!                     Letter c
//!                     Count  2
//! ```

use std::ops::RangeInclusive;

use super::{
    body::MAX_OTHER_LINES,
    cells::{Grid, Line},
    label::{Values, is_character},
    number::is_number,
};

/// The cells in each of the rows that stand side by side: a symbol, a value and up to two more.
const ROW_WIDTHS: RangeInclusive<usize> = 2..=4;
/// The most lines of values under one line of symbols.
const MAX_BAND_LINES: usize = 6;
/// This many lines of numbers that form no band are the rows of an ordinary table.
const ORDINARY_LINES: usize = 3;
/// A line of up to this many words, one of which is like "count", is a header and holds no symbols.
const MAX_HEADINGS: usize = 3;

/// The shapes that the grid seems to have.
pub(super) fn likely(grid: &Grid, values: Values) -> impl Iterator<Item = Grid> {
    let transposed = across(grid, 0, |band| band.is_likely(values));
    let tables = side_by_side(grid).filter(move |table| table.is_likely(values));
    tables.map(SideBySide::into_grid).chain(transposed)
}

/// The shapes that it could have, whatever its labels say, below any titles.
pub(super) fn all(grid: &Grid) -> impl Iterator<Item = Grid> {
    let pairs = grid.lines.array_windows().take(MAX_OTHER_LINES + 1).enumerate();
    let starts = pairs.filter(|(_, [_, below])| trailing_numbers(below) > 1);
    let transposed = starts.filter_map(|(start, _)| across(grid, start, |_| true));
    side_by_side(grid).map(SideBySide::into_grid).chain(transposed)
}

/// A grid whose lines may each hold several rows.
struct SideBySide<'a> {
    grid: &'a Grid,
    row_width: usize,
    /// The cells in the longest line that holds rows.
    line_width: usize,
}

fn side_by_side(grid: &Grid) -> impl Iterator<Item = SideBySide<'_>> {
    ROW_WIDTHS.filter_map(move |row_width| {
        let lines = grid.lines.iter().filter(|line| holds_rows(line, row_width));
        let line_width = lines.map(|line| line.cells.len()).max()?;
        (line_width > row_width).then_some(SideBySide { grid, row_width, line_width })
    })
}

fn holds_rows(line: &Line, row_width: usize) -> bool {
    line.cells.len().is_multiple_of(row_width) && line.has_number()
}

impl SideBySide<'_> {
    /// Whether the header or the kinds of column repeat. If not, they are just further columns.
    fn is_likely(&self, values: Values) -> bool {
        let mut has_only_values = vec![true; self.line_width];
        for line in self.grid.lines.iter().filter(|line| holds_rows(line, self.row_width)) {
            for (column, cell) in line.cells.iter().enumerate() {
                has_only_values[column] &= values.include(cell);
            }
        }
        let is_header = |line: &&Line| line.cells.len() == self.line_width && !line.has_number();
        let headers = || self.grid.lines.iter().filter(is_header);
        let mut headings = headers().flat_map(|line| &line.cells);
        headers().any(|line| self.repeats(&line.cells))
            || self.repeats(&has_only_values)
                && has_only_values.contains(&false)
                && !headings.any(|heading| values.are_mentioned_in(heading))
    }

    /// Whether `columns` fill a line, and are the same for each of its rows.
    fn repeats<T: PartialEq>(&self, columns: &[T]) -> bool {
        columns.len() == self.line_width && columns.starts_with(&columns[self.row_width..])
    }

    fn into_grid(self) -> Grid {
        let rows = self.grid.lines.iter().flat_map(|line| {
            let cells = &line.cells[..];
            let width = self.row_width;
            let rows = if !holds_rows(line, width) && !self.repeats(cells) {
                cells.chunks(cells.len())
            } else if line.has_number() {
                cells.chunks(width)
            } else {
                // One copy of the header is enough.
                cells[..width].chunks(width)
            };
            rows.map(|cells| Line { number: line.number, cells: cells.into() })
        });
        Grid::new(self.grid.split, rows)
    }
}

/// A line that ends in `count` symbols, and lines below it that each end in as many numbers.
struct Band<'a> {
    lines: &'a [Line],
    count: usize,
}

/// Turns each band from line `start` on into rows. Any other line becomes one cell, like a title.
fn across(grid: &Grid, start: usize, accepts: impl Fn(&Band<'_>) -> bool) -> Option<Grid> {
    let mut rest = &grid.lines[start..];
    let mut rows = Vec::new();
    let mut has_band = false;
    while let [first, below @ ..] = rest {
        let count = below.first().map_or(0, trailing_numbers);
        let numeric = below.iter().take(MAX_BAND_LINES);
        let numeric = numeric.take_while(|line| trailing_numbers(line) == count).count();
        let band = Band { lines: &rest[..=numeric], count };
        // One symbol above one number is a band only if it continues a table.
        let fewest = if has_band { 1 } else { 2 };
        if (fewest..=first.cells.len()).contains(&count) && accepts(&band) {
            if !has_band {
                rows.extend(band.header());
            }
            rows.extend((0..count).map(|index| band.row(index)));
            has_band = true;
            rest = &below[numeric..];
        } else if count > 1 && numeric >= ORDINARY_LINES {
            return None;
        } else {
            rows.push(Line { number: first.number, cells: vec![first.cells.join(" ")] });
            rest = below;
        }
    }
    has_band.then(|| Grid::new(grid.split, rows))
}

/// How many numbers the line ends in.
fn trailing_numbers(line: &Line) -> usize {
    line.cells.iter().rev().take_while(|cell| is_number(cell)).count()
}

impl Band<'_> {
    /// The text before each line's symbols or numbers, such as "Letter" and "Count".
    fn labels(&self) -> Vec<String> {
        let label = |line: &Line| line.cells[..line.cells.len() - self.count].join(" ");
        self.lines.iter().map(label).collect()
    }

    fn header(&self) -> Option<Line> {
        let labels = self.labels();
        if labels.iter().all(String::is_empty) {
            return None;
        }
        let heading = |label: String| if label.is_empty() { "symbol".into() } else { label };
        Some(Line {
            number: self.lines[0].number,
            cells: labels.into_iter().map(heading).collect(),
        })
    }

    fn row(&self, index: usize) -> Line {
        let cell = |line: &Line| line.cells[line.cells.len() - self.count + index].clone();
        Line { number: self.lines[1].number, cells: self.lines.iter().map(cell).collect() }
    }

    /// Whether the lines below are about the symbols, rather than the rows of an ordinary table.
    fn is_likely(&self, values: Values) -> bool {
        let top = &self.lines[0].cells;
        let (words, symbols) = top.split_at(top.len() - self.count);
        let all_symbols = |test: fn(&str) -> bool| symbols.iter().all(|symbol| test(symbol));
        let labels = &self.labels()[1..];
        let is_labelled = self.lines[1..].iter().all(|line| line.cells.len() > self.count);
        // A single character before the symbols is no label. It is a symbol that lacks its weight,
        // or the start of an ordinary row.
        let are_words_a_label = match words {
            [] => true,
            [word] => word.chars().count() > 1 || values.are_named_by(&labels[0]),
            [_, word] => word.chars().count() > 1 && is_labelled && all_symbols(is_character),
            _ => false,
        };
        let is_header = self.count <= MAX_HEADINGS
            && symbols.iter().any(|symbol| values.are_mentioned_in(symbol));
        let is_all_numbers = !is_labelled && self.lines.len() > 2 && all_symbols(is_number);
        are_words_a_label
            && !is_header
            && !is_all_numbers
            && labels.iter().all(|label| !is_character(label) || values.are_named_by(label))
    }
}
