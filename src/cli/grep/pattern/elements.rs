//! Reading a pattern a character at a time.

use self::Element::{Byte, Char};
use super::{Alphabet, Fault, NOTHING};

pub const UNMATCHED_BRACKET: Fault = "it has an unmatched [";

/// What a pattern is made of.
#[derive(Clone, Copy, PartialEq)]
pub enum Element {
    Char(char),
    /// A byte above 127 that is not part of a character of UTF-8.
    Byte(u8),
}

impl Element {
    pub fn as_char(self) -> Option<char> {
        match self {
            Char(character) => Some(character),
            Byte(_) => None,
        }
    }

    /// The expression that matches just this.
    pub fn literal(self, alphabet: Alphabet) -> String {
        match self {
            _ if self == Char(alphabet.line_end.into()) => NOTHING.into(),
            Char(character) => alphabet.character(character.into()),
            Byte(byte) => format!("(?-u:\\x{byte:X})"),
        }
    }

    /// Its code as a member of a bracket expression.
    pub fn code(self, alphabet: Alphabet) -> Result<u32, Fault> {
        match self {
            Char(character) => Ok(character.into()),
            Byte(_) if alphabet.is_utf8 => Err("it has a byte in brackets that is not UTF-8"),
            Byte(byte) => Ok(byte.into()),
        }
    }
}

/// The elements of a `pattern`.
pub fn split(pattern: &[u8], is_utf8: bool) -> Vec<Element> {
    let mut elements = Vec::new();
    if is_utf8 {
        for chunk in pattern.utf8_chunks() {
            elements.extend(chunk.valid().chars().map(Char));
            elements.extend(chunk.invalid().iter().copied().map(Byte));
        }
    } else {
        let element = |&byte: &u8| if byte.is_ascii() { Char(byte.into()) } else { Byte(byte) };
        elements.extend(pattern.iter().map(element));
    }
    elements
}

/// The part of a pattern that has not been read.
#[derive(Clone, Copy)]
pub struct Elements<'a> {
    pub rest: &'a [Element],
}

impl<'a> Elements<'a> {
    pub fn next(&mut self) -> Option<Element> {
        self.rest.split_off_first().copied()
    }

    pub fn is_next(&self, text: &str) -> bool {
        self.rest.iter().copied().take(text.len()).eq(text.chars().map(Char))
    }

    pub fn take(&mut self, text: &str) -> bool {
        self.is_next(text) && self.rest.split_off(..text.len()).is_some()
    }

    /// Takes the elements up to and including `end`, and returns those before it.
    pub fn until(&mut self, end: &str) -> Option<&'a [Element]> {
        let all = self.rest;
        while !self.take(end) {
            self.next()?;
        }
        Some(&all[..all.len() - self.rest.len() - end.len()])
    }

    /// As [`Self::until`], for a name.
    pub fn name_until(&mut self, end: &str) -> Option<String> {
        Some(self.until(end)?.iter().map(|it| it.as_char().unwrap_or('?')).collect())
    }

    /// Takes a number of up to `most` digits.
    pub fn number(&mut self, radix: u32, most: usize) -> Option<u32> {
        let mut number = None::<u32>;
        for _ in 0..most {
            let Some(digit) = self.rest.first().and_then(|it| it.as_char()?.to_digit(radix)) else {
                break;
            };
            number = Some(number.unwrap_or(0).saturating_mul(radix).saturating_add(digit));
            self.next();
        }
        number
    }

    /// Takes the counts of a repetition after its `{`, and the `end` that closes it. If there is no
    /// such end, it takes nothing.
    pub fn counts(&mut self, end: &str) -> Option<Counts> {
        let mut ahead = *self;
        let least = ahead.number(10, usize::MAX);
        let has_comma = ahead.take(",");
        let most = if has_comma { ahead.number(10, usize::MAX) } else { least };
        ahead.take(end).then(|| {
            *self = ahead;
            Counts { least, has_comma, most }
        })
    }
}

/// What stands between the braces of a repetition.
pub struct Counts {
    pub least: Option<u32>,
    has_comma: bool,
    most: Option<u32>,
}

impl Counts {
    /// The repetition, for the regex crate.
    pub fn translate(&self) -> Result<String, Fault> {
        /// The most times that POSIX lets anything be repeated.
        const MOST_REPEATS: u32 = 32_767;
        if self.least.is_none() && !self.has_comma {
            return Err("it has no count between its braces");
        }
        let least = self.least.unwrap_or(0);
        match self.most {
            Some(most) if most < least => Err("its counts in braces are out of order"),
            most if most.unwrap_or(least) > MOST_REPEATS => Err("it has a count above 32767"),
            Some(most) => Ok(format!("{{{least},{most}}}")),
            None => Ok(format!("{{{least},}}")),
        }
    }
}

/// The members of a bracket expression from the character with the code `first` to `last`.
pub fn range(first: u32, last: u32, alphabet: Alphabet) -> Result<String, Fault> {
    if last < first {
        return Err("it has a range that ends before it begins");
    }
    Ok(format!("{}-{}", alphabet.character(first), alphabet.character(last)))
}

/// Refuses a bracket expression that was meant as a class. `inside` ends with its `]`.
pub fn refuse_bare_class(inside: &[Element]) -> Result<(), Fault> {
    match inside {
        [Char(':'), _, .., Char(':'), _] => {
            Err("a character class is written [[:space:]], not [:space:]")
        }
        _ => Ok(()),
    }
}
