//! Stray bytes: those that are not valid UTF-8, when the locale uses UTF-8.
//!
//! In GNU grep they lie outside any word, so `grep -aw ERROR` finds `\xABERROR\xBB`. The regex crate
//! sees no edge of a word beside them, or takes them for part of the letter before. So they are
//! masked with a line's end, which is in no word and which no part of a pattern matches.

use std::borrow::Cow;

use super::patterns::Patterns;

/// Masks the bytes that are not UTF-8.
pub struct StrayBytes {
    /// The values that a pattern itself has as stray bytes. They are not masked, since the pattern
    /// could then never match.
    is_in_pattern: [bool; 256],
    mask: u8,
}

impl StrayBytes {
    /// Masks all stray bytes except those that occur in `patterns`.
    pub fn new(patterns: &Patterns) -> Self {
        let mut is_in_pattern = [false; 256];
        for chunk in patterns.iter().flat_map(|pattern| pattern.utf8_chunks()) {
            for &byte in chunk.invalid() {
                is_in_pattern[usize::from(byte)] = true;
            }
        }
        Self { is_in_pattern, mask: patterns.alphabet.line_end }
    }

    /// The `line` with the masks in place.
    pub fn mask<'a>(&self, line: &'a [u8]) -> Cow<'a, [u8]> {
        if str::from_utf8(line).is_ok() {
            return line.into();
        }
        let mask =
            |&byte: &u8| if self.is_in_pattern[usize::from(byte)] { byte } else { self.mask };
        let mut masked = Vec::with_capacity(line.len());
        for chunk in line.utf8_chunks() {
            masked.extend(chunk.valid().bytes());
            masked.extend(chunk.invalid().iter().map(mask));
        }
        masked.into()
    }
}
