//! The ways to cut a table's text into cells.

use csv::StringRecord;

use super::number::is_number;

pub(super) const SEPARATORS: [char; 6] = ['\t', ';', ':', '=', ',', ' '];
pub(super) const MAX_ROWS: usize = 100_000;
/// The most cells in a grid, which bounds the memory. Each line counts as at least four.
pub(super) const MAX_CELLS: usize = 8 * (MAX_ROWS + 100);

/// The cells of a line that are not empty.
pub(super) struct Line {
    pub number: usize,
    pub cells: Vec<String>,
}

impl Line {
    pub(super) fn has_number(&self) -> bool {
        self.cells.iter().any(|cell| is_number(cell))
    }
}

/// How lines were cut.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Cut {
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

pub(super) struct Grid {
    pub cut: Cut,
    pub lines: Vec<Line>,
    /// Whether there were too many cells to keep.
    pub is_cut_short: bool,
}

impl Grid {
    /// Drops lines that are empty or only a rule.
    pub(super) fn new(cut: Cut, lines: impl Iterator<Item = Line>) -> Self {
        let is_rule = |line: &Line| {
            let is_stroke = |c| "-=+|:─═┼├┤┬┴┌┐└┘│ ".contains(c);
            let dashes = line.cells.iter().filter(|cell| *cell == "-").count();
            line.cells.iter().all(|cell| cell.chars().all(is_stroke))
                && (dashes > 1 || line.cells.iter().any(|cell| cell.chars().count() > 1))
        };
        let mut count = 0;
        let lines = lines.filter(|line| !line.cells.is_empty() && !is_rule(line));
        let lines = lines.take_while(|line| {
            count += line.cells.len().max(4);
            count <= MAX_CELLS
        });
        let lines = lines.collect();
        Self { cut, lines, is_cut_short: count > MAX_CELLS }
    }
}

fn by_line(cut: Cut, text: &str, cells: impl Fn(&str) -> Vec<String>) -> Grid {
    let lines = (1..).zip(text.lines());
    Grid::new(cut, lines.map(|(number, line)| Line { number, cells: cells(line) }))
}

/// Reads the text as CSV with this separator.
pub(super) fn at(separator: char, text: &str) -> Grid {
    let spaced = (separator == ' ').then(|| text.replace(['\t', '\u{A0}'], " "));
    let bytes = spaced.as_deref().unwrap_or(text).as_bytes();
    let mut csv = csv::ReaderBuilder::new();
    let csv = csv.delimiter(separator as u8).has_headers(false).flexible(true).from_reader(bytes);
    let (mut originals, mut number, mut counted) = ((1..).zip(text.lines()), 1, 0);
    // Reading cannot fail: the text is in memory and UTF-8, and rows may have any length.
    let lines = csv.into_records().flatten().map(|record| {
        // The reader's own line count is off after empty lines.
        let start = record.position().map_or(0, |position| position.byte() as usize).max(counted);
        let start = start + bytes[start..].iter().take_while(|&&byte| byte == b'\n').count();
        number += bytes[counted..start].iter().filter(|&&byte| byte == b'\n').count();
        counted = start;
        let mut cells = cells_of(&record, separator);
        if separator == ' ' && cells.len() == 1 {
            let original = originals.find(|&(other, _)| other == number);
            cells.splice(..0, original.and_then(|(_, line)| blank_symbol(line)));
        }
        Line { number, cells }
    });
    Grid::new(Cut::At(separator), lines)
}

/// The symbol of a line that a program has printed as white space, a space and a number.
fn blank_symbol(line: &str) -> Option<String> {
    let (symbol, rest) = line.split_at_checked(1)?;
    let is_row =
        [" ", "\t"].contains(&symbol) && rest.starts_with([' ', '\t']) && is_number(rest.trim());
    is_row.then(|| symbol.into())
}

pub(super) fn at_bars(text: &str) -> Grid {
    by_line(Cut::Bars, text, |line| {
        // No text has a NUL, so it can stand in for an escaped bar.
        let line = line.replace(r"\|", "\0");
        let cells = line.split(['|', '│']).map(str::trim).filter(|cell| !cell.is_empty());
        let strip = |cell, mark| inside(cell, mark, mark).unwrap_or(cell);
        let plain = cells.map(|cell| unquote(strip(strip(cell, "**"), "`")));
        plain.map(|cell| cell.replace('\0', "|")).collect()
    })
}

/// The label for the empty lines that `uniq -c` has counted.
pub(super) const EMPTY: &str = "(empty)";

/// GNU's `uniq -c` ends each count in column 7. BSD's ends it in column 4, as any table might.
pub(super) fn counted(text: &str) -> Grid {
    let split = |line: &str| {
        let unindented = line.trim_start_matches(' ');
        let (count, label) = unindented.split_once(' ').unwrap_or((unindented, ""));
        let is_aligned = match line.len() - unindented.len() + count.len() {
            4 => label.len() == 1 || !label.contains(char::is_numeric),
            column => column == count.len().max(7),
        };
        let label = [label.trim(), label, EMPTY].into_iter().find(|label| !label.is_empty())?;
        (is_aligned && count.parse::<u64>().is_ok()).then(|| vec![count.into(), label.into()])
    };
    let has_letters = text.contains(char::is_alphabetic);
    let is_counted = text.lines().all(|line| line.is_empty() || split(line).is_some())
        && text.lines().any(|line| line.starts_with(if has_letters { " " } else { "    " }));
    let text = if is_counted { text } else { "" };
    by_line(Cut::Counted, text, |line| split(line).unwrap_or_default())
}

pub(super) fn phrases(text: &str) -> Grid {
    by_line(Cut::Phrases, text, |line| {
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
        // The symbol is white space, or the separator itself: bare, or in single quotes.
        (Some(blank), _, [_]) if blank.chars().count() == 1 && blank.trim().is_empty() => {
            cells.insert(0, blank)
        }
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
