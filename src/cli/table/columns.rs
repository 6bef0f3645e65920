//! Telling which column has the symbols, and which their values.

use std::collections::HashSet;

use anyhow::{Result, ensure};

use super::{
    body::{self, Body, OPEN_QUOTE},
    cells::{Grid, Row, Split},
    label::{Values, is_character, is_code, quote},
    number::{approximate, is_number},
};

/// The longest symbol.
pub(super) const MAX_SYMBOL_CHARS: usize = 200;
/// How far the sum of rounded shares may be from 1. It was chosen by trial.
const SHARES_TOLERANCE: f64 = 0.02;

/// One way to read a table.
pub(super) struct Reading {
    pub rows: Vec<Row>,
    pub notes: Vec<String>,
    /// How many of the notes count against this reading.
    pub penalty: usize,
    pub has_header: bool,
    pub split: Split,
    /// Whether the text as it stands has two columns, with one kind of separator.
    pub is_usual: bool,
}

struct Column<'a> {
    index: usize,
    heading: &'a str,
    cells: Vec<&'a str>,
}

/// The indices of the two columns.
struct Choice {
    symbols: usize,
    values: usize,
    /// Whether the header or the cells leave no doubt.
    is_sure: bool,
}

/// Reads a grid that has a line for each symbol, and adds a note if it has to guess.
pub(super) fn read(grid: &Grid, values: Values) -> Result<Reading> {
    let Body { rows: lines, header, mut notes } = body::find(grid, values)?;
    let column = |index: usize| Column {
        index,
        heading: header.get(index).map_or("", |heading| heading),
        cells: lines.iter().map(|line| &*line.cells[index]).collect(),
    };
    let columns: Vec<_> = (0..lines[0].cells.len()).map(column).collect();
    let choice = match &columns[..] {
        [first, second] => of_two(first, second, grid.split, values),
        _ => of_several(&columns, values),
    };
    let rows: Vec<_> = lines.iter().map(|line| line.row(choice.symbols, choice.values)).collect();
    for row in &rows {
        check_row(row, grid.split, values)?;
    }

    let is_usual = columns.len() == 2;
    notes.extend(note(&rows[0], &columns[choice.values], &choice, values));
    let mut penalty = notes.len();
    // A doubt among further columns does not count, or a wrong split that hides them would win.
    if !choice.is_sure && !is_usual && !columns[choice.symbols].all(is_number) {
        penalty -= 1;
    }
    Ok(Reading {
        rows,
        notes,
        penalty,
        has_header: !header.is_empty(),
        split: grid.split,
        is_usual,
    })
}

fn check_row(row: &Row, split: Split, values: Values) -> Result<()> {
    let Row { line, symbol, value } = row;
    let noun = values.noun();
    let wanted = if values == Values::Codes { "made of 0s and 1s" } else { "a number" };
    ensure!(values.include(value), "line {line}: the {noun} {} is not {wanted}", quote(value));
    // In JSON or Python, a newline comes from an escape and not from an open quote.
    let may_have_newline = symbol.len() == 1 || matches!(split, Split::Keyed | Split::Loose);
    ensure!(may_have_newline || !symbol.contains('\n'), "line {line}: {OPEN_QUOTE}");
    let fits = (1..=MAX_SYMBOL_CHARS).contains(&symbol.chars().count());
    ensure!(fits, "line {line}: a symbol must have 1 to {MAX_SYMBOL_CHARS} characters");
    Ok(())
}

/// Says how the first row was read, if taking the values from `column` may be wrong.
fn note(first: &Row, column: &Column<'_>, choice: &Choice, values: Values) -> Option<String> {
    let line = first.line;
    let [symbol, value] = [&first.symbol, &first.value].map(|cell| quote(cell));
    let noun = values.noun();
    if !choice.is_sure {
        let name = match column.heading {
            "" => format!("column {}", column.index + 1),
            heading => quote(heading),
        };
        return Some(format!(
            "line {line}: read {symbol} as the symbol and {value} as its {noun}, from {name}; \
             to choose, give only one column a header like '{noun}'"
        ));
    }
    let may_be_codes =
        values == Values::Weights && column.holds_codes() && !values.are_named_by(column.heading);
    may_be_codes.then(|| {
        format!(
            "line {line}: read {value} and those below as weights; if they are codes, use --codes"
        )
    })
}

fn of_two(first: &Column<'_>, second: &Column<'_>, split: Split, values: Values) -> Choice {
    const SYMBOL_FIRST: Choice = Choice { symbols: 0, values: 1, is_sure: true };
    const VALUE_FIRST: Choice = Choice { symbols: 1, values: 0, is_sure: true };
    let is_value = |cell: &str| values.include(cell);
    let is_whole = |cell: &str| cell.bytes().all(|byte| byte.is_ascii_digit());
    let is_first_named = first.all(is_value) && values.are_named_by(first.heading);
    // Above one row, `e f` may be a header or two symbols.
    let is_second_named =
        values.are_named_by(second.heading) && (second.heading.len() > 1 || second.cells.len() > 1);

    if split == Split::Counted {
        return Choice { is_sure: !second.all(is_number), ..VALUE_FIRST };
    }
    if !first.all(is_value) || second.mostly(is_value) && (split == Split::Keyed || is_second_named)
    {
        return Choice { is_sure: !is_first_named, ..SYMBOL_FIRST };
    }
    if is_first_named && first.heading.len() > 1 {
        return VALUE_FIRST;
    }
    if !second.mostly(is_value) {
        return Choice { is_sure: 2 * second.count(is_number) < second.cells.len(), ..VALUE_FIRST };
    }
    // Both columns could be values. Symbols do not repeat, and are hardly fractions.
    if values == Values::Codes
        || !second.is_distinct()
        || first.all(is_whole) && !second.all(is_whole)
    {
        return SYMBOL_FIRST;
    }
    let sums_to_one = (first.numbers().sum::<f64>() - 1.0).abs() < SHARES_TOLERANCE;
    if !first.is_distinct() || sums_to_one && !first.all(is_whole) && second.all(is_whole) {
        return Choice { is_sure: false, ..VALUE_FIRST };
    }
    // Numbers that are symbols usually count up, or are digits. The earlier sign is the stronger.
    let signs = |c: &Column<'_>| [c.counts_up(), c.counts_up_in_order(), c.all(is_character)];
    Choice { is_sure: !is_first_named && signs(first) > signs(second), ..SYMBOL_FIRST }
}

/// Narrows the candidates down by one sign after another, the strongest first.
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
    // If one of these is as good as the column that is chosen, the choice is a guess.
    let mut rivals = numbers.clone();
    let is_encoding = |column: &Column<'_>| column.holds_codes() || column.spells(symbols);
    // Above 1, 2, 3 in the first column, "n" is the row number, unless there are no other weights.
    if numbers[1..].iter().any(|c| values == Values::Codes || is_named(c) || !is_encoding(c)) {
        narrow(&mut numbers, |c| !(c.index == 0 && c.heading.len() == 1 && c.counts_up_in_order()));
    }
    narrow(&mut numbers, is_named);
    narrow(&mut numbers, is_mentioned);
    if values == Values::Codes {
        narrow(&mut numbers, |column| column.mostly(is_code));
        narrow(&mut numbers, |column| column.holds_codes());
        rivals.retain(|column| column.mostly(is_code));
    } else {
        narrow(&mut numbers, |column| !is_encoding(column));
        // A rank comes before its symbol, or after the weights that it ranks.
        let is_ranked = numbers[0].numbers().is_sorted_by(|a, b| a >= b);
        narrow(&mut numbers, |c| !(c.counts_up() && (c.index < symbols.index || is_ranked)));
        let is_index = |c: &Column<'_>| c.counts_up_in_order() && c.numbers().next() <= Some(1.0);
        rivals.retain(|c| is_named(c) || is_mentioned(c) || !(is_encoding(c) || is_index(c)));
    }
    let chosen = numbers[0];
    rivals.retain(|column| column.index != chosen.index);
    // A header such as "Bit count" only mentions weights, so it settles nothing.
    let has_rival = rivals.iter().any(|rival| is_named(rival) || !is_named(chosen));
    Choice {
        symbols: symbols.index,
        values: chosen.index,
        is_sure: labels.len() == 1 && !has_rival,
    }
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

    /// Whether more than half pass. A typing error in one cell is then reported, and does not move
    /// the choice to another column.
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

    fn counts_up_in_order(&self) -> bool {
        self.numbers().is_sorted_by(|a, b| b - a == 1.0)
    }

    /// Whether the numbers are the code points of `symbols`.
    fn spells(&self, symbols: &Self) -> bool {
        let mut pairs = self.numbers().zip(&symbols.cells);
        pairs.all(|(number, symbol)| symbol.chars().map(|c| f64::from(c as u32)).eq([number]))
    }

    /// Weights may be all 0s and 1s too, but they hardly have leading zeros or fill a tree.
    fn holds_codes(&self) -> bool {
        let kraft_sum: f64 = self.cells.iter().map(|code| 0.5f64.powi(code.len() as i32)).sum();
        let has_leading_zero =
            self.cells.iter().any(|code| code.len() > 1 && code.starts_with('0'));
        self.all(is_code) && (has_leading_zero || kraft_sum == 1.0 && self.is_distinct())
    }
}
