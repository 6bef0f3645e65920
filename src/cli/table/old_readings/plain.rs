//! The readings of a table that need no guess: every split, shape and pair of columns.
//!
//! Since nothing here guesses, a better guess elsewhere cannot lock a user out of a file. In
//! exchange, `cells`, `literal` and `shape` may gain ways to split a text, but must never lose one.

use std::collections::BTreeSet;

use super::{
    super::{
        cells::{self, Grid, Line, Row},
        label::{self, Values},
        literal,
        number::{DECIMAL_MARKS, approximate},
        shape,
        weights::{self, Notation},
    },
    ByteWeights,
};

/// The most readings, since each becomes a tree in memory. Those with the most symbols are kept.
const MAX_READINGS: usize = 1024;
/// The rows visited in one grid, since the pairs of columns grow with the square of its width.
const MAX_STEPS: usize = 400_000;
/// A long row takes longer to read, so it costs a further step for each this many bytes.
const BYTES_PER_STEP: usize = 16;
/// How many rows at the top of a table may really be titles, and how many at the bottom totals.
const MAX_TITLES: usize = 2;
const MAX_TOTALS: usize = 1;

/// The longest readings come first.
pub(super) fn readings(text: &str) -> Vec<ByteWeights> {
    let at_separators = cells::SEPARATORS.iter().map(|&separator| cells::at(separator, text));
    let by_line =
        [cells::at_bars, cells::counted, cells::phrases].into_iter().map(|split| split(text));
    // Releases up to 1.4 read an arrow as `=` even in quotes, as in `{"->": 5}`.
    let without_arrows =
        literal::ARROWS.iter().fold(text.to_owned(), |text, arrow| text.replace(arrow, "="));
    let literals =
        [literal::bracketed, literal::loose].into_iter().map(|split| split(&without_arrows));
    let lists = literal::lists(&without_arrows, Values::Weights).ok().flatten();
    let mut search = Search::default();
    for grid in at_separators.chain(by_line).chain(literals).chain(lists) {
        search.add_grid(&grid);
        for reshaped in shape::all(&grid) {
            search.add_grid(&reshaped);
        }
    }
    search.found.into_iter().rev().map(|(_, reading)| reading).collect()
}

#[derive(Default)]
struct Search {
    /// Each reading after its length, so that the shortest comes first.
    found: BTreeSet<(usize, ByteWeights)>,
    /// The steps taken in the present grid.
    steps: usize,
}

impl Search {
    /// Works upwards, so that titles cannot use up the steps before the rows are reached.
    fn add_grid(&mut self, grid: &Grid) {
        self.steps = 0;
        for lines in grid.lines.chunk_by(|a, b| a.cells.len() == b.cells.len()).rev() {
            let columns = 0..lines[0].cells.len();
            for symbols in columns.clone() {
                for weights in columns.clone().filter(|&column| column != symbols) {
                    self.add_columns(lines, symbols, weights);
                    if self.steps > MAX_STEPS {
                        return;
                    }
                }
            }
        }
    }

    /// Adds each run of lines that have distinct bytes in one column, and numbers in the other.
    fn add_columns(&mut self, lines: &[Line], symbols: usize, weights: usize) {
        let mut bytes = Vec::new();
        let mut rows = Vec::new();
        for line in lines.iter().rev() {
            let symbol = &line.cells[symbols];
            let value = &line.cells[weights];
            self.steps += 1 + (symbol.len() + value.len()) / BYTES_PER_STEP;
            if self.steps > MAX_STEPS {
                return;
            }
            match (&label::symbol(symbol)[..], approximate(value)) {
                // A row with the weight 0 is left out, whatever its symbol is.
                (_, 0.0) => {}
                (&[byte], weight) if !weight.is_nan() && !bytes.contains(&byte) => {
                    bytes.push(byte);
                    rows.push(line.row(symbols, weights));
                }
                _ => {
                    self.add_run(&bytes, &rows);
                    bytes.clear();
                    rows.clear();
                }
            }
        }
        self.add_run(&bytes, &rows);
    }

    /// Adds `rows`, which run upwards, with and without those that may be titles or totals.
    fn add_run(&mut self, bytes: &[u8], rows: &[Row]) {
        self.steps += 1;
        let has_mark = rows.iter().any(|row| row.value.contains(DECIMAL_MARKS));
        let marks = if has_mark { &DECIMAL_MARKS[..] } else { &DECIMAL_MARKS[..1] };
        for totals in 0..=MAX_TOTALS {
            for titles in 0..=MAX_TITLES {
                if totals + titles < rows.len() {
                    let kept = totals..rows.len() - titles;
                    for &mark in marks {
                        self.add_reading(&bytes[kept.clone()], &rows[kept.clone()], mark);
                    }
                }
            }
        }
    }

    fn add_reading(&mut self, bytes: &[u8], rows: &[Row], mark: char) {
        self.steps += rows.iter().map(|row| 1 + row.value.len() / BYTES_PER_STEP).sum::<usize>();
        let notation = Notation { decimal_mark: Some(mark), has_percent: false };
        let Ok(weights) = weights::read(rows, notation) else { return };
        let mut reading: ByteWeights = bytes.iter().copied().zip(weights.multiples).collect();
        reading.sort_unstable();
        self.found.insert((reading.len(), reading));
        if self.found.len() > MAX_READINGS {
            self.found.pop_first();
        }
    }
}
