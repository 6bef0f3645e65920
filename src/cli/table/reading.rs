//! Choosing among the ways to read a text.

use std::{
    cmp::{Reverse, min_by_key},
    collections::HashSet,
};

use anyhow::{Error, Result, anyhow, bail};

use super::{
    cells::{self, Grid, Line, Row, Split},
    columns::{self, Reading},
    label::{Values, is_capitalised, is_character, quote},
    literal, shape,
};

/// This many lines are enough to tell which split's error to report.
const LINES_JUDGED: usize = 1000;

/// The best reading has the lowest rank. The fields are compared in this order.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Rank {
    rows: Reverse<usize>,
    is_unusual: bool,
    penalty: usize,
}

impl Reading {
    /// Split at spaces, a title like "Exercise 3" passes for a row. Such a row is left out, so that
    /// it does not decide between readings.
    fn sure_rows(&self) -> &[Row] {
        let may_have_title = self.split == Split::At(' ')
            && !self.has_header
            && self.rows.len() > 1
            && is_capitalised(&self.rows[0].symbol);
        if may_have_title { &self.rows[1..] } else { &self.rows }
    }

    fn rank(&self) -> Rank {
        if self.is_usual {
            // Two columns are the likeliest shape, so their rows count double.
            Rank { rows: Reverse(2 * self.sure_rows().len()), is_unusual: false, penalty: 0 }
        } else {
            Rank { rows: Reverse(self.rows.len()), is_unusual: true, penalty: self.penalty }
        }
    }

    fn into_unusual(self) -> Self {
        Self { is_usual: false, ..self }
    }
}

pub(super) fn best(text: &str, values: Values) -> Result<Reading> {
    // Lists, brackets and the output of `uniq -c` are unmistakable, so they need no comparison.
    if let Some(grid) = literal::lists(text, values)? {
        return columns::read(&grid, values);
    }
    let mut attempts = Attempts { values, error: anyhow!("has no rows"), best_fit: None };
    let bracketed = literal::bracketed(text);
    if let Some(reading) =
        attempts.read(&bracketed).or_else(|| attempts.read(&cells::counted(text)))
    {
        return Ok(reading);
    }
    let separated = at_one_separator(text, &mut attempts)?;
    let loose = attempts.read(&literal::loose(text)).map(Reading::into_unusual);
    let phrases = attempts.read(&cells::phrases(text)).map(Reading::into_unusual);
    let best = [separated, loose, phrases].into_iter().flatten().min_by_key(|reading| {
        // Among equals, a split at spaces is the worst, since it leaves punctuation in the cells.
        (reading.rank(), matches!(reading.split, Split::At(' ') | Split::Phrases))
    });
    // The fault in `{"a": 9, "b": null}` is a weight. Another split would hide that, by taking the
    // whole line for one row.
    let has_bracketed_rows = bracketed.lines.len() > 1
        && bracketed.lines.array_windows().all(|[a, b]| a.cells.len() == b.cells.len());
    if has_bracketed_rows && best.as_ref().is_none_or(|reading| reading.rows.len() == 1) {
        return columns::read(&bracketed, values);
    }
    best.ok_or(attempts.error)
}

/// Reads grids, and keeps the error to report if all fail: that of the first grid with the best fit.
struct Attempts {
    values: Values,
    error: Error,
    best_fit: Option<usize>,
}

impl Attempts {
    /// The best reading of `grid`, as it stands or in another shape.
    fn read(&mut self, grid: &Grid) -> Option<Reading> {
        let reshaped = shape::likely(grid, self.values)
            .filter_map(|grid| columns::read(&grid, self.values).ok())
            .map(Reading::into_unusual)
            .min_by_key(Reading::rank);
        match columns::read(grid, self.values) {
            Ok(reading) => best_of([Some(reading), reshaped]),
            Err(error) => {
                let fit = Some(grid.lines.iter().take(LINES_JUDGED).map(fit).sum());
                if reshaped.is_none() && fit > self.best_fit {
                    self.error = error;
                    self.best_fit = fit;
                }
                reshaped
            }
        }
    }
}

/// Scores how much a split has made a line look like a row.
fn fit(line: &Line) -> usize {
    match line.cells.len() {
        1 => 1,
        _ if line.has_number() => 3,
        _ => 2,
    }
}

fn best_of<const N: usize>(readings: [Option<Reading>; N]) -> Option<Reading> {
    readings.into_iter().flatten().min_by_key(Reading::rank)
}

fn at_one_separator(text: &str, attempts: &mut Attempts) -> Result<Option<Reading>> {
    let [tab, semicolon, colon, equals, comma, space] =
        cells::SEPARATORS.map(|separator| attempts.read(&cells::at(separator, text)));
    let bars = attempts.read(&cells::at_bars(text));
    let other = best_of([colon, equals, space]);
    // Tabs, semicolons and bars are seldom part of a cell, so they win unless they find fewer rows.
    if let Some(clear) = best_of([tab, semicolon, bars])
        && comma.iter().chain(&other).all(|rival| rival.sure_rows().len() <= clear.rows.len())
    {
        return Ok(Some(clear));
    }
    match (comma, other) {
        (Some(by_comma), Some(by_other)) => settle_comma(by_comma, by_other).map(Some),
        (comma, other) => Ok(comma.or(other)),
    }
}

/// In `a 0,16` the comma may separate the cells, or be a decimal mark.
fn settle_comma(by_comma: Reading, by_other: Reading) -> Result<Reading> {
    let rows = by_other.sure_rows();
    // Split at its comma, `a 9 0,6` would have the symbol `a 9 0`.
    let splits_a_share =
        by_comma.is_usual && by_comma.rows.iter().all(|row| row.symbol.ends_with(" 0"));
    if splits_a_share && !by_other.is_usual && rows.len() >= by_comma.rows.len() {
        return Ok(by_other);
    }
    let are_as_long = (rows.len()..=by_other.rows.len()).contains(&by_comma.rows.len());
    if !(by_comma.is_usual && by_other.is_usual && are_as_long) {
        return Ok(min_by_key(by_comma, by_other, Reading::rank));
    }
    // Both readings have two columns and the same rows. The comma separates them if the other
    // reading makes no sense, as in `item 1,5` and `item 2,3`, where it repeats a symbol.
    let symbols: HashSet<_> = rows.iter().map(|row| &row.symbol).collect();
    let is_only_indented = symbols.iter().all(|symbol| symbol.trim().is_empty());
    let all_have_commas = rows.iter().all(|row| row.value.trim_end_matches(',').contains(','));
    if symbols.len() < rows.len() || is_only_indented || !all_have_commas {
        return Ok(by_comma);
    }
    // `a 1,5` and `May 0,5` have a decimal mark, but `May 1,5` is unclear unless a header shows it.
    let compared = &by_other.rows[by_other.rows.len() - by_comma.rows.len()..];
    match compared.iter().find(|row| !is_character(&row.symbol) && !row.value.starts_with("0,")) {
        Some(row) if by_comma.has_header || !by_other.has_header => bail!(
            "line {}: the comma in {} may be a decimal mark or the separator; separate with semicolons",
            row.line,
            quote(&row.value)
        ),
        _ => Ok(by_other),
    }
}
