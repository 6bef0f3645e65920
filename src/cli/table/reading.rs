//! Choosing among the ways to read a text.

use std::{
    cmp::{Reverse, min_by_key},
    collections::HashSet,
};

use anyhow::{Error, Result, bail};

use super::{
    body,
    cells::{self, Cut, Grid},
    columns::{self, Row},
    doubts,
    label::{Values, is_capitalised, is_character, quote},
    literal,
    number::is_number,
    shape,
};

pub(super) struct Reading {
    pub rows: Vec<Row>,
    pub notes: Vec<String>,
    has_header: bool,
    cut: Cut,
    /// Whether the text has just two columns as it stands.
    is_plain: bool,
}

impl Reading {
    /// Cut at spaces, a title like "Exercise 3" passes for a row. That must not tip the scales.
    fn sure_rows(&self) -> &[Row] {
        let may_have_title = self.cut == Cut::At(' ')
            && !self.has_header
            && self.rows.len() > 1
            && is_capitalised(&self.rows[0].symbol);
        &self.rows[usize::from(may_have_title)..]
    }

    /// The best has the least. Two plain columns are the likeliest shape, so their rows count double.
    fn rank(&self) -> (Reverse<usize>, bool, usize) {
        match self.is_plain {
            true => (Reverse(2 * self.sure_rows().len()), false, 0),
            false => (Reverse(self.rows.len()), true, self.notes.len()),
        }
    }
}

pub(super) fn best(text: &str, values: Values) -> Result<Reading> {
    let mut reading = choose(text, values)?;
    let Reading { rows, notes, has_header, cut, .. } = &mut reading;
    doubts::settle(rows, *cut, *has_header, values, notes)?;
    Ok(reading)
}

fn choose(text: &str, values: Values) -> Result<Reading> {
    if let Some(grid) = literal::lists(text, values)? {
        return read(&grid, values);
    }
    // The error to report is that of the cut which suits the most lines, or else of the first.
    let mut failure: Option<(usize, Error)> = None;
    let mut read = |grid: Grid| {
        in_best_shape(&grid, values)
            .map_err(|error| {
                if failure.as_ref().is_none_or(|(best, _)| fit(&grid) > *best) {
                    failure = Some((fit(&grid), error));
                }
            })
            .ok()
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
    best.ok_or_else(|| failure.map_or_else(|| Error::msg("has no rows"), |(_, error)| error))
}

fn at_one_separator(
    text: &str,
    mut read: impl FnMut(Grid) -> Option<Reading>,
) -> Result<Option<Reading>> {
    let [tab, semicolon, colon, equals, comma, space] =
        cells::SEPARATORS.map(|separator| read(cells::at(separator, text)));
    let distinct = [tab, semicolon, read(cells::at_bars(text))]
        .into_iter()
        .flatten()
        .min_by_key(Reading::rank);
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
    let points = grid.lines.iter().take(1000).map(|line| match line.cells.len() {
        1 => 1,
        _ => 2 + usize::from(line.cells.iter().any(|cell| is_number(cell))),
    });
    points.sum()
}

/// In `a 0,16` the comma may separate the cells, or be a decimal mark.
fn settle_comma(by_comma: Reading, by_other: Reading) -> Result<Reading> {
    let rows = by_other.sure_rows();
    // In `a 9 0,6` it would cut a further column in two.
    if by_comma.is_plain
        && rows.len() >= by_comma.rows.len()
        && !by_other.is_plain
        && by_comma.rows.iter().all(|row| row.symbol.ends_with(" 0"))
    {
        return Ok(by_other);
    }
    let are_as_long = (rows.len()..=by_other.rows.len()).contains(&by_comma.rows.len());
    if !(by_comma.is_plain && by_other.is_plain && are_as_long) {
        return Ok(min_by_key(by_comma, by_other, Reading::rank));
    }
    let is_distinct =
        rows.iter().map(|row| &row.symbol).collect::<HashSet<_>>().len() == rows.len();
    let is_only_indented = rows.iter().all(|row| row.symbol.trim().is_empty());
    if !is_distinct
        || is_only_indented
        || !rows.iter().all(|row| row.value.trim_end_matches(',').contains(','))
    {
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
    shape::likely(grid, values).fold(read(grid, values), |best, grid| {
        match (best, read(&grid, values)) {
            (Ok(best), Ok(other)) => {
                Ok(min_by_key(best, Reading { is_plain: false, ..other }, Reading::rank))
            }
            (_, Ok(other)) => Ok(Reading { is_plain: false, ..other }),
            (best, Err(_)) => best,
        }
    })
}

fn read(grid: &Grid, values: Values) -> Result<Reading> {
    let mut body = body::find(grid, values)?;
    let rows = columns::rows(&mut body, grid.cut, values)?;
    let (has_header, is_plain) = (!body.header.is_empty(), body.rows[0].cells.len() == 2);
    Ok(Reading { rows, notes: body.notes, has_header, cut: grid.cut, is_plain })
}
