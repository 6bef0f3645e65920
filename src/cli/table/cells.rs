//! The ways to split a table's text into cells.

use csv::StringRecord;

use super::number::is_number;

pub(super) const SEPARATORS: [char; 6] = ['\t', ';', ':', '=', ',', ' '];
pub(super) const MAX_ROWS: usize = 100_000;
pub(super) const MAX_CELLS_IN_A_ROW: usize = 8;
/// The most cells in a grid, which bounds the memory. It leaves room for 100 further lines.
pub(super) const MAX_CELLS: usize = MAX_CELLS_IN_A_ROW * (MAX_ROWS + 100);
/// A line takes memory of its own, so a short one counts as this many cells.
const MIN_CELLS_COUNTED: usize = 4;

/// A symbol and its weight or code, as they are written.
pub(super) struct Row {
    pub line: usize,
    pub symbol: String,
    pub value: String,
}

/// The cells of a line that are not empty.
pub(super) struct Line {
    pub number: usize,
    pub cells: Vec<String>,
}

impl Line {
    pub(super) fn has_number(&self) -> bool {
        self.cells.iter().any(|cell| is_number(cell))
    }

    /// The row with the cells in these two columns.
    pub(super) fn row(&self, symbol: usize, value: usize) -> Row {
        let [symbol, value] = [symbol, value].map(|column| self.cells[column].clone());
        Row { line: self.number, symbol, value }
    }

    /// Whether the line is only drawn, like `|---|---|`. A single `-` may be a symbol.
    fn is_rule(&self) -> bool {
        let is_stroke = |c| "-=+|:─═┼├┤┬┴┌┐└┘│ ".contains(c);
        let dashes = self.cells.iter().filter(|cell| *cell == "-").count();
        self.cells.iter().all(|cell| cell.chars().all(is_stroke))
            && (dashes > 1 || self.cells.iter().any(|cell| cell.chars().count() > 1))
    }
}

/// How lines were split.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Split {
    /// At this character, as in CSV. A space stands for any white space.
    At(char),
    /// At the bars of Markdown, or of a drawn table.
    Bars,
    /// After the count that `uniq -c` prints.
    Counted,
    /// Around numbers, so that a label may have several words.
    Phrases,
    /// At any punctuation.
    Loose,
    /// The same, into pairs whose first cell is known to be the symbol.
    Keyed,
}

/// A text as lines of cells.
pub(super) struct Grid {
    pub split: Split,
    pub lines: Vec<Line>,
    /// Whether there were too many cells to keep.
    pub is_cut_short: bool,
}

impl Grid {
    /// Drops lines that are empty or only a rule.
    pub(super) fn new(split: Split, lines: impl IntoIterator<Item = Line>) -> Self {
        let mut grid = Self { split, lines: Vec::new(), is_cut_short: false };
        let mut cells = 0;
        for line in lines.into_iter().filter(|line| !line.cells.is_empty() && !line.is_rule()) {
            cells += line.cells.len().max(MIN_CELLS_COUNTED);
            if cells > MAX_CELLS {
                grid.is_cut_short = true;
                break;
            }
            grid.lines.push(line);
        }
        grid
    }
}

fn by_line(split: Split, text: &str, cells: impl Fn(&str) -> Vec<String>) -> Grid {
    let lines = (1..).zip(text.lines());
    Grid::new(split, lines.map(|(number, line)| Line { number, cells: cells(line) }))
}

/// Reads the text as CSV with this separator.
pub(super) fn at(separator: char, text: &str) -> Grid {
    let spaced = (separator == ' ').then(|| text.replace(['\t', '\u{A0}'], " "));
    let bytes = spaced.as_deref().unwrap_or(text).as_bytes();
    let mut csv = csv::ReaderBuilder::new();
    let csv = csv.delimiter(separator as u8).has_headers(false).flexible(true).from_reader(bytes);
    let mut text_lines = (1..).zip(text.lines());
    // Line `number` begins at byte `line_start`. The reader's own count is off after empty lines.
    let mut number = 1;
    let mut line_start = 0;
    // Reading cannot fail: the text is in memory and UTF-8, and rows may have any length.
    let lines = csv.into_records().flatten().map(|record| {
        let start = record.position().map_or(0, |at| at.byte() as usize).max(line_start);
        let start = start + bytes[start..].iter().take_while(|&&byte| byte == b'\n').count();
        number += bytes[line_start..start].iter().filter(|&&byte| byte == b'\n').count();
        line_start = start;
        let mut cells = cells_of(&record, separator);
        if separator == ' '
            && cells.len() == 1
            && let Some((_, line)) = text_lines.find(|&(other, _)| other == number)
            && let Some(symbol) = blank_symbol(line)
        {
            cells.insert(0, symbol);
        }
        Line { number, cells }
    });
    Grid::new(Split::At(separator), lines)
}

/// The symbol of a line that a program has printed as white space, a space and a number.
fn blank_symbol(line: &str) -> Option<String> {
    let (symbol, rest) = line.split_at_checked(1)?;
    let is_row =
        [" ", "\t"].contains(&symbol) && rest.starts_with([' ', '\t']) && is_number(rest.trim());
    is_row.then(|| symbol.into())
}

/// Splits at the bars of Markdown or of a drawn table, and removes the marks for bold and code.
pub(super) fn at_bars(text: &str) -> Grid {
    by_line(Split::Bars, text, |line| {
        // No text has a NUL, so it can stand in for an escaped bar.
        let line = line.replace(r"\|", "\0");
        let cells = line.split(['|', '│']).map(str::trim).filter(|cell| !cell.is_empty());
        let strip = |cell, mark| inside(cell, mark, mark).unwrap_or(cell);
        let plain = cells.map(|cell| unquote(strip(strip(cell, "**"), "`")));
        plain.map(|cell| cell.replace('\0', "|")).collect()
    })
}

/// The label for the empty lines that `uniq -c` has counted.
pub(super) const EMPTY_LABEL: &str = "(empty)";

/// The column in which `uniq -c` ends each count.
const GNU_COUNT_END: usize = 7;
const BSD_COUNT_END: usize = 4;

/// Splits the output of `uniq -c`. For any other text, the grid is empty.
pub(super) fn counted(text: &str) -> Grid {
    // A table of nothing but numbers may be aligned as BSD does it, so it needs GNU's indentation.
    let indent = if text.contains(char::is_alphabetic) { 1 } else { BSD_COUNT_END };
    let is_counted = text.lines().all(|line| line.is_empty() || count_and_label(line).is_some())
        && text.lines().any(|line| line.len() - line.trim_start_matches(' ').len() >= indent);
    if !is_counted {
        return Grid::new(Split::Counted, []);
    }
    by_line(Split::Counted, text, |line| count_and_label(line).unwrap_or_default())
}

fn count_and_label(line: &str) -> Option<Vec<String>> {
    let unindented = line.trim_start_matches(' ');
    let (count, label) = unindented.split_once(' ').unwrap_or((unindented, ""));
    let is_aligned = match line.len() - unindented.len() + count.len() {
        // Any table might end its first cell there, so the label must not look like a weight.
        BSD_COUNT_END => label.len() == 1 || !label.contains(char::is_numeric),
        end => end == count.len().max(GNU_COUNT_END),
    };
    let label = [label.trim(), label, EMPTY_LABEL].into_iter().find(|label| !label.is_empty())?;
    (is_aligned && count.parse::<u64>().is_ok()).then(|| vec![count.into(), label.into()])
}

/// Splits at white space, but keeps neighbouring words together, as in `full stop 4`.
pub(super) fn phrases(text: &str) -> Grid {
    by_line(Split::Phrases, text, |line| {
        let words: Vec<_> = line.split_whitespace().collect();
        let phrases = words.chunk_by(|a, b| !is_number(a) && !is_number(b));
        blank_symbol(line).into_iter().chain(phrases.map(|words| words.join(" "))).collect()
    })
}

/// The cells that are not empty, without their quotes and the spaces around them.
fn cells_of(record: &StringRecord, separator: char) -> Vec<String> {
    let filled = record.iter().map(str::trim).filter(|cell| !cell.is_empty());
    let mut cells: Vec<_> = filled.map(unquote).collect();
    let separator_text = separator.to_string();
    match (record.get(0), record.get(1), &cells[..]) {
        // The symbol is white space, as in ` ,3`.
        (Some(blank), _, [_]) if blank.chars().count() == 1 && blank.trim().is_empty() => {
            cells.insert(0, blank)
        }
        // The symbol is the separator, as in `,,4` and `',',4`.
        (Some(""), Some(""), [_]) if record.len() == 3 && !separator.is_whitespace() => {
            cells.insert(0, &separator_text)
        }
        (_, _, ["'", "'", weight]) => cells = vec![&separator_text, weight],
        _ => {}
    }
    cells.into_iter().map(String::from).collect()
}

fn unquote(cell: &str) -> &str {
    let quotes = [("'", "'"), ("\"", "\""), ("‘", "’"), ("“", "”")];
    quotes.into_iter().find_map(|(open, close)| inside(cell, open, close)).unwrap_or(cell)
}

fn inside<'a>(cell: &'a str, open: &str, close: &str) -> Option<&'a str> {
    cell.strip_prefix(open)?.strip_suffix(close).filter(|inside| !inside.is_empty())
}
