//! The basic and the extended regular expressions of POSIX, with GNU's additions.

use super::{
    Alphabet, Fault, Translation,
    elements::{self, Element, Element::Char, Elements, UNMATCHED_BRACKET},
};

const USE_PERL: &str = "for Perl's syntax, use -P";

/// An element, after any backslash before it has been taken into account.
enum Token {
    /// A character that may have a meaning, such as `*`, or the `w` of `\w`.
    Special(char),
    Literal(Element),
}

pub fn translate(
    elements: Elements<'_>,
    is_basic: bool,
    alphabet: Alphabet,
) -> Result<Translation, Fault> {
    let mut translator =
        Translator { elements, is_basic, alphabet, output: String::new(), warnings: Vec::new() };
    translator.expression()?;
    Ok(Translation { expression: translator.output, warnings: translator.warnings })
}

struct Translator<'a> {
    elements: Elements<'a>,
    is_basic: bool,
    alphabet: Alphabet,
    output: String,
    warnings: Vec<String>,
}

impl Translator<'_> {
    fn token(&mut self) -> Result<Option<Token>, Fault> {
        let is_escaped = self.elements.take("\\");
        let Some(element) = self.elements.next() else {
            return if is_escaped { Err("it ends in a backslash") } else { Ok(None) };
        };
        let has_meaning = |sign| r"\.[]*^$(){}|+?<>`'bBsSwW123456789".contains(sign);
        if is_escaped && !element.as_char().is_some_and(has_meaning) {
            self.warn_of_backslash(element);
        }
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
        // Whether the branch has anything but anchors so far.
        let mut has_atom = false;
        while let Some(token) = self.token()? {
            let start = self.output.len();
            match token {
                Token::Special('(') => {
                    open_groups.push(start);
                    self.output += "(?:";
                    last_atom = None;
                    has_atom = false;
                }
                Token::Special('|') => {
                    self.output += "|";
                    last_atom = None;
                    has_atom = false;
                }
                Token::Special(')') if self.is_basic || !open_groups.is_empty() => {
                    last_atom = Some(open_groups.pop().ok_or("it has an unmatched \\)")?);
                    self.output += ")";
                    has_atom = true;
                }
                Token::Special(sign @ ('*' | '+' | '?' | '{'))
                    if (last_atom.is_some() || !self.is_basic)
                        && let Some(times) = self.repetition(sign)? =>
                {
                    if !has_atom {
                        self.warn_of_repetition(sign);
                    }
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
                    has_atom |= !self.output.ends_with('$');
                }
                Token::Literal(element) => {
                    self.literal(element);
                    last_atom = Some(start);
                    has_atom = true;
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
            'W' => self.output += &self.alphabet.class(r"^\w"),
            's' => self.output += &self.alphabet.class(r"\s"),
            'S' => self.output += &self.alphabet.class(r"^\s"),
            '.' => self.output += ".",
            '[' => self.bracket()?,
            '1'..='9' => return Err("back-references are not supported"),
            '+' | '?' | '{' if self.is_basic => {
                self.warn_of_backslash(Char(sign));
                self.literal(Char(sign));
            }
            _ => self.literal(Char(sign)),
        }
        Ok(())
    }

    fn is_at_branch_end(&self) -> bool {
        self.elements.rest.is_empty()
            || self.elements.is_next("\\)")
            || self.elements.is_next("\\|")
    }

    /// The repetition that begins with `sign`, such as `*` or `{2,5}`. In the extended syntax, a
    /// brace that begins none is a literal, as in `a{b`. Then this takes nothing and gives `None`.
    fn repetition(&mut self, sign: char) -> Result<Option<String>, Fault> {
        if sign != '{' {
            return Ok(Some(sign.into()));
        }
        match self.elements.counts(if self.is_basic { "\\}" } else { "}" }) {
            Some(counts) => counts.translate().map(Some),
            None if self.is_basic => Err("it has an unmatched or malformed \\{"),
            None => Ok(None),
        }
    }

    fn literal(&mut self, element: Element) {
        self.output += &element.literal(self.alphabet);
    }

    /// Warns of a backslash that does nothing. Before a letter, it was most likely meant for Perl.
    fn warn_of_backslash(&mut self, element: Element) {
        self.warnings.push(match element {
            Char(letter) if letter.is_ascii_alphanumeric() => {
                format!("stray \\ before {letter}; {USE_PERL}")
            }
            Char(space) if space.is_whitespace() => "stray \\ before white space".into(),
            Char(sign) if !sign.is_control() => format!("stray \\ before {sign}"),
            _ => "stray \\ before unprintable character".into(),
        });
    }

    /// Warns of a repetition that has nothing before it, as in Perl's `(?:`.
    fn warn_of_repetition(&mut self, sign: char) {
        self.warnings.push(match sign {
            '?' => format!("? at start of expression; {USE_PERL}"),
            '{' => "{...} at start of expression".into(),
            _ => format!("{sign} at start of expression"),
        });
    }

    /// Translates the rest of a bracket expression.
    fn bracket(&mut self) -> Result<(), Fault> {
        let negation = if self.elements.take("^") { "^" } else { "" };
        let all = self.elements.rest;
        let mut members = String::new();
        // A `]` that comes first is a member, as in `[]a]`.
        while members.is_empty() || !self.elements.take("]") {
            if self.elements.take("[:") {
                let name = self.elements.name_until(":]").ok_or(UNMATCHED_BRACKET)?;
                members += &self.class(&name).ok_or("it names an unknown character class")?;
                continue;
            }
            let first = self.member()?;
            let is_range = !self.elements.is_next("-]") && self.elements.take("-");
            let last = if is_range { self.member()? } else { first };
            members += &elements::range(first, last, self.alphabet)?;
        }
        elements::refuse_bare_class(&all[..all.len() - self.elements.rest.len()])?;
        self.output += &self.alphabet.class(&format!("{negation}{members}"));
        Ok(())
    }

    /// The code of the next character in a bracket expression, where `[.a.]` and `[=a=]` mean `a`.
    fn member(&mut self) -> Result<u32, Fault> {
        let elements = if self.elements.take("[.") {
            self.elements.until(".]")
        } else if self.elements.take("[=") {
            self.elements.until("=]")
        } else {
            self.elements.rest.split_off(..1)
        };
        match elements.ok_or(UNMATCHED_BRACKET)? {
            [element] => element.code(self.alphabet),
            _ => Err("collating elements of several characters are not supported"),
        }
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
        Some(if self.alphabet.is_utf8 { unicode.into() } else { format!("[:{name}:]") })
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
