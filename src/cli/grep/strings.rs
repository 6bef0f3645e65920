//! Searching for a long list of plain strings.
//!
//! As one regular expression, such a list has too many states for the lazy DFA.

use std::{borrow::Cow, iter, ops::Range};

use encoding_rs::Encoding;

use super::{
    pattern::{self, Alphabet},
    patterns::{Extent, Patterns},
    string_set::StringSet,
};

/// For fewer strings, the regex crate has quicker ways.
const LEAST_COUNT: usize = 65;

/// Searches for plain strings.
pub struct Strings {
    set: StringSet,
    alphabet: Alphabet,
    extent: Extent,
    /// The strings are then in lower case, and a text is folded before it is searched.
    ignores_case: bool,
}

impl Strings {
    /// Whether the `patterns` are such a list.
    pub fn suit(patterns: &Patterns) -> bool {
        let Alphabet { is_utf8, line_end } = patterns.alphabet;
        let is_string = |pattern: &[u8]| {
            pattern::is_literal(pattern, patterns.syntax)
                && !pattern.contains(&line_end)
                && (!is_utf8 || str::from_utf8(pattern).is_ok())
        };
        patterns.iter().count() >= LEAST_COUNT && patterns.iter().all(is_string)
    }

    pub fn new(patterns: &Patterns) -> Self {
        let Patterns { alphabet, extent, ignores_case, .. } = *patterns;
        let mut strings = Self { set: StringSet::new(Vec::new()), alphabet, extent, ignores_case };
        strings.set = StringSet::new(patterns.iter().map(|it| strings.fold(it).into()).collect());
        strings
    }

    /// The offset of the first byte in `text` whose line must be searched alone, since folding its case
    /// may change its length.
    pub fn first_unusual(&self, text: &[u8]) -> Option<usize> {
        let len =
            (self.ignores_case && self.alphabet.is_utf8).then(|| Encoding::ascii_valid_up_to(text));
        len.filter(|&len| len < text.len())
    }

    /// A function that gives an offset in the first line of `text` that matches, from some line on.
    /// The text has no unusual byte.
    pub fn finder<'a>(&'a self, text: &'a [u8]) -> impl FnMut(usize) -> Option<usize> + 'a {
        let text = self.fold(text);
        move |from| self.find(&text, from).map(|found| found.start)
    }

    /// Whether a `line` matches, even an unusual one. It comes without its end.
    pub fn is_match(&self, line: &[u8]) -> bool {
        self.find(&self.fold(line), 0).is_some()
    }

    /// As [`Matcher::matches`](super::matcher::Matcher::matches).
    pub fn matches(&self, line: &[u8]) -> impl Iterator<Item = Range<usize>> {
        let folded = self.fold(line);
        let origins = self.first_unusual(line).map(|_| origins_of_folded(line));
        let origin = move |offset: usize| origins.as_ref().map_or(offset, |it| it[offset] as usize);
        let mut done = 0;
        let all = iter::from_fn(move || {
            let found = self.find(&folded, done)?;
            done = found.end.max(found.start + 1);
            Some(origin(found.start)..origin(found.end))
        });
        all.filter(|found| !found.is_empty())
    }

    fn fold<'a>(&self, text: &'a [u8]) -> Cow<'a, [u8]> {
        match self.first_unusual(text) {
            Some(_) => fold_unicode(text).into(),
            None if self.ignores_case => text.to_ascii_lowercase().into(),
            None => text.into(),
        }
    }

    /// The longest of the first matches in a folded `text` that begin at `from` or later.
    fn find(&self, text: &[u8], mut from: usize) -> Option<Range<usize>> {
        loop {
            let start = self.set.next_candidate(text, from)?;
            let (before, rest) = text.split_at(start);
            if self.may_begin_after(before)
                && let Some(len) =
                    self.set.lens_at_start(rest).find(|&len| self.may_end_before(&rest[len..]))
            {
                return Some(start..start + len);
            }
            from = start + 1;
        }
    }

    fn may_begin_after(&self, text: &[u8]) -> bool {
        let nearest = &text[text.len().saturating_sub(self.widest_character())..];
        self.is_edge(|| String::from_utf8_lossy(nearest).chars().next_back())
    }

    fn may_end_before(&self, text: &[u8]) -> bool {
        let nearest = &text[..text.len().min(self.widest_character())];
        self.is_edge(|| String::from_utf8_lossy(nearest).chars().next())
    }

    fn widest_character(&self) -> usize {
        if self.alphabet.is_utf8 { char::MAX.len_utf8() } else { 1 }
    }

    /// Whether a match may have this `neighbour`. A byte that is not UTF-8 comes as a character outside
    /// any word.
    fn is_edge(&self, neighbour: impl FnOnce() -> Option<char>) -> bool {
        match self.extent {
            Extent::Any => true,
            Extent::Word => !neighbour().is_some_and(regex_syntax::is_word_character),
            Extent::Line => neighbour().is_none_or(|it| it == char::from(self.alphabet.line_end)),
        }
    }
}

/// The one form that stands for all cases of a letter.
fn fold_character(character: char) -> char {
    fn single(mut characters: impl ExactSizeIterator<Item = char>) -> Option<char> {
        characters.next().filter(|_| characters.len() == 0)
    }
    if character.is_ascii() {
        return character.to_ascii_lowercase();
    }
    let upper = single(character.to_uppercase()).unwrap_or(character);
    single(upper.to_lowercase()).unwrap_or(upper)
}

fn fold_unicode(text: &[u8]) -> Vec<u8> {
    let mut folded = Vec::with_capacity(text.len());
    for chunk in text.utf8_chunks() {
        folded.extend(String::from_iter(chunk.valid().chars().map(fold_character)).as_bytes());
        folded.extend(chunk.invalid());
    }
    folded
}

/// For each offset in the folded `line`, that of its character in the line itself. A few letters
/// differ from their other case in length.
fn origins_of_folded(line: &[u8]) -> Vec<u32> {
    let mut origins = Vec::new();
    let mut offset = 0;
    for chunk in line.utf8_chunks() {
        for character in chunk.valid().chars() {
            origins.extend(iter::repeat_n(offset, fold_character(character).len_utf8()));
            offset += character.len_utf8() as u32;
        }
        origins.extend((offset..).take(chunk.invalid().len()));
        offset += chunk.invalid().len() as u32;
    }
    origins.push(offset);
    origins
}
