//! Splitting text at any punctuation: pairs on a line, JSON, and Python's dicts and lists.

use std::{iter, mem};

use anyhow::{Result, ensure};

use super::{
    cells::{Grid, Line, MAX_CELLS, Split},
    columns::MAX_SYMBOL_CHARS,
    label::Values,
    number::is_number,
};

const OPENING: [char; 3] = ['{', '[', '('];
const CLOSING: [char; 3] = ['}', ']', ')'];
pub(super) const ARROWS: [&str; 3] = ["->", "=>", "→"];
/// Each cell is followed by about one mark.
const MAX_TOKENS: usize = 2 * MAX_CELLS;
/// How far a closing quote is looked for, so that stray quotes cost little time.
const MAX_QUOTED_CHARS: usize = 2 * MAX_SYMBOL_CHARS;

enum Token {
    /// A word, a number or a quoted string.
    Cell(String),
    Opening,
    Closing,
    /// A colon, `=` or an arrow, which makes the cell before it a key.
    Assignment,
    /// A comma or a semicolon.
    Separator,
}

/// What a comma between two digits does.
#[derive(Clone, Copy, PartialEq)]
enum Comma {
    Separates,
    JoinsDigits,
}

/// Text in brackets, perhaps after a name as in `counts = Counter(`. Each innermost pair of brackets
/// is a row, but a single one holds all the rows in turn. For any other text, the grid is empty.
pub(super) fn bracketed(text: &str) -> Grid {
    // Pasted code may begin with comments, and stand between the fences of Markdown.
    let is_remark = |line: &&str| ["#", "//", "```"].iter().any(|mark| line.starts_with(mark));
    let code: usize = text.split_inclusive('\n').take_while(is_remark).map(str::len).sum();
    let start = code + text[code..].find(OPENING).unwrap_or(0);
    let is_named =
        text[code..start].trim().chars().all(|c| c.is_alphanumeric() || "_.= ".contains(c));
    let end = text.trim_end().trim_end_matches("```").trim_end();
    let is_closed = end.trim_end_matches([',', ';']).ends_with(CLOSING);
    if !is_named || !is_closed || tokens_from(text, start).nth(MAX_TOKENS + 1).is_some() {
        return Grid::new(Split::Loose, []);
    }
    let mut groups = Vec::new();
    let mut group = Vec::new();
    let mut has_keys = false;
    for (number, token) in tokens_from(text, start) {
        match token {
            Token::Cell(cell) => group.push((number, cell)),
            Token::Assignment => has_keys = true,
            Token::Opening | Token::Closing if !group.is_empty() => {
                groups.push(mem::take(&mut group))
            }
            _ => {}
        }
    }
    let line = |cells: &[(usize, String)]| Line {
        number: cells[0].0,
        cells: cells.iter().map(|(_, cell)| cell.clone()).collect(),
    };
    match &groups[..] {
        [pairs] if has_keys => Grid::new(Split::Keyed, pairs.chunks(2).map(line)),
        [pairs] => Grid::new(Split::Loose, pairs.chunks(2).map(line)),
        rows => Grid::new(Split::Loose, rows.iter().map(|row| line(row))),
    }
}

/// A list of at least two items that is assigned to a name, as in `freq = [9, 4]`.
struct List {
    /// The line in which it ends.
    line: usize,
    name: String,
    items: Vec<String>,
}

impl List {
    fn numbers(&self) -> usize {
        self.items.iter().filter(|item| is_number(item)).count()
    }
}

/// Named lists as the columns of a table, as in `chars = ['a', 'b']` and `freq = [9, 4]`.
pub(super) fn lists(text: &str, values: Values) -> Result<Option<Grid>> {
    let mut lists = named_lists(text);
    let has_symbols = lists.iter().any(|list| 2 * list.numbers() < list.items.len());
    // Three or more lists of numbers, as in `a = [9, 1]`, are rows and not columns.
    let weights = lists.iter().find(|list| {
        2 * list.numbers() > list.items.len()
            && (has_symbols || lists.len() < 3 && values.are_suggested_by(&list.name))
    });
    let Some(weights) = weights else { return Ok(None) };
    let line = weights.line;
    let len = weights.items.len();
    if 2 * lists.iter().map(List::numbers).sum::<usize>() <= count_numbers(text) {
        // The lists are only remarks beside an ordinary table.
        return Ok(None);
    }
    let is_paired = lists.len() > 1 && lists.iter().all(|list| list.items.len() == len);
    ensure!(is_paired, "line {line}: this list needs a list of symbols of the same length");
    // The names pass for a header only if the symbols come first, and no name looks like a symbol.
    lists.sort_by_key(List::numbers);
    for list in lists.iter_mut().filter(|list| !values.are_suggested_by(&list.name)) {
        list.name += "[]";
    }
    let header = lists.iter().map(|list| list.name.clone()).collect();
    let rows = (0..len).map(|index| lists.iter().map(|list| list.items[index].clone()).collect());
    let lines = iter::once(header).chain(rows).map(|cells| Line { number: line, cells });
    Ok(Some(Grid::new(Split::Loose, lines)))
}

fn named_lists(text: &str) -> Vec<List> {
    let mut lists = Vec::new();
    let mut items = Vec::new();
    // In `int freq[3] = {`, the name is the last cell before `=` that is no number.
    let mut last_word = String::new();
    let mut name = None;
    for (line, token) in tokens_from(text, 0).take(MAX_TOKENS) {
        match token {
            Token::Cell(cell) => {
                if !is_number(&cell) {
                    last_word.clone_from(&cell);
                }
                items.push(cell);
            }
            Token::Assignment => {
                name = Some(mem::take(&mut last_word));
                items.clear();
            }
            Token::Closing if items.len() > 1 => match name.take() {
                Some(name) => lists.push(List { line, name, items: mem::take(&mut items) }),
                None => items.clear(),
            },
            Token::Opening | Token::Closing => items.clear(),
            Token::Separator => {}
        }
    }
    lists
}

fn count_numbers(text: &str) -> usize {
    let tokens = tokens_from(text, 0).take(MAX_TOKENS);
    tokens.filter(|(_, token)| matches!(token, Token::Cell(cell) if is_number(cell))).count()
}

/// Splits each line at any punctuation. A line such as `a:9, b:4` gives a row for each pair.
pub(super) fn loose(text: &str) -> Grid {
    let mut split = Split::Keyed;
    let lines = (1..).zip(text.lines()).flat_map(|(number, line)| {
        // In `1:9,2:4` nothing else separates the pairs, so the comma is no decimal mark.
        let has_other_separator = line.trim().contains([' ', '\t', ';']);
        let comma = if has_other_separator { Comma::JoinsDigits } else { Comma::Separates };
        let mut cells = Vec::new();
        let mut keys = 0;
        for token in tokens(line, comma) {
            match token {
                Token::Cell(cell) => cells.push(cell),
                Token::Assignment => keys += 1,
                _ => {}
            }
        }
        if 2 * keys == cells.len() {
            cells.chunks(2).map(|pair| Line { number, cells: pair.into() }).collect()
        } else {
            split = Split::Loose;
            vec![Line { number, cells }]
        }
    });
    let grid = Grid::new(Split::Loose, lines);
    Grid { split, ..grid }
}

/// The tokens from byte `start` on, each after its line number.
fn tokens_from(text: &str, start: usize) -> impl Iterator<Item = (usize, Token)> {
    let lines = (1 + text[..start].matches('\n').count()..).zip(text[start..].lines());
    lines.flat_map(|(number, line)| iter::repeat(number).zip(tokens(line, Comma::Separates)))
}

fn tokens(line: &str, comma: Comma) -> Vec<Token> {
    let mut rest = line.trim_start();
    let mut tokens = Vec::new();
    while !rest.is_empty() {
        tokens.push(take_mark(&mut rest).unwrap_or_else(|| {
            Token::Cell(take_quoted(&mut rest).unwrap_or_else(|| take_word(&mut rest, comma)))
        }));
        rest = rest.trim_start();
    }
    tokens
}

/// If `text` begins with punctuation, removes it and returns its token.
fn take_mark(text: &mut &str) -> Option<Token> {
    if let Some(rest) = ARROWS.iter().find_map(|arrow| text.strip_prefix(arrow)) {
        *text = rest;
        return Some(Token::Assignment);
    }
    let mut characters = text.chars();
    let token = match characters.next()? {
        ',' | ';' => Token::Separator,
        ':' | '=' => Token::Assignment,
        bracket if OPENING.contains(&bracket) => Token::Opening,
        bracket if CLOSING.contains(&bracket) => Token::Closing,
        _ => return None,
    };
    *text = characters.as_str();
    Some(token)
}

/// Removes the start of `text`, up to white space or a mark, and returns it.
fn take_word(text: &mut &str, comma: Comma) -> String {
    let is_digit = |c: char| c.is_ascii_digit();
    let end = text.char_indices().find(|&(index, character)| match character {
        ',' if comma == Comma::JoinsDigits => {
            !(text[..index].ends_with(is_digit) && text[index + 1..].starts_with(is_digit))
        }
        _ => take_mark(&mut &text[index..]).is_some() || character.is_whitespace(),
    });
    let (word, rest) = text.split_at(end.map_or(text.len(), |(index, _)| index));
    *text = rest;
    word.into()
}

/// If `text` begins with a string, removes it and returns it without its quotes and escapes.
fn take_quoted(text: &mut &str) -> Option<String> {
    let mut rest = text.chars();
    let mut characters = rest.by_ref().take(MAX_QUOTED_CHARS);
    let closing = match characters.next()? {
        quote @ ('"' | '\'') => quote,
        '‘' => '’',
        '“' => '”',
        _ => return None,
    };
    // JSON escapes an emoji as two UTF-16 units, so the string is gathered in those.
    let mut units = Vec::new();
    loop {
        let code = match characters.next()? {
            character if character == closing => break,
            '\\' => unescape(&mut characters)?,
            character => character.into(),
        };
        match u16::try_from(code) {
            Ok(unit) => units.push(unit),
            Err(_) => units.extend_from_slice(char::from_u32(code)?.encode_utf16(&mut [0; 2])),
        }
    }
    let string = String::from_utf16(&units).ok()?;
    *text = rest.as_str();
    Some(string)
}

/// The code point or UTF-16 unit of the escape that follows a backslash.
fn unescape(mut rest: impl Iterator<Item = char>) -> Option<u32> {
    let digits = match rest.next()? {
        'x' => 2,
        'u' => 4,
        'U' => 8,
        'n' => return Some('\n'.into()),
        't' => return Some('\t'.into()),
        'r' => return Some('\r'.into()),
        'b' => return Some('\x08'.into()),
        'f' => return Some('\x0C'.into()),
        other => return Some(other.into()),
    };
    u32::from_str_radix(&rest.take(digits).collect::<String>(), 16).ok()
}
