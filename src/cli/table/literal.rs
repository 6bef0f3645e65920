//! Cutting text at any punctuation: pairs on a line, JSON, and Python's dicts and lists.

use std::mem;

use anyhow::{Result, ensure};

use super::cells::{Cut, Grid, Line, MAX_CELLS};
use super::{label::Values, number::is_number};

const OPENING: [char; 3] = ['{', '[', '('];
const CLOSING: [char; 3] = ['}', ']', ')'];

enum Token {
    Cell(String),
    Mark(char),
}

/// Text in brackets, perhaps after a name as in `counts = Counter(`. Each innermost pair of them
/// is a row, or else holds pairs.
pub(super) fn bracketed(text: &str) -> Grid {
    let start = text.find(OPENING).unwrap_or(0);
    let is_named = text[..start].trim().chars().all(|c| c.is_alphanumeric() || "_.= ".contains(c));
    let is_closed = text.trim_end().trim_end_matches([',', ';']).ends_with(CLOSING);
    let tokens = || tokens_from(text, start);
    if !is_named || !is_closed || tokens().nth(2 * MAX_CELLS + 1).is_some() {
        return Grid::new(Cut::Loose, std::iter::empty());
    }
    let (mut groups, mut group, mut has_keys) = (Vec::new(), Vec::new(), false);
    for (number, token) in tokens() {
        match token {
            Token::Cell(cell) => group.push((number, cell)),
            Token::Mark(':' | '=') => has_keys = true,
            Token::Mark(mark) if group.is_empty() || ",;".contains(mark) => {}
            Token::Mark(_) => groups.push(mem::take(&mut group)),
        }
    }
    let line = |cells: &[(usize, String)]| Line {
        number: cells[0].0,
        cells: cells.iter().map(|(_, cell)| cell.clone()).collect(),
    };
    match &groups[..] {
        [pairs] if has_keys => Grid::new(Cut::Keyed, pairs.chunks(2).map(line)),
        [pairs] => Grid::new(Cut::Loose, pairs.chunks(2).map(line)),
        rows => Grid::new(Cut::Loose, rows.iter().map(|row| line(row))),
    }
}

/// Named lists as the columns of a table, as in `chars = ['a', 'b']` and `freq = [9, 4]`.
pub(super) fn lists(text: &str, values: Values) -> Result<Option<Grid>> {
    let (mut lists, mut cells) = (Vec::<Line>::new(), Vec::new());
    let (mut word, mut name, mut all_numbers) = (None, None, 0);
    for (number, token) in tokens_from(text, 0).take(2 * MAX_CELLS) {
        match token {
            Token::Cell(cell) if is_number(&cell) => {
                all_numbers += 1;
                cells.push(cell);
            }
            Token::Cell(cell) => cells.push(word.insert(cell).clone()),
            Token::Mark(',' | ';') => {}
            Token::Mark(':' | '=') => {
                (name, cells) = (word.take().or(Some(String::new())), Vec::new())
            }
            Token::Mark(mark) => {
                let name = name.take_if(|_| CLOSING.contains(&mark) && cells.len() > 1);
                let cells = mem::take(&mut cells);
                lists.extend(name.map(|name| Line { number, cells: [vec![name], cells].concat() }));
            }
        }
    }
    let numbers = |list: &Line| list.cells[1..].iter().filter(|cell| is_number(cell)).count();
    let has_symbols = lists.iter().any(|list| 2 * numbers(list) < list.cells.len() - 1);
    let is_named = |name: &str| values.are_named_by(name) || values.are_mentioned_in(name);
    let mut numeric = lists.iter().filter(|list| 2 * numbers(list) >= list.cells.len());
    // Otherwise the brackets hold rows, or remarks beside an ordinary table.
    let list = numeric.find(|list| has_symbols || lists.len() < 3 && is_named(&list.cells[0]));
    let is_most = 2 * lists.iter().map(numbers).sum::<usize>() > all_numbers;
    let Some(Line { number, cells }) = list.filter(|_| is_most) else { return Ok(None) };
    let is_paired = lists.len() > 1 && lists.iter().all(|list| list.cells.len() == cells.len());
    ensure!(is_paired, "line {number}: this list needs a list of symbols of the same length");
    let (number, len) = (*number, cells.len());
    // A header is recognised if the symbols come first, and its names do not look like symbols.
    lists.sort_by_key(numbers);
    let names = lists.iter_mut().map(|list| &mut list.cells[0]);
    names.filter(|name| !is_named(name)).for_each(|name| *name += "[]");
    let row = |index: usize| lists.iter().map(|list| list.cells[index].clone()).collect();
    let rows = (0..len).map(|index| Line { number, cells: row(index) });
    Ok(Some(Grid::new(Cut::Loose, rows)))
}

pub(super) fn loose(text: &str) -> Grid {
    let mut are_all_keyed = true;
    let lines = (1..).zip(text.lines()).flat_map(|(number, line)| {
        // With nothing else between the pairs, a comma between digits is no decimal mark.
        let (mut cells, mut keys) = (Vec::new(), 0);
        for token in tokens(line, line.trim().contains([' ', '\t', ';'])) {
            match token {
                Token::Cell(cell) => cells.push(cell),
                Token::Mark(mark) => keys += usize::from(matches!(mark, ':' | '=')),
            }
        }
        let is_keyed = 2 * keys == cells.len();
        are_all_keyed &= is_keyed;
        let rows = cells.chunks(if is_keyed { 2 } else { usize::MAX });
        rows.map(|cells| Line { number, cells: cells.into() }).collect::<Vec<_>>()
    });
    let grid = Grid::new(Cut::Loose, lines);
    Grid { cut: if are_all_keyed { Cut::Keyed } else { Cut::Loose }, ..grid }
}

/// The tokens from byte `start` on, each with its line number.
fn tokens_from(text: &str, start: usize) -> impl Iterator<Item = (usize, Token)> {
    let lines = (1 + text[..start].matches('\n').count()..).zip(text[start..].lines());
    lines.flat_map(|(number, line)| tokens(line, false).map(move |token| (number, token)))
}

fn tokens(line: &str, has_decimal_commas: bool) -> impl Iterator<Item = Token> {
    let line = line.replace("->", "=").replace("=>", "=").replace('→', "=");
    let is_mark = |c| ",;:=".contains(c) || OPENING.contains(&c) || CLOSING.contains(&c);
    let mut done = 0;
    std::iter::from_fn(move || {
        let rest = line[done..].trim_start();
        let first = rest.chars().next()?;
        let (token, len) = if is_mark(first) {
            (Token::Mark(first), 1)
        } else if let Some((text, len)) = quoted(rest) {
            (Token::Cell(text), len)
        } else {
            let is_digit = |at: usize| rest.as_bytes().get(at).is_some_and(u8::is_ascii_digit);
            let ends = |&(index, c): &(usize, char)| match c {
                ',' => !(has_decimal_commas && is_digit(index - 1) && is_digit(index + 1)),
                _ => is_mark(c) || c.is_whitespace(),
            };
            let len = rest.char_indices().find(ends).map_or(rest.len(), |(index, _)| index);
            (Token::Cell(rest[..len].into()), len)
        };
        done = line.len() - rest.len() + len;
        Some(token)
    })
}

/// The string that `text` begins with, without its quotes and escapes, and its length with them.
fn quoted(text: &str) -> Option<(String, usize)> {
    /// Twice the longest label, so that stray quotes cost little time.
    const SEARCHED: usize = 400;
    let mut characters = text.char_indices().take(SEARCHED);
    let closing = match characters.next()?.1 {
        quote @ ('"' | '\'') => quote,
        '‘' => '’',
        '“' => '”',
        _ => return None,
    };
    // JSON spells a rare character as two of these units.
    let mut units = Vec::new();
    while let Some((index, character)) = characters.next() {
        if character == closing {
            return Some((String::from_utf16(&units).ok()?, index + closing.len_utf8()));
        }
        let code = if character == '\\' { unescape(&mut characters)? } else { character.into() };
        match u16::try_from(code) {
            Ok(unit) => units.push(unit),
            Err(_) => units.extend_from_slice(char::from_u32(code)?.encode_utf16(&mut [0; 2])),
        }
    }
    None
}

/// The code point or UTF-16 unit of the escape that follows a backslash.
fn unescape(rest: impl Iterator<Item = (usize, char)>) -> Option<u32> {
    let mut rest = rest.map(|(_, character)| character);
    let letter = rest.next()?;
    if let Some(index) = "xuU".find(letter) {
        return u32::from_str_radix(&rest.take([2, 4, 8][index]).collect::<String>(), 16).ok();
    }
    Some("ntrbf".find(letter).map_or(letter.into(), |index| b"\n\t\r\x08\x0C"[index].into()))
}
