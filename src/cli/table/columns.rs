//! Telling which column has the symbols, and which their values.

use std::collections::HashSet;

use anyhow::{Result, ensure};

use super::{
    body::{self, Body, OPEN_QUOTE},
    cells::{Cut, Grid, Line},
    label::{Values, is_character, is_code, quote},
    number::{approximate, is_number},
};

const MAX_CHARS: usize = 200;

pub(super) struct Row {
    pub line: usize,
    pub symbol: String,
    pub value: String,
}

/// One way to read a table.
pub(super) struct Reading {
    pub rows: Vec<Row>,
    pub notes: Vec<String>,
    /// The notes that count against this reading. A choice among further columns does not, or a
    /// wrong split that hides those columns would win.
    pub penalty: usize,
    pub has_header: bool,
    pub cut: Cut,
    /// Whether the text has just two columns as it stands.
    pub is_plain: bool,
}

struct Column<'a> {
    index: usize,
    heading: &'a str,
    cells: Vec<&'a str>,
}

/// The symbol column, the value column, and whether the header or the cells leave no doubt.
type Choice = (usize, usize, bool);

/// Adds a note if it has to guess.
pub(super) fn read(grid: &Grid, values: Values) -> Result<Reading> {
    let (Body { rows: lines, header, mut notes }, cut) = (body::find(grid, values)?, grid.cut);
    let column = |index: usize| Column {
        index,
        heading: header.get(index).map_or("", |heading| heading),
        cells: lines.iter().map(|line| &*line.cells[index]).collect(),
    };
    let columns: Vec<_> = (0..lines[0].cells.len()).map(column).collect();
    let (symbols, numbers, is_sure) = match &columns[..] {
        [first, second] => of_two(first, second, cut, values),
        _ => of_several(&columns, values),
    };
    let (symbols, numbers) = (&columns[symbols], &columns[numbers]);
    let (line, noun) = (lines[0].number, values.noun());
    let [symbol, value] = [symbols, numbers].map(|column| quote(column.cells[0]));
    let is_named = values.are_named_by(numbers.heading);
    if !is_sure {
        let source = Some(numbers.heading).filter(|heading| !heading.is_empty());
        let source = source.map_or(format!("column {}", numbers.index + 1), quote);
        notes.push(format!(
            "line {line}: read {symbol} as the symbol and {value} as its {noun}, from {source}; to choose, give only one column a header like '{noun}'"
        ));
    } else if values == Values::Weights && numbers.holds_codes() && !is_named {
        notes.push(format!(
            "line {line}: read {value} and those below as weights; if they are codes, use --codes"
        ));
    }

    let wanted = if values == Values::Codes { "made of 0s and 1s" } else { "a number" };
    let mut rows = Vec::new();
    for Line { number: line, cells } in lines {
        let (symbol, value) = (&cells[symbols.index], &cells[numbers.index]);
        ensure!(values.include(value), "line {line}: the {noun} {} is not {wanted}", quote(value));
        let may_have_newline = symbol.len() == 1 || matches!(cut, Cut::Keyed | Cut::Loose);
        ensure!(may_have_newline || !symbol.contains('\n'), "line {line}: {OPEN_QUOTE}");
        let fits = (1..=MAX_CHARS).contains(&symbol.chars().count());
        ensure!(fits, "line {line}: a symbol must have 1 to {MAX_CHARS} characters");
        rows.push(Row { line: *line, symbol: symbol.clone(), value: value.clone() });
    }
    let (has_header, is_plain) = (!header.is_empty(), columns.len() == 2);
    let penalty = notes.len() - usize::from(!is_sure && !is_plain && !symbols.all(is_number));
    Ok(Reading { rows, notes, penalty, has_header, cut, is_plain })
}

fn of_two(first: &Column<'_>, second: &Column<'_>, cut: Cut, values: Values) -> Choice {
    let is_value = |cell: &str| values.include(cell);
    let (usual, swapped) = (|is_sure| (0, 1, is_sure), |is_sure| (1, 0, is_sure));
    // Above one row, `e f` may be a header or two symbols.
    let is_named =
        values.are_named_by(second.heading) && (second.heading.len() > 1 || second.cells.len() > 1);
    let has_rival = first.all(is_value) && values.are_named_by(first.heading);
    let is_whole = |cell: &str| cell.bytes().all(|byte| byte.is_ascii_digit());
    let sums_to_one = (first.numbers().sum::<f64>() - 1.0).abs() < 0.02;
    if cut == Cut::Counted {
        swapped(!second.all(is_number))
    } else if cut == Cut::Keyed && second.mostly(is_value)
        || !first.all(is_value)
        || is_named && second.mostly(is_value)
    {
        usual(!has_rival)
    } else if has_rival && first.heading.len() > 1 {
        swapped(true)
    } else if !second.mostly(is_value) {
        swapped(2 * second.count(is_number) < second.cells.len())
    } else if values == Values::Codes
        || !second.is_distinct()
        || first.all(is_whole) && !second.all(is_whole)
    {
        usual(true)
    } else if !first.is_distinct() || sums_to_one && !first.all(is_whole) && second.all(is_whole) {
        swapped(false)
    } else {
        // Numbers as symbols are usually digits, or count up.
        let likeness = |c: &Column<'_>| (c.counts_up(), c.is_row_number(), c.all(is_character));
        usual(!has_rival && likeness(first) > likeness(second))
    }
}

fn of_several(columns: &[Column<'_>], values: Values) -> Choice {
    let is_named = |column: &Column<'_>| values.are_named_by(column.heading);
    let is_mentioned = |column: &Column<'_>| values.are_mentioned_in(column.heading);
    let mut labels: Vec<_> = columns.iter().collect();
    narrow(&mut labels, |column| !column.all(is_number));
    narrow(&mut labels, |column| !column.mostly(is_number));
    narrow(&mut labels, |column| !is_mentioned(column) && !column.holds_codes());
    narrow(&mut labels, |column| !(is_named(column) && column.all(is_number)));
    narrow(&mut labels, |column| column.is_distinct());
    narrow(&mut labels, |column| column.all(is_character));
    let symbols = labels[0];

    let mut numbers: Vec<_> = columns.iter().filter(|c| c.index != symbols.index).collect();
    narrow(&mut numbers, |column| column.mostly(is_number));
    let mut rivals = numbers.clone();
    let is_other = |column: &Column<'_>| column.holds_codes() || column.spells(symbols);
    // Above 1, 2, 3 in the first column, "n" is the row number, unless there are no other weights.
    if numbers[1..].iter().any(|c| values == Values::Codes || is_named(c) || !is_other(c)) {
        narrow(&mut numbers, |c| !(c.index == 0 && c.heading.len() == 1 && c.is_row_number()));
    }
    narrow(&mut numbers, is_named);
    narrow(&mut numbers, is_mentioned);
    if values == Values::Codes {
        narrow(&mut numbers, |column| column.mostly(is_code));
        rivals.retain(|column| column.mostly(is_code));
        narrow(&mut numbers, |column| column.holds_codes());
    } else {
        narrow(&mut numbers, |column| !is_other(column));
        let is_sorted = numbers[0].numbers().is_sorted_by(|a, b| a >= b);
        // A rank comes before its symbol, or after the weights that it ranks.
        narrow(&mut numbers, |c| !(c.counts_up() && (c.index < symbols.index || is_sorted)));
        let is_index = |c: &Column<'_>| c.is_row_number() && c.numbers().next() <= Some(1.0);
        rivals.retain(|c| is_named(c) || is_mentioned(c) || !(is_other(c) || is_index(c)));
    }
    // A header such as "Bit count" only mentions weights, so it settles nothing.
    let mut rivals = rivals.into_iter().filter(|column| column.index != numbers[0].index);
    let has_rival = rivals.any(|rival| is_named(rival) || !is_named(numbers[0]));
    (symbols.index, numbers[0].index, labels.len() == 1 && !has_rival)
}

/// Keeps the columns that pass, unless none does.
fn narrow(columns: &mut Vec<&Column<'_>>, passes: impl Fn(&Column<'_>) -> bool) {
    if columns.iter().any(|column| passes(column)) {
        columns.retain(|column| passes(column));
    }
}

impl Column<'_> {
    fn count(&self, test: impl Fn(&str) -> bool) -> usize {
        self.cells.iter().filter(|cell| test(cell)).count()
    }

    fn all(&self, test: impl Fn(&str) -> bool) -> bool {
        self.cells.iter().all(|cell| test(cell))
    }

    /// A slip in one cell must be reported, and not move the choice to another column.
    fn mostly(&self, test: impl Fn(&str) -> bool) -> bool {
        2 * self.count(test) > self.cells.len()
    }

    fn is_distinct(&self) -> bool {
        self.cells.iter().collect::<HashSet<_>>().len() == self.cells.len()
    }

    fn numbers(&self) -> impl Iterator<Item = f64> {
        self.cells.iter().map(|cell| approximate(cell))
    }

    /// Whether the numbers, in some order, go up by one.
    fn counts_up(&self) -> bool {
        let mut numbers: Vec<_> = self.numbers().collect();
        numbers.sort_by(f64::total_cmp);
        numbers.is_sorted_by(|a, b| b - a == 1.0)
    }

    fn is_row_number(&self) -> bool {
        self.numbers().is_sorted_by(|a, b| b - a == 1.0)
    }

    /// Whether the numbers are the code points of `symbols`.
    fn spells(&self, symbols: &Self) -> bool {
        let mut pairs = self.numbers().zip(&symbols.cells);
        pairs.all(|(number, symbol)| symbol.chars().map(|c| f64::from(c as u32)).eq([number]))
    }

    /// Weights may be all 0s and 1s too, but hardly have leading zeros or fill a tree.
    fn holds_codes(&self) -> bool {
        let filled: f64 = self.cells.iter().map(|code| 0.5f64.powi(code.len() as i32)).sum();
        self.all(is_code)
            && (filled == 1.0 && self.is_distinct()
                || !self.all(|code| code.len() == 1 || code.starts_with('1')))
    }
}
