//! Telling the rows of a table from the titles, the header and the captions around them.

use anyhow::{Error, Result, anyhow, bail, ensure};

use super::{
    cells::{Grid, Line, MAX_CELLS_IN_A_ROW, MAX_ROWS, Split},
    label::{Values, is_character, quote},
    number::is_number,
};

/// The most lines above the rows, and below them. With more, the split is probably the wrong one.
pub(super) const MAX_OTHER_LINES: usize = 12;
/// The most cells that an error shows.
const MAX_CELLS_SHOWN: usize = 4;
pub(super) const OPEN_QUOTE: &str =
    "a quote is not closed on its line; as a symbol, write it as 0x22";

/// The rows of a grid.
pub(super) struct Body<'a> {
    /// At least one, and all have the same number of cells.
    pub rows: &'a [Line],
    /// The line above the rows, if it has as many cells. Otherwise this is empty.
    pub header: &'a [String],
    /// One for each line that could be a row and was skipped.
    pub notes: Vec<String>,
}

/// The rows are the longest run of lines that have a number and the same number of cells.
pub(super) fn find(grid: &Grid, values: Values) -> Result<Body<'_>> {
    if grid.is_cut_short
        && let Some(Line { number, .. }) = grid.lines.last()
    {
        let limit = format!("{MAX_ROWS} rows, of up to {MAX_CELLS_IN_A_ROW} cells");
        bail!("line {number}: a table may have at most {limit}");
    }
    let runs = grid.lines.chunk_by(|a, b| row_width(a) == row_width(b));
    let runs = runs.filter(|run| row_width(&run[0]).is_some());
    let Some(rows) = runs.max_by_key(|run| (run.len(), run[0].cells.len() == 2)) else {
        let Some(line) = grid.lines.last() else { bail!("has no rows") };
        bail!("{}; the table has no rows", no_row(line, 2, values));
    };
    if let Some(line) = rows.get(MAX_ROWS) {
        bail!("line {}: a table may have at most {MAX_ROWS} rows", line.number);
    }
    let start = grid.lines.iter().take_while(|line| !std::ptr::eq(*line, &rows[0])).count();
    let above = &grid.lines[..start];
    let below = &grid.lines[start + rows.len()..];
    let width = rows[0].cells.len();
    let refuse = |line| no_row(line, width, values);
    let is_like_rows = |line: &Line| row_width(line) == Some(width);
    let is_header = |line: &Line| {
        line.cells.len() == width
            && !line.has_number()
            && line.cells[1..].iter().any(|cell| values.are_suggested_by(cell))
    };
    // If the rows have single characters as symbols, a line of longer words is probably no row.
    let has_long_labels = rows.iter().any(has_long_label);

    // A JSON object that lacks a number is a row too, and not the header.
    if grid.split == Split::Loose
        && let Some(line) = above
            .iter()
            .chain(below)
            .find(|line| !line.has_number() && have_same_keys(line, &rows[0]))
    {
        return Err(refuse(line));
    }

    let mut notes = Vec::new();
    for (index, line) in above.iter().enumerate().filter(|(_, line)| !is_header(line)) {
        if is_like_rows(line) && (has_long_labels || begins_as_a_row(line)) {
            // This line is a row, so the fault is in the line that separates it from the others.
            let gap = above[index..].iter().find(|line| !is_like_rows(line));
            return Err(refuse(gap.unwrap_or(line)));
        }
        ensure!(index < MAX_OTHER_LINES && !begins_as_a_row(line), refuse(line));
        let follows_header = above[..index].last().is_some_and(is_header);
        if follows_header || could_be_a_row(line) || (has_long_labels && words(line).len() == 1) {
            notes.push(skipped(line));
        }
    }
    for (index, line) in below.iter().enumerate() {
        let is_alike = could_be_a_row(line) || line.cells.len() == width;
        let is_row = begins_as_a_row(line) || (has_long_labels && is_alike);
        // If the rows go on, the fault is in the first line that interrupts them.
        ensure!(index < MAX_OTHER_LINES && !is_row, refuse(&below[0]));
        notes.push(skipped(line));
    }
    let header = above.last().filter(|line| line.cells.len() == width);
    Ok(Body { rows, header: header.map_or(&[], |line| &line.cells), notes })
}

/// The number of cells, if the line has the form of a row.
fn row_width(line: &Line) -> Option<usize> {
    (line.cells.len() > 1 && line.has_number()).then_some(line.cells.len())
}

/// Whether both lines are several pairs of a key and a value, with the same keys.
fn have_same_keys(a: &Line, b: &Line) -> bool {
    let [a, b] = [&a.cells, &b.cells];
    a.len() > 2 && a.len().is_multiple_of(2) && a.iter().step_by(2).eq(b.iter().step_by(2))
}

fn skipped(Line { number, cells }: &Line) -> String {
    let advice = "if it is a row, write it as the others are, with its symbol in quotes";
    format!("line {number}: skipped {}; {advice}", quote(&cells.join(" ")))
}

/// Whether the row has cells that are no numbers, and none of them is a single character.
fn has_long_label(row: &Line) -> bool {
    let mut labels = row.cells.iter().filter(|cell| !is_number(cell)).peekable();
    labels.peek().is_some() && !labels.any(|label| is_character(label))
}

/// The words of a line, whatever separates them.
fn words(line: &Line) -> Vec<&str> {
    let words = line.cells.iter().flat_map(|cell| cell.split([' ', '\t', ',', ';', ':', '=']));
    words.filter(|word| !word.is_empty()).collect()
}

/// "A five" and "A about 5" are rows with a mistake, but "A table of letters" is a title.
fn begins_as_a_row(line: &Line) -> bool {
    match words(line)[..] {
        // This is a comment.
        ["#", next, ..] if !is_number(next) => false,
        [first, ref rest @ ..] if is_character(first) => {
            rest.len() < 2 || rest.iter().any(|word| word.contains(char::is_numeric))
        }
        [only] => is_number(only),
        _ => false,
    }
}

/// Whether the line is enough like a row that skipping it deserves a note.
fn could_be_a_row(line: &Line) -> bool {
    /// What programs write for a missing number.
    const PLACEHOLDERS: [&str; 7] = ["nan", "inf", "infinity", "n/a", "na", "null", "none"];
    let words = words(line);
    let [first, last] = [words.first(), words.last()].map(|word| word.copied().unwrap_or_default());
    let is_placeholder =
        last.starts_with(['#', '?', '-']) || PLACEHOLDERS.contains(&&*last.to_lowercase());
    let has_open_quote = line.cells.iter().any(|cell| cell.contains('\n'));
    // These are the symbols of a table that runs across.
    let ends_in_characters = words.iter().rev().take_while(|word| is_character(word)).count() > 1;
    line.cells.len() > 1 && (line.has_number() || has_open_quote)
        || [first, last].iter().any(|word| word.contains(char::is_numeric))
        || words.len() == 2 && is_placeholder
        || ends_in_characters
}

/// The error for a line that is not a row of `width` cells.
fn no_row(line: &Line, width: usize, values: Values) -> Error {
    let noun = values.noun();
    let found = line
        .cells
        .iter()
        .take(MAX_CELLS_SHOWN)
        .map(|cell| quote(cell))
        .collect::<Vec<_>>()
        .join(", ");
    let cause = match &line.cells[..] {
        cells if cells.iter().any(|cell| cell.len() > 1 && cell.contains('\n')) => {
            OPEN_QUOTE.into()
        }
        [_, value] if width == 2 => format!("the {noun} {} is not a number", quote(value)),
        cells if cells.len() == width && !line.has_number() => {
            format!("there is no {noun} among {found}")
        }
        _ if width > 2 => format!("expected {width} cells as in the other rows, but found {found}"),
        _ => format!("expected a symbol and a {noun}, but found {found}"),
    };
    anyhow!("line {}: {cause}", line.number)
}
