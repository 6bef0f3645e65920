//! Finding the selected lines of a text, and the matches within a line.

use std::ops::{ControlFlow, Range};

use anyhow::Result;
use memchr::{memchr, memrchr};

use super::{expression::Expression, pattern::Alphabet, patterns::Patterns, strings::Strings};

/// All patterns of a search.
pub struct Matcher {
    engine: Engine,
    pub is_inverted: bool,
    pub alphabet: Alphabet,
}

enum Engine {
    Expression(Box<Expression>),
    Strings(Strings),
}

impl Matcher {
    pub fn new(patterns: &Patterns, is_inverted: bool) -> Result<Self> {
        let engine = if Strings::suit(patterns) {
            Engine::Strings(Strings::new(patterns))
        } else {
            Engine::Expression(Expression::new(patterns)?.into())
        };
        Ok(Self { engine, is_inverted, alphabet: patterns.alphabet })
    }

    /// Gives `visit` each stretch of selected lines, until it breaks. Each line of `text` has its end.
    /// Unless the selection is inverted, a stretch is a single line.
    pub fn select(
        &self,
        text: &[u8],
        mut visit: impl FnMut(Range<usize>) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        let mut done = 0;
        while let Engine::Strings(strings) = &self.engine
            && let Some(unusual) = strings.first_unusual(&text[done..])
        {
            let line = self.line_around(text, done + unusual);
            self.select_usual(text, done..line.start, &mut visit)?;
            done = line.end;
            if strings.is_match(&text[line.start..line.end - 1]) != self.is_inverted {
                visit(line)?;
            }
        }
        self.select_usual(text, done..text.len(), &mut visit)
    }

    /// As [`Self::select`] for the `lines` of `text`, none of which must be searched alone.
    fn select_usual(
        &self,
        text: &[u8],
        lines: Range<usize>,
        visit: &mut impl FnMut(Range<usize>) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        let text = &text[lines.clone()];
        // Leave out the last line's end. Otherwise `^$` would find an empty line after it.
        let searched = &text[..text.len().saturating_sub(1)];
        let find: &mut dyn FnMut(usize) -> Option<usize> = match &self.engine {
            Engine::Expression(expression) => &mut expression.finder(searched),
            Engine::Strings(strings) => &mut strings.finder(searched),
        };
        let mut next_match = |mut from| {
            while from < text.len() {
                let line = self.line_around(text, find(from)?);
                if self.confirms(&text[line.start..line.end - 1]) {
                    return Some(line);
                }
                from = line.end;
            }
            None
        };
        let mut done = 0;
        while done < text.len() {
            let line = next_match(done).unwrap_or(text.len()..text.len());
            let selected = if self.is_inverted { done..line.start } else { line.clone() };
            if !selected.is_empty() {
                visit(lines.start + selected.start..lines.start + selected.end)?;
            }
            done = line.end;
        }
        ControlFlow::Continue(())
    }

    /// Whether a `line` that the engine's finder has given matches. It comes without its end.
    fn confirms(&self, line: &[u8]) -> bool {
        match &self.engine {
            Engine::Expression(expression) => expression.confirms(line),
            Engine::Strings(_) => true,
        }
    }

    /// The line of `text` that holds the byte at `offset`, with its end.
    fn line_around(&self, text: &[u8], offset: usize) -> Range<usize> {
        let (before, after) = text.split_at(offset);
        let start = memrchr(self.alphabet.line_end, before).map_or(0, |at| at + 1);
        start..offset + memchr(self.alphabet.line_end, after).map_or(0, |at| at + 1)
    }

    /// The matches in a `line` without its end, except empty ones. Each begins as early as it can.
    /// Except with `-P`, it is then as long as it can be.
    pub fn matches<'a>(&'a self, line: &'a [u8]) -> Box<dyn Iterator<Item = Range<usize>> + 'a> {
        match &self.engine {
            Engine::Expression(expression) => Box::new(expression.matches(line)),
            Engine::Strings(strings) => Box::new(strings.matches(line)),
        }
    }
}
