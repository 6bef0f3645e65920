//! Choosing among the ways to read a text.

use std::{
    cmp::{Reverse, min_by_key},
    collections::HashSet,
};

use anyhow::{Error, Result, bail};

use super::{
    cells::{self, Cut, Grid, Line},
    columns::{self, Reading, Row},
    label::{Values, is_capitalised, is_character, quote},
    literal, shape,
};

impl Reading {
    /// Cut at spaces, a title like "Exercise 3" passes for a row. Such a row is left out, so that
    /// it does not decide between readings.
    fn sure_rows(&self) -> &[Row] {
        let may_have_title = self.cut == Cut::At(' ')
            && !self.has_header
            && self.rows.len() > 1
            && is_capitalised(&self.rows[0].symbol);
        &self.rows[usize::from(may_have_title)..]
    }

    /// The best reading has the lowest rank. Two plain columns are the likeliest shape, so their
    /// rows count double.
    fn rank(&self) -> (Reverse<usize>, bool, usize) {
        match self.is_plain {
            true => (Reverse(2 * self.sure_rows().len()), false, 0),
            false => (Reverse(self.rows.len()), true, self.penalty),
        }
    }
}

pub(super) fn best(text: &str, values: Values) -> Result<Reading> {
    if let Some(grid) = literal::lists(text, values)? {
        return columns::read(&grid, values);
    }
    let mut failures = Vec::new();
    let mut read = |grid: Grid| {
        in_best_shape(&grid, values).map_err(|error| failures.push((fit(&grid), error))).ok()
    };
    if let Some(reading) = read(literal::bracketed(text)).or_else(|| read(cells::counted(text))) {
        return Ok(reading);
    }
    let strict = at_one_separator(text, &mut read)?;
    let [loose, phrases] = [literal::loose(text), cells::phrases(text)]
        .map(|grid| read(grid).map(|reading| Reading { is_plain: false, ..reading }));
    // Among equals, a cut at spaces is the worst, since it leaves punctuation in the cells.
    let rank =
        |reading: &Reading| (reading.rank(), matches!(reading.cut, Cut::At(' ') | Cut::Phrases));
    let best = [strict, loose, phrases].into_iter().flatten().min_by_key(rank);
    // The error to report is that of the cut which suits the most lines, or else of the first.
    let failure = failures.into_iter().min_by_key(|&(fit, _)| Reverse(fit));
    best.ok_or_else(|| failure.map_or_else(|| Error::msg("has no rows"), |(_, error)| error))
}

fn at_one_separator(
    text: &str,
    mut read: impl FnMut(Grid) -> Option<Reading>,
) -> Result<Option<Reading>> {
    let [tab, semicolon, colon, equals, comma, space] =
        cells::SEPARATORS.map(|separator| read(cells::at(separator, text)));
    let bars = read(cells::at_bars(text));
    let distinct = [tab, semicolon, bars].into_iter().flatten().min_by_key(Reading::rank);
    let other = [colon, equals, space].into_iter().flatten().min_by_key(Reading::rank);
    let most_rows =
        [&comma, &other].into_iter().flatten().map(|reading| reading.sure_rows().len()).max();
    match (distinct, comma, other) {
        // These marks are seldom part of a cell, so they win whatever the shape.
        (Some(distinct), ..) if Some(distinct.rows.len()) >= most_rows => Ok(Some(distinct)),
        (_, Some(by_comma), Some(by_other)) => settle_comma(by_comma, by_other).map(Some),
        (_, only, other) => Ok(only.or(other)),
    }
}

fn fit(grid: &Grid) -> usize {
    let is_row = |line: &Line| line.cells.len() > 1 && line.has_number();
    let points = |line: &Line| line.cells.len().min(2) + usize::from(is_row(line));
    grid.lines.iter().take(1000).map(points).sum()
}

/// In `a 0,16` the comma may separate the cells, or be a decimal mark.
fn settle_comma(by_comma: Reading, by_other: Reading) -> Result<Reading> {
    let rows = by_other.sure_rows();
    // In `a 9 0,6` it would cut a further column in two.
    let is_torn = by_comma.is_plain && by_comma.rows.iter().all(|row| row.symbol.ends_with(" 0"));
    if is_torn && !by_other.is_plain && rows.len() >= by_comma.rows.len() {
        return Ok(by_other);
    }
    let are_as_long = (rows.len()..=by_other.rows.len()).contains(&by_comma.rows.len());
    if !(by_comma.is_plain && by_other.is_plain && are_as_long) {
        return Ok(min_by_key(by_comma, by_other, Reading::rank));
    }
    let symbols: HashSet<_> = rows.iter().map(|row| &row.symbol).collect();
    let is_only_indented = symbols.iter().all(|symbol| symbol.trim().is_empty());
    let has_commas = rows.iter().all(|row| row.value.trim_end_matches(',').contains(','));
    if symbols.len() < rows.len() || is_only_indented || !has_commas {
        return Ok(by_comma);
    }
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

fn in_best_shape(grid: &Grid, values: Values) -> Result<Reading> {
    let reshaped = shape::likely(grid, values).flat_map(|grid| columns::read(&grid, values));
    let reshaped = reshaped.map(|reading| Reading { is_plain: false, ..reading });
    match (columns::read(grid, values), reshaped.min_by_key(Reading::rank)) {
        (Ok(plain), Some(other)) => Ok(min_by_key(plain, other, Reading::rank)),
        (plain, other) => other.map_or(plain, Ok),
    }
}
