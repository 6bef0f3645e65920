//! Perl's regular expressions, as PCRE2 reads them for GNU grep 3.8.
//!
//! The regex crate's own syntax is close, but it would read some patterns differently in silence, such
//! as `[a&&b]`, `\<` and `a++`. And its `\d`, `\w`, `\s` and `\b` go beyond ASCII.

use super::{
    Alphabet, Fault,
    elements::{
        self, Element,
        Element::{Byte, Char},
        Elements, UNMATCHED_BRACKET,
    },
};

const LOOK_AROUND: Fault = "look-ahead and look-behind are not supported";
const BACK_REFERENCE: Fault = "back-references are not supported";
const UNKNOWN_GROUP: Fault = "it has a kind of group that is not supported";

pub fn translate(elements: Elements<'_>, alphabet: Alphabet) -> Result<String, Fault> {
    let modes = Modes::default();
    // The group keeps a flag such as `(?i)` from reaching the next pattern.
    let output = "(?:".into();
    let mut translator = Translator { elements, alphabet, modes, outer: Vec::new(), output };
    translator.expression()?;
    Ok(translator.output + ")")
}

/// The flags that the translation has to follow. The regex crate follows the others.
#[derive(Clone, Copy, Default)]
struct Modes {
    /// `(?s)`.
    dot_matches_newline: bool,
    /// `(?x)`.
    ignores_spaces: bool,
}

/// What a backslash and the elements after it stand for, both inside and outside of brackets.
enum Escape {
    Element(Element),
    /// The members of a class.
    Class(String),
}

struct Translator<'a> {
    elements: Elements<'a>,
    alphabet: Alphabet,
    modes: Modes,
    /// The modes outside of each open group.
    outer: Vec<Modes>,
    output: String,
}

impl Translator<'_> {
    fn expression(&mut self) -> Result<(), Fault> {
        let mut can_repeat = false;
        while let Some(element) = self.elements.next() {
            match element {
                Char(' ' | '\t'..='\r') if self.modes.ignores_spaces => {}
                Char('#') if self.modes.ignores_spaces => break,
                Char('(') if self.elements.take("?#") => {
                    self.elements.until(")").ok_or("it has an unmatched (")?;
                }
                Char('\\') if self.elements.take("E") => {}
                Char('\\') if self.elements.take("Q") => {
                    while !self.elements.take("\\E")
                        && let Some(element) = self.elements.next()
                    {
                        self.output += &element.literal(self.alphabet);
                        can_repeat = true;
                    }
                }
                Char(sign) if let Some(times) = self.repetition(sign)? => {
                    if !can_repeat {
                        return Err("it has a repetition with nothing to repeat");
                    }
                    self.output += &times;
                    can_repeat = false;
                }
                _ => can_repeat = self.item(element)?,
            }
        }
        if self.outer.is_empty() { Ok(()) } else { Err("it has an unmatched (") }
    }

    /// The repetition that begins with `sign`, if one does. A brace that begins none is a literal.
    fn repetition(&mut self, sign: char) -> Result<Option<String>, Fault> {
        let mut ahead = self.elements;
        let times = match sign {
            '*' | '+' | '?' => sign.to_string(),
            '{' if let Some(counts) = ahead.counts("}").filter(|it| it.least.is_some()) => {
                self.elements = ahead;
                counts.translate()?
            }
            _ => return Ok(None),
        };
        if self.elements.is_next("+") {
            return Err("possessive repetitions are not supported");
        }
        Ok(Some(if self.elements.take("?") { times + "?" } else { times }))
    }

    /// Translates what begins with `element`, and returns whether that can be repeated.
    fn item(&mut self, element: Element) -> Result<bool, Fault> {
        let (text, can_repeat) = match element {
            Char('(') => (self.open_group()?, false),
            Char(')') => {
                self.modes = self.outer.pop().ok_or("it has an unmatched )")?;
                (")".into(), true)
            }
            Char(sign @ ('|' | '^' | '$')) => (sign.into(), false),
            Char('.') if self.modes.dot_matches_newline => (self.alphabet.class(r"\s\S"), true),
            Char('.') => (self.alphabet.class(r"^\n"), true),
            Char('[') => (self.bracket()?, true),
            Char('\\') if let Some(anchor) = self.anchor() => (anchor.into(), false),
            Char('\\') if self.elements.take("N") => (self.alphabet.class(r"^\n"), true),
            Char('\\') => match self.escape()? {
                Escape::Element(element) => (element.literal(self.alphabet), true),
                Escape::Class(members) => (self.alphabet.class(&members), true),
            },
            _ => (element.literal(self.alphabet), true),
        };
        self.output += &text;
        Ok(can_repeat)
    }

    /// Takes the letter after a backslash, if it matches between characters.
    fn anchor(&mut self) -> Option<&'static str> {
        let anchors = [("b", r"(?-u:\b)"), ("B", r"(?-u:\B)"), ("A", "^"), ("z", "$")];
        anchors.into_iter().find(|(letter, _)| self.elements.take(letter)).map(|(_, text)| text)
    }

    /// Translates the rest of a group's start, or a whole change of flags such as `(?i)`.
    fn open_group(&mut self) -> Result<String, Fault> {
        let elements = &mut self.elements;
        let outer = self.modes;
        if elements.is_next("*") || elements.is_next("?>") {
            return Err("atomic groups and verbs such as (*SKIP) are not supported");
        } else if ["?=", "?!", "?<=", "?<!"].iter().any(|start| elements.is_next(start)) {
            return Err(LOOK_AROUND);
        } else if elements.is_next("?P=") {
            return Err(BACK_REFERENCE);
        } else if elements.take("?<") || elements.take("?P<") {
            elements.until(">").ok_or(UNKNOWN_GROUP)?;
        } else if elements.take("?'") {
            elements.until("'").ok_or(UNKNOWN_GROUP)?;
        } else if !elements.take("?|") && elements.take("?") {
            let flags = self.flags()?;
            if self.elements.take(")") {
                return Ok(flags);
            } else if !self.elements.take(":") {
                return Err(UNKNOWN_GROUP);
            }
            self.outer.push(outer);
            return Ok(format!("(?:{flags}"));
        }
        self.outer.push(outer);
        Ok("(?:".into())
    }

    /// Takes flags such as `i-s`, and translates those that the regex crate has to know.
    fn flags(&mut self) -> Result<String, Fault> {
        let mut translated = String::new();
        let mut is_on = true;
        while let Some(&Char(flag @ ('i' | 'U' | 's' | 'x' | 'm' | '-'))) =
            self.elements.rest.first()
        {
            self.elements.next();
            match flag {
                '-' => is_on = false,
                's' => self.modes.dot_matches_newline = is_on,
                'x' => self.modes.ignores_spaces = is_on,
                'm' if is_on && self.alphabet.line_end != b'\n' => {
                    return Err("(?m) is not supported with -z; write (?:^|\\n) for its ^");
                }
                // A line has no newline for it to act on.
                'm' => {}
                _ => translated += &format!("(?{}{flag})", if is_on { "" } else { "-" }),
            }
        }
        Ok(translated)
    }

    /// Takes what follows a backslash.
    fn escape(&mut self) -> Result<Escape, Fault> {
        let letter = match self.elements.next().ok_or("it ends in a backslash")? {
            Char(letter) if letter.is_ascii_alphanumeric() => letter,
            element => return Ok(Escape::Element(element)),
        };
        if let Some(members) = self.class(letter.to_ascii_lowercase())? {
            let negation = if letter.is_ascii_uppercase() { "^" } else { "" };
            return Ok(Escape::Class(format!("[{negation}{members}]")));
        }
        let elements = &mut self.elements;
        let code = match letter {
            'a' => 0x07,
            // Outside of brackets, this is an anchor.
            'b' => 0x08,
            't' => 0x09,
            'n' => 0x0A,
            'f' => 0x0C,
            'r' => 0x0D,
            'e' => 0x1B,
            '0' => elements.number(8, 2).unwrap_or(0),
            'x' if elements.take("{") => {
                let code = elements.number(16, usize::MAX).filter(|_| elements.take("}"));
                code.ok_or("it has a malformed \\x{")?
            }
            'x' => elements.number(16, 2).unwrap_or(0),
            'K' => return Err("\\K is not supported"),
            '1'..='9' | 'g' | 'k' => return Err(BACK_REFERENCE),
            _ => return Err("it has a backslash before a letter that is not supported"),
        };
        let element = if self.alphabet.is_utf8 || code < 0x80 {
            char::from_u32(code).map(Char)
        } else {
            u8::try_from(code).ok().map(Byte)
        };
        element.map(Escape::Element).ok_or("it has a code that is no character")
    }

    /// The members of the class that a backslash and this `letter` stand for, if they do.
    fn class(&mut self, letter: char) -> Result<Option<String>, Fault> {
        let is_utf8 = self.alphabet.is_utf8;
        let members = match letter {
            'd' => "0-9",
            'w' => "0-9A-Za-z_",
            's' => r"\t-\r ",
            'h' if is_utf8 => r"\t\p{Zs}\x{180E}",
            'h' => r"\t \xA0",
            'v' if is_utf8 => r"\n-\r\x{85}\x{2028}\x{2029}",
            'v' => r"\n-\r\x85",
            'p' if !is_utf8 => return Err("\\p needs a UTF-8 locale"),
            'p' => {
                let name = if self.elements.take("{") {
                    self.elements.name_until("}")
                } else {
                    self.elements.next().and_then(Element::as_char).map(String::from)
                };
                let class = format!("\\p{{{}}}", name.unwrap_or_default());
                regex_syntax::parse(&class).map_err(|_| "it names an unknown Unicode property")?;
                return Ok(Some(class));
            }
            _ => return Ok(None),
        };
        Ok(Some(members.into()))
    }

    /// Translates the rest of a bracket expression.
    fn bracket(&mut self) -> Result<String, Fault> {
        let all = self.elements.rest;
        let negation = if self.elements.take("^") { "^" } else { "" };
        let mut members = String::new();
        // A `]` that comes first is a member, as in `[]a]`.
        while members.is_empty() || !self.elements.take("]") {
            let first = self.member()?;
            let is_range = !self.elements.is_next("-]") && self.elements.take("-");
            let last = if is_range { Some(self.member()?) } else { None };
            let range = |first: Element, last: Element| {
                elements::range(
                    first.code(self.alphabet)?,
                    last.code(self.alphabet)?,
                    self.alphabet,
                )
            };
            members += &match (first, last) {
                (Escape::Class(class), None) => class,
                (Escape::Element(single), None) => range(single, single)?,
                (Escape::Element(first), Some(Escape::Element(last))) => range(first, last)?,
                _ => return Err("it has a range that begins or ends with a class"),
            };
        }
        elements::refuse_bare_class(&all[..all.len() - self.elements.rest.len()])?;
        Ok(self.alphabet.class(&format!("{negation}{members}")))
    }

    fn member(&mut self) -> Result<Escape, Fault> {
        let mut ahead = self.elements;
        if ahead.take("[:")
            && let Some(name) = ahead.name_until(":]").filter(|name| !name.contains(['[', ']']))
        {
            self.elements = ahead;
            regex_syntax::ast::ClassAsciiKind::from_name(name.strip_prefix('^').unwrap_or(&name))
                .ok_or("it names an unknown character class")?;
            return Ok(Escape::Class(format!("[:{name}:]")));
        }
        match self.elements.next().ok_or(UNMATCHED_BRACKET)? {
            Char('\\') => self.escape(),
            element => Ok(Escape::Element(element)),
        }
    }
}
