//! From a pattern as GNU grep reads it to one for the regex crate. No part of the result matches a
//! newline, so that many lines can be searched at once.

use std::fmt::Write;

use self::Element::{Byte, Char};

/// How a pattern is written.
#[derive(Clone, Copy, PartialEq)]
pub enum Syntax {
    Basic,
    Extended,
    Fixed,
}

/// What is wrong with a pattern.
pub type Fault = &'static str;

/// The most times that POSIX lets anything be repeated.
const MOST_REPEATS: u32 = 32_767;

const UNMATCHED_BRACKET: Fault = "it has an unmatched [";

/// What a pattern is made of.
#[derive(Clone, Copy, PartialEq)]
enum Element {
    Char(char),
    /// A byte above 127 that is not part of a character of UTF-8.
    Byte(u8),
}

impl Element {
    fn as_char(self) -> Option<char> {
        match self {
            Char(character) => Some(character),
            Byte(_) => None,
        }
    }
}

/// An element, after any backslash before it has been taken into account.
enum Token {
    /// A character that may have a meaning, such as `*`, or the `w` of `\w`.
    Special(char),
    Literal(Element),
}

/// Without `is_utf8`, each byte is a character, and the result must be read without Unicode.
pub fn translate(pattern: &[u8], syntax: Syntax, is_utf8: bool) -> Result<String, Fault> {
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
    let is_basic = syntax == Syntax::Basic;
    let mut translator = Translator { rest: &elements, is_basic, is_utf8, output: String::new() };
    if syntax == Syntax::Fixed {
        for &element in &elements {
            translator.literal(element);
        }
    } else {
        translator.expression()?;
    }
    Ok(translator.output)
}

struct Translator<'a> {
    rest: &'a [Element],
    is_basic: bool,
    is_utf8: bool,
    output: String,
}

impl<'a> Translator<'a> {
    fn next(&mut self) -> Option<Element> {
        self.rest.split_off_first().copied()
    }

    fn is_next(&self, text: &str) -> bool {
        self.rest.iter().copied().take(text.len()).eq(text.chars().map(Char))
    }

    fn take(&mut self, text: &str) -> bool {
        self.is_next(text) && self.rest.split_off(..text.len()).is_some()
    }

    fn token(&mut self) -> Result<Option<Token>, Fault> {
        let is_escaped = self.take("\\");
        let Some(element) = self.next() else {
            return if is_escaped { Err("it ends in a backslash") } else { Ok(None) };
        };
        let is_special = match element {
            // These need a backslash to be operators in the basic syntax, and none in the extended.
            Char('(' | ')' | '|' | '{' | '+' | '?') => is_escaped == self.is_basic,
            Char('*' | '.' | '[' | '^' | '$') => !is_escaped,
            _ => is_escaped,
        };
        Ok(Some(match element {
            Char(sign) if is_special => Token::Special(sign),
            _ => Token::Literal(element),
        }))
    }

    fn expression(&mut self) -> Result<(), Fault> {
        // Where each open group begins in the output.
        let mut open_groups = Vec::new();
        // Where the atom begins that a `*` would repeat, if there is one.
        let mut last_atom = None;
        let mut is_at_branch_start = true;
        while let Some(token) = self.token()? {
            let start = self.output.len();
            match token {
                Token::Special('(') => {
                    open_groups.push(start);
                    self.output += "(?:";
                    last_atom = None;
                }
                Token::Special('|') => {
                    self.output += "|";
                    last_atom = None;
                }
                Token::Special(')') if self.is_basic || !open_groups.is_empty() => {
                    last_atom = Some(open_groups.pop().ok_or("it has an unmatched \\)")?);
                    self.output += ")";
                }
                Token::Special(sign @ ('*' | '+' | '?' | '{'))
                    if (last_atom.is_some() || !self.is_basic)
                        && let Some(times) = self.repetition(sign)? =>
                {
                    // In `a+?`, grep repeats `a+`, but the regex crate would make `+` lazy. So
                    // what is repeated goes into a group. With nothing to repeat, the extended
                    // syntax ignores the sign.
                    if let Some(atom) = last_atom {
                        self.output.insert_str(atom, "(?:");
                        self.output += &format!("){times}");
                    }
                }
                Token::Special(sign)
                    if let Some(anchor) = anchor(sign)
                        && (sign != '^' || is_at_branch_start || !self.is_basic) =>
                {
                    self.output += anchor;
                    // In the basic syntax, a star after nothing but anchors is a literal: `^*`
                    // finds the lines that begin with a star.
                    if !self.is_basic || last_atom.is_some() {
                        last_atom = Some(start);
                    }
                }
                Token::Special(sign) => {
                    self.atom(sign)?;
                    last_atom = Some(start);
                }
                Token::Literal(element) => {
                    self.literal(element);
                    last_atom = Some(start);
                }
            }
            is_at_branch_start = matches!(token, Token::Special('(' | '|'));
        }
        if open_groups.is_empty() { Ok(()) } else { Err("it has an unmatched ( or \\(") }
    }

    /// Translates the atom that begins with a special `sign`. A sign that has no meaning where it
    /// stands is a literal.
    fn atom(&mut self, sign: char) -> Result<(), Fault> {
        match sign {
            '$' if !self.is_basic || self.is_at_branch_end() => self.output += "$",
            'w' => self.output += r"\w",
            'W' => self.output += r"[^\w\n]",
            's' => self.output += r"[\s--\n]",
            'S' => self.output += r"\S",
            '.' => self.output += ".",
            '[' => self.bracket()?,
            '1'..='9' => return Err("back-references are not supported"),
            _ => self.literal(Char(sign)),
        }
        Ok(())
    }

    fn is_at_branch_end(&self) -> bool {
        self.rest.is_empty() || self.is_next("\\)") || self.is_next("\\|")
    }

    /// The repetition that begins with `sign`, such as `*` or `{2,5}`. In the extended syntax, a
    /// brace that begins none is a literal, as in `a{b`. Then this takes nothing and gives `None`.
    fn repetition(&mut self, sign: char) -> Result<Option<String>, Fault> {
        if sign != '{' {
            return Ok(Some(sign.into()));
        }
        let after_brace = self.rest;
        let least = self.number();
        let has_comma = self.take(",");
        let most = if has_comma { self.number() } else { least };
        if !self.take(if self.is_basic { "\\}" } else { "}" }) {
            self.rest = after_brace;
            return if self.is_basic {
                Err("it has an unmatched or malformed \\{")
            } else {
                Ok(None)
            };
        }
        if least.is_none() && !has_comma {
            return Err("it has no count between its braces");
        }
        let least = least.unwrap_or(0);
        match most {
            Some(most) if most < least => Err("its counts in braces are out of order"),
            _ if most.unwrap_or(least) > MOST_REPEATS => Err("it has a count above 32767"),
            Some(most) => Ok(Some(format!("{{{least},{most}}}"))),
            None => Ok(Some(format!("{{{least},}}"))),
        }
    }

    fn number(&mut self) -> Option<u32> {
        let mut number = None::<u32>;
        while let Some(digit) = self.rest.first().and_then(|next| next.as_char()?.to_digit(10)) {
            number = Some(number.unwrap_or(0).saturating_mul(10).saturating_add(digit));
            self.next();
        }
        number
    }

    /// Writes an element by its code, so that it never needs escaping.
    fn literal(&mut self, element: Element) {
        _ = match element {
            Char(character) => write!(self.output, "\\x{{{:X}}}", u32::from(character)),
            Byte(byte) => write!(self.output, "(?-u:\\x{byte:X})"),
        };
    }

    /// Translates the rest of a bracket expression.
    fn bracket(&mut self) -> Result<(), Fault> {
        let is_negated = self.take("^");
        let all = self.rest;
        let mut members = String::new();
        // A `]` that comes first is a member, as in `[]a]`.
        while members.is_empty() || !self.take("]") {
            if self.take("[:") {
                let name =
                    String::from_iter(self.until(":]")?.iter().filter_map(|it| it.as_char()));
                members += &self.class(&name).ok_or("it names an unknown character class")?;
                continue;
            }
            let first = self.member()?;
            let last = if !self.is_next("-]") && self.take("-") { self.member()? } else { first };
            if last < first {
                return Err("it has a range that ends before it begins");
            }
            members += &if self.is_utf8 {
                format!("\\x{{{first:X}}}-\\x{{{last:X}}}")
            } else {
                format!("\\x{first:02X}-\\x{last:02X}")
            };
        }
        if let [Char(':'), _, .., Char(':'), _] = &all[..all.len() - self.rest.len()] {
            return Err("a character class is written [[:space:]], not [:space:]");
        }
        self.output += &format!("[[{}{members}]--\\n]", if is_negated { "^" } else { "" });
        Ok(())
    }

    /// The code of the next character in a bracket expression, where `[.a.]` and `[=a=]` mean `a`.
    fn member(&mut self) -> Result<u32, Fault> {
        let elements = if self.take("[.") {
            self.until(".]")?
        } else if self.take("[=") {
            self.until("=]")?
        } else {
            self.rest.split_off(..1).ok_or(UNMATCHED_BRACKET)?
        };
        match *elements {
            [Char(character)] => Ok(character.into()),
            [Byte(_)] if self.is_utf8 => Err("it has a byte in brackets that is not UTF-8"),
            [Byte(byte)] => Ok(byte.into()),
            _ => Err("collating elements of several characters are not supported"),
        }
    }

    /// Takes the elements up to and including `end`, and returns those before it.
    fn until(&mut self, end: &str) -> Result<&'a [Element], Fault> {
        let all = self.rest;
        while !self.take(end) {
            self.rest.split_off(..1).ok_or(UNMATCHED_BRACKET)?;
        }
        Ok(&all[..all.len() - self.rest.len() - end.len()])
    }

    /// The members of a class such as `[:alpha:]`.
    fn class(&self, name: &str) -> Option<String> {
        let unicode = match name {
            "alpha" => r"\p{Alphabetic}",
            "alnum" => r"\p{Alphabetic}\d",
            "upper" => r"\p{Uppercase}",
            "lower" => r"\p{Lowercase}",
            "space" => r"\s",
            "blank" => r"[\s--[\n-\r\x{85}\x{2028}\x{2029}]]",
            "punct" => r"[^\s\p{Alphabetic}\d\x00-\x1F\x7F-\x9F]",
            "graph" => r"[^\s\x00-\x1F\x7F-\x9F]",
            "print" => r"[^\x00-\x1F\x7F-\x9F]",
            "cntrl" => r"\x00-\x1F\x7F-\x9F",
            "digit" => "0-9",
            "xdigit" => "0-9A-Fa-f",
            _ => return None,
        };
        Some(if self.is_utf8 { unicode.into() } else { format!("[:{name}:]") })
    }
}

/// The translation of a special `sign` that matches between characters. `$` is left to
/// [`Translator::atom`], since in the basic syntax it is special only at the end of a branch.
fn anchor(sign: char) -> Option<&'static str> {
    match sign {
        '^' | '`' => Some("^"),
        '\'' => Some("$"),
        '<' => Some(r"\b{start}"),
        '>' => Some(r"\b{end}"),
        'b' => Some(r"(?:\b)"),
        'B' => Some(r"\B"),
        _ => None,
    }
}
