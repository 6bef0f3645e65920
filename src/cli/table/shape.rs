//! Turning tables of other shapes into one with a row for each symbol.

use super::{
    body::MAX_OTHER_LINES,
    cells::{Grid, Line},
    label::{Values, is_character},
    number::is_number,
};

/// The lines of values under one line of symbols.
const MOST_IN_A_BAND: usize = 6;

/// The shapes that the grid seems to have.
pub(super) fn likely(grid: &Grid, values: Values) -> impl Iterator<Item = Grid> {
    let transposed = across(grid, 0, Some(values));
    (2..=4).filter_map(move |width| side_by_side(grid, width, Some(values))).chain(transposed)
}

/// The shapes that it could have, whatever its labels say, below any titles.
pub(super) fn all(grid: &Grid) -> impl Iterator<Item = Grid> {
    let lines = grid.lines.iter().skip(1).take(MAX_OTHER_LINES + 1).enumerate();
    let starts = lines.filter(|(_, values)| last_numbers(values) > 1);
    let transposed = starts.filter_map(|(start, _)| across(grid, start, None));
    (2..=4).filter_map(|width| side_by_side(grid, width, None)).chain(transposed)
}

/// For rows of `width` cells that stand side by side. With `check`, only if that is likely.
fn side_by_side(grid: &Grid, width: usize, check: Option<Values>) -> Option<Grid> {
    let values = check.unwrap_or(Values::Weights);
    let is_data = |line: &&Line| line.cells.len().is_multiple_of(width) && line.has_number();
    let mut is_numeric = Vec::new();
    for line in grid.lines.iter().filter(is_data) {
        is_numeric.resize(is_numeric.len().max(line.cells.len()), true);
        is_numeric.iter_mut().zip(&line.cells).for_each(|(all, cell)| *all &= values.include(cell));
    }
    let is_full = |line: &Line| line.cells.len() == is_numeric.len();
    let headers = grid.lines.iter().filter(|line| is_full(line) && !line.has_number());
    let repeats = |line: &Line| line.cells[width..] == line.cells[..line.cells.len() - width];
    // Otherwise these are further columns.
    let is_periodic = is_numeric.len() > width
        && (check.is_none()
            || headers.clone().any(repeats)
            || is_numeric[width..] == is_numeric[..is_numeric.len() - width]
                && is_numeric.contains(&false)
                && !headers.flat_map(|line| &line.cells).any(|cell| values.are_mentioned_in(cell)));

    let rows = grid.lines.iter().flat_map(|line| {
        let is_cut = is_data(&line) || is_full(line) && repeats(line);
        let rows = line.cells.chunks(if is_cut { width } else { usize::MAX });
        let rows = rows.take(if line.has_number() { usize::MAX } else { 1 });
        rows.map(|cells| Line { number: line.number, cells: cells.into() })
    });
    is_periodic.then(|| Grid::new(grid.cut, rows))
}

/// For symbols along a line with their values below, in one band or several.
fn across(grid: &Grid, start: usize, check: Option<Values>) -> Option<Grid> {
    let (mut rest, mut rows, mut has_band) = (&grid.lines[start..], Vec::new(), false);
    while let [first, later @ ..] = rest {
        let count = later.first().map_or(0, last_numbers);
        let alike = later.iter().take(MOST_IN_A_BAND).take_while(|l| last_numbers(l) == count);
        let len = 1 + alike.count();
        if count < 2 - usize::from(has_band) || !is_band(&rest[..len], count, check) {
            rows.push(Line { number: first.number, cells: vec![first.cells.join(" ")] });
            rest = later;
            if count > 1 && len > 3 {
                // So many lines of one form are the rows of an ordinary table.
                return None;
            }
            continue;
        }
        let band = rest.split_off(..len)?;
        let labels = band.iter().map(|line| label(line, count));
        if !has_band && labels.clone().any(|label| !label.is_empty()) {
            let cells = labels.map(|label| if label.is_empty() { "symbol".into() } else { label });
            rows.push(Line { number: first.number, cells: cells.collect() });
        }
        rows.extend((1..=count).rev().map(|from_end| Line {
            number: band[1].number,
            cells:
                band.iter().map(|line| line.cells[line.cells.len() - from_end].clone()).collect(),
        }));
        has_band = true;
    }
    has_band.then(|| Grid::new(grid.cut, rows.into_iter()))
}

/// The text before the line's last `count` cells.
fn label(line: &Line, count: usize) -> String {
    line.cells[..line.cells.len() - count].join(" ")
}

/// How many numbers the line ends in.
fn last_numbers(line: &Line) -> usize {
    line.cells.iter().rev().take_while(|cell| is_number(cell)).count()
}

/// Whether the first line ends in `count` symbols, and the others are about them.
fn is_band(band: &[Line], count: usize, check: Option<Values>) -> bool {
    let Some(label_len) = band[0].cells.len().checked_sub(count) else { return false };
    let Some(values) = check else { return true };
    let (words, symbols) = band[0].cells.split_at(label_len);
    let all = |test: fn(&str) -> bool| symbols.iter().all(|symbol| test(symbol));
    let mut labels = band[1..].iter().map(|line| label(line, count));
    let is_labelled = band[1..].iter().all(|line| line.cells.len() > count);
    // A first cell that looks like a symbol is no label. It is a symbol that lacks its weight, or
    // the start of an ordinary row.
    let is_label = match words {
        [] => true,
        [word] => word.chars().count() > 1 || values.are_named_by(&label(&band[1], count)),
        [_, word] => word.chars().count() > 1 && is_labelled && all(is_character),
        _ => false,
    };
    is_label
        && (is_labelled || band.len() == 2 || !all(is_number))
        && labels.all(|label| !is_character(&label) || values.are_named_by(&label))
        && (count > 3 || !symbols.iter().any(|symbol| values.are_mentioned_in(symbol)))
}
