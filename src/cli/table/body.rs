//! Telling the rows of a table from the titles, the header and the captions around them.

use anyhow::{Error, Result, anyhow, bail, ensure};

use super::{
    cells::{Grid, Line, MAX_ROWS},
    label::{Values, is_character, quote},
    number::is_number,
};

pub(super) const MAX_OTHER_LINES: usize = 12;
pub(super) const OPEN_QUOTE: &str =
    "a quote is not closed on its line; as a symbol, write it as 0x22";

pub(super) struct Body<'a> {
    /// At least one, and all have the same number of cells.
    pub rows: &'a [Line],
    /// The cells above them, or none unless there are as many.
    pub header: &'a [String],
    /// One for each line that could be a row and was skipped.
    pub notes: Vec<String>,
}

/// The rows are the longest run of lines that have a number and the same number of cells.
pub(super) fn find(grid: &Grid, values: Values) -> Result<Body<'_>> {
    let width = |line: &Line| Some(line.cells.len()).filter(|&len| len > 1 && line.has_number());
    if let Some(line) = grid.lines.last().filter(|_| grid.is_cut_short) {
        bail!("line {}: a table may have at most {MAX_ROWS} rows, of up to 8 cells", line.number);
    }
    let runs = grid.lines.chunk_by(|a, b| width(a) == width(b));
    let runs = runs.filter(|run| width(&run[0]).is_some());
    let Some(rows) = runs.max_by_key(|run| (run.len(), run[0].cells.len() == 2)) else {
        let Some(line) = grid.lines.last() else { bail!("has no rows") };
        bail!("{}; the table has no rows", no_row(line, 2, values));
    };
    if let Some(line) = rows.get(MAX_ROWS) {
        bail!("line {}: a table may have at most {MAX_ROWS} rows", line.number);
    }
    let start = grid.lines.iter().take_while(|line| !std::ptr::eq(*line, &rows[0])).count();
    let (above, below) = (&grid.lines[..start], &grid.lines[start + rows.len()..]);
    let columns = rows[0].cells.len();
    let refuse = |line| no_row(line, columns, values);
    let is_like_rows = |line: &Line| width(line) == Some(columns);
    let names_values = |cell: &String| values.are_named_by(cell) || values.are_mentioned_in(cell);
    let is_header = |line: &Line| {
        line.cells.len() == columns
            && !line.has_number()
            && line.cells[1..].iter().any(names_values)
    };
    // If the rows have single characters as symbols, a line of longer words is probably no row.
    let has_long_labels = rows.iter().any(has_long_label);

    let mut notes = Vec::new();
    for (index, line) in above.iter().enumerate().filter(|(_, line)| !is_header(line)) {
        if is_like_rows(line) && (has_long_labels || begins_as_a_row(line)) {
            // This line is a row, so the fault is in the line that separates it from the other
            // rows.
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
        let is_alike = could_be_a_row(line) || line.cells.len() == columns;
        let is_row = begins_as_a_row(line) || (has_long_labels && is_alike);
        ensure!(index < MAX_OTHER_LINES && !is_row, refuse(&below[0]));
        notes.push(skipped(line));
    }
    let header = above.last().filter(|line| line.cells.len() == columns);
    Ok(Body { rows, header: header.map_or(&[], |line| &line.cells), notes })
}

fn skipped(Line { number, cells }: &Line) -> String {
    let advice = "if it is a row, write it as the others are, with its symbol in quotes";
    format!("line {number}: skipped {}; {advice}", quote(&cells.join(" ")))
}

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
        ["#", next, ..] if !is_number(next) => false,
        [first, ref rest @ ..] if is_character(first) => {
            rest.len() < 2 || rest.iter().any(|word| word.contains(char::is_numeric))
        }
        [only] => is_number(only),
        _ => false,
    }
}

fn could_be_a_row(line: &Line) -> bool {
    /// What programs write for a missing number.
    const PLACEHOLDERS: [&str; 7] = ["nan", "inf", "infinity", "n/a", "na", "null", "none"];
    let words = words(line);
    let [first, last] = [words.first(), words.last()].map(|word| word.copied().unwrap_or_default());
    let is_placeholder =
        last.starts_with(['#', '?', '-']) || PLACEHOLDERS.contains(&&*last.to_lowercase());
    line.cells.iter().any(|cell| is_number(cell) || cell.contains('\n')) && line.cells.len() > 1
        || [first, last].iter().any(|word| word.contains(char::is_numeric))
        || (words.len() == 2 && is_placeholder)
        // The symbols of a table that runs across.
        || words.iter().rev().take_while(|word| is_character(word)).count() > 1
}

fn no_row(line: &Line, width: usize, values: Values) -> Error {
    let noun = values.noun();
    let found = line.cells.iter().take(4).map(|cell| quote(cell)).collect::<Vec<_>>().join(", ");
    let cause = match &line.cells[..] {
        cells if cells.iter().any(|cell| cell.len() > 1 && cell.contains('\n')) => {
            OPEN_QUOTE.into()
        }
        [_, value] if width == 2 => format!("the {noun} {} is not a number", quote(value)),
        _ if width > 2 => format!("expected {width} cells as in the other rows, but found {found}"),
        _ => format!("expected a symbol and a {noun}, but found {found}"),
    };
    anyhow!("line {}: {cause}", line.number)
}
