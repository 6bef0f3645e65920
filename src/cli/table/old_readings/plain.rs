//! Every plain reading of a table file, for decompression to choose from by fingerprint.
//!
//! Nothing here guesses, so a better guess elsewhere cannot lock a user out of a file. In exchange,
//! `cells`, `literal` and `shape` may gain ways to split a text, but must never lose one.

use std::collections::{BTreeSet, HashSet};

use super::super::{Row, by_symbol, cells, label, literal, number::approximate, shape, weights};
use super::ByteWeights;

/// The most readings, since each becomes a tree in memory. Those with the most symbols are kept.
const MAX_READINGS: usize = 1024;
/// The rows visited in one grid, since the pairs of columns grow with the square of its width.
const MAX_STEPS: usize = 400_000;

type Found = BTreeSet<(usize, ByteWeights)>;

/// Tries every way to split the text, in every shape. The longest readings come first.
pub(super) fn readings(text: &str) -> Vec<ByteWeights> {
    let mut found = Found::new();
    let splits =
        [cells::at_bars, cells::counted, cells::phrases, literal::bracketed, literal::loose];
    let grids = cells::SEPARATORS.iter().map(|&separator| cells::at(separator, text));
    let lists = literal::lists(text, label::Values::Weights).ok().flatten();
    for grid in grids.chain(splits.iter().map(|split| split(text))).chain(lists) {
        search(&grid, &mut found);
        shape::all(&grid).for_each(|grid| _ = search(&grid, &mut found));
    }
    found.into_iter().rev().map(|(_, reading)| reading).collect()
}

/// For each pair of columns, takes each sequence of lines that have a byte and a number there.
/// Returns `None` if it runs out of steps.
fn search(grid: &cells::Grid, found: &mut Found) -> Option<()> {
    let mut steps = 0..MAX_STEPS;
    for lines in grid.lines.chunk_by(|a, b| a.cells.len() == b.cells.len()).rev() {
        let width = lines[0].cells.len();
        let pairs = (0..width).flat_map(|a| (0..width).map(move |b| (a, b)));
        for (symbol, weight) in pairs.filter(|(a, b)| a != b) {
            let (mut rows, mut seen) = (Vec::new(), HashSet::new());
            for line in lines.iter().rev() {
                let [symbol, value] = [symbol, weight].map(|column| &line.cells[column]);
                steps.nth((symbol.len() + value.len()) / 16)?;
                match (&label::symbol(symbol)[..], approximate(value)) {
                    (_, 0.0) => {}
                    (&[byte], 0.0..) if seen.insert(byte) => {
                        rows.push(Row { line: 0, symbol: symbol.clone(), value: value.clone() })
                    }
                    _ => steps.nth(add(&mut rows, found)).map(|_| seen.clear())?,
                }
            }
            steps.nth(add(&mut rows, found))?;
        }
    }
    Some(())
}

/// Drains `rows`, which run upwards, and returns the steps taken. The top two may be titles, the
/// bottom one may be a total, and either mark may be the decimal one.
fn add(rows: &mut Vec<Row>, found: &mut Found) -> usize {
    let has_mark = rows.iter().any(|row| row.value.contains(['.', ',']));
    let mut steps = 0;
    for (bottom, top) in [(0, 0), (0, 1), (0, 2), (1, 0), (1, 1), (1, 2)] {
        let rows = rows.get(bottom..rows.len().saturating_sub(top)).unwrap_or_default();
        for &mark in ['.', ','].iter().take(1 + usize::from(has_mark)) {
            steps += rows.iter().map(|row| 1 + row.value.len() / 16).sum::<usize>();
            let column = weights::read_column(rows, Some(mark));
            if let Ok(entries @ [_, ..]) = column.and_then(|c| by_symbol(rows, c.0)).as_deref() {
                let reading = entries.iter().map(|entry| (entry.symbol[0], entry.value));
                found.insert((entries.len(), reading.collect()));
            }
            (found.len() > MAX_READINGS).then(|| found.pop_first());
        }
    }
    rows.clear();
    steps
}
