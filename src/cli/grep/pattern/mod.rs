//! From a pattern as GNU grep reads it to one for the regex crate. No part of the result matches the
//! end of a line, so that many lines can be searched at once.

mod elements;
mod perl;
mod posix;

use self::elements::Elements;

/// How a pattern is written.
#[derive(Clone, Copy, PartialEq)]
pub enum Syntax {
    Basic,
    Extended,
    Fixed,
    Perl,
}

/// What the text that is searched is made of.
#[derive(Clone, Copy)]
pub struct Alphabet {
    /// Otherwise each byte is a character, and a translation must be read without Unicode.
    pub is_utf8: bool,
    /// The byte that ends a line: a newline, or a zero with `-z`.
    pub line_end: u8,
}

impl Alphabet {
    /// A class with these `members`, except for the end of a line.
    fn class(self, members: &str) -> String {
        format!("[[{members}]--\\x{:02X}]", self.line_end)
    }

    /// The character with this `code`, in a form that never needs escaping.
    fn character(self, code: u32) -> String {
        if self.is_utf8 { format!("\\x{{{code:X}}}") } else { format!("\\x{code:02X}") }
    }
}

/// What is wrong with a pattern.
pub type Fault = &'static str;

/// No character is both a and b, so this matches nothing.
pub const NOTHING: &str = "[a&&b]";

/// A pattern for the regex crate.
#[derive(Default)]
pub struct Translation {
    pub expression: String,
    /// What GNU grep would warn of.
    pub warnings: Vec<String>,
}

/// Translates one line of patterns.
pub fn translate(pattern: &[u8], syntax: Syntax, alphabet: Alphabet) -> Result<Translation, Fault> {
    let all = elements::split(pattern, alphabet.is_utf8);
    let elements = Elements { rest: &all };
    let plain = |expression| Translation { expression, warnings: Vec::new() };
    match syntax {
        Syntax::Fixed => Ok(plain(all.iter().map(|element| element.literal(alphabet)).collect())),
        Syntax::Perl => perl::translate(elements, alphabet).map(plain),
        _ => posix::translate(elements, syntax == Syntax::Basic, alphabet),
    }
}

/// Whether a pattern surely stands for nothing but its own bytes.
pub fn is_literal(pattern: &[u8], syntax: Syntax) -> bool {
    let signs: &[u8] = match syntax {
        Syntax::Fixed => b"",
        Syntax::Basic => br"\.[*^$",
        Syntax::Extended | Syntax::Perl => br"\.[*^$+?|(){",
    };
    !pattern.iter().any(|byte| signs.contains(byte))
}
