//! From a pattern as GNU grep reads it to one for the regex crate. No part of the result matches a
//! newline, so that many lines can be searched at once.

use std::fmt::Write;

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

/// A character, or a byte that is none.
type Unit = Result<char, u8>;

/// Without `is_utf8`, each byte is a character, and the result must be read without Unicode.
pub fn translate(pattern: &[u8], syntax: Syntax, is_utf8: bool) -> Result<String, Fault> {
    let mut units = Vec::new();
    for chunk in pattern.utf8_chunks() {
        match is_utf8 {
            true => units.extend(chunk.valid().chars().map(Ok)),
            false => units.extend(chunk.valid().bytes().map(ascii)),
        }
        units.extend(chunk.invalid().iter().copied().map(Err));
    }
    let mut translator = Translator { rest: &units, syntax, is_utf8, output: String::new() };
    match syntax {
        Syntax::Fixed => units.iter().for_each(|&unit| translator.literal(unit)),
        _ => translator.expression()?,
    }
    Ok(translator.output)
}

fn ascii(byte: u8) -> Unit {
    if byte.is_ascii() { Ok(byte.into()) } else { Err(byte) }
}

struct Translator<'a> {
    rest: &'a [Unit],
    syntax: Syntax,
    is_utf8: bool,
    output: String,
}

impl Translator<'_> {
    fn next(&mut self) -> Option<Unit> {
        self.rest.split_off_first().copied()
    }

    fn is_next(&self, text: &str) -> bool {
        self.rest.iter().copied().take(text.len()).eq(text.chars().map(Ok))
    }

    fn take(&mut self, text: &str) -> bool {
        self.is_next(text) && self.rest.split_off(..text.len()).is_some()
    }

    fn expression(&mut self) -> Result<(), Fault> {
        let is_basic = self.syntax == Syntax::Basic;
        // Where each open group begins in the output, and where the last thing to repeat does.
        let (mut groups, mut atom, mut is_first) = (Vec::new(), None, true);
        while let Some(mut unit) = self.next() {
            let is_escaped = unit == Ok('\\');
            if is_escaped {
                unit = self.next().ok_or("it ends in a backslash")?;
            }
            // These are operators with a backslash in the basic syntax, and without in the other.
            let is_operator = match unit {
                Ok('(' | ')' | '|' | '{' | '+' | '?') => is_escaped == is_basic,
                Ok('*' | '.' | '[' | '^' | '$') => !is_escaped,
                _ => is_escaped,
            };
            let (start, was_first) = (self.output.len(), std::mem::take(&mut is_first));
            let piece = match unit.ok().filter(|_| is_operator) {
                Some(sign @ ('(' | '|')) => {
                    groups.extend((sign == '(').then_some(start));
                    self.output += if sign == '(' { "(?:" } else { "|" };
                    (atom, is_first) = (None, true);
                    continue;
                }
                Some(')') if is_basic || !groups.is_empty() => {
                    atom = Some(groups.pop().ok_or("it has an unmatched \\)")?);
                    self.output.push(')');
                    continue;
                }
                Some(sign @ ('*' | '+' | '?' | '{')) if atom.is_some() || !is_basic => {
                    let times = if sign == '{' { self.interval()? } else { Some(sign.into()) };
                    if let Some(times) = times {
                        // With a group, a second sign repeats again and does not mean "lazy".
                        atom.inspect(|&start| self.output.insert_str(start, "(?:"));
                        atom.inspect(|_| self.output += &format!("){times}"));
                        continue;
                    }
                    None
                }
                Some('^') if was_first || !is_basic => Some("^"),
                Some('$') if !is_basic || self.is_at_an_end() => Some("$"),
                Some('`') => Some("^"),
                Some('\'') => Some("$"),
                Some('<') => Some(r"\b{start}"),
                Some('>') => Some(r"\b{end}"),
                Some('b') => Some(r"(?:\b)"),
                Some('B') => Some(r"\B"),
                Some('w') => Some(r"\w"),
                Some('W') => Some(r"[^\w\n]"),
                Some('s') => Some(r"[\s--\n]"),
                Some('S') => Some(r"\S"),
                Some('.') => Some("."),
                Some('[') => self.bracket().map(|()| Some(""))?,
                Some('1'..='9') => return Err("back-references are not supported"),
                _ => None,
            };
            match piece {
                Some(piece) => self.output += piece,
                None => self.literal(unit),
            }
            // In the basic syntax, a star after nothing but anchors is itself.
            let is_anchor =
                piece.is_some() && matches!(unit, Ok('^' | '`' | '\'' | '<' | '>' | 'b' | 'B'));
            atom = (!is_basic || !is_anchor || atom.is_some()).then_some(start);
        }
        if groups.is_empty() { Ok(()) } else { Err("it has an unmatched ( or \\(") }
    }

    fn is_at_an_end(&self) -> bool {
        self.rest.is_empty() || self.is_next("\\)") || self.is_next("\\|")
    }

    /// The counts after a brace. In the extended syntax, a brace without them is itself.
    fn interval(&mut self) -> Result<Option<String>, Fault> {
        let (before, is_basic) = (self.rest, self.syntax == Syntax::Basic);
        let least = self.number();
        let most = self.take(",").then(|| self.number());
        if !self.take(if is_basic { "\\}" } else { "}" }) {
            self.rest = before;
            return if is_basic { Err("it has an unmatched or malformed \\{") } else { Ok(None) };
        }
        let (least, most) = match (least, most) {
            (None, None) => return Err("it has no count between its braces"),
            (least, most) => (least.unwrap_or(0), most.unwrap_or(least)),
        };
        match most {
            Some(most) if most < least => Err("its counts in braces are out of order"),
            _ if most.unwrap_or(least) > MOST_REPEATS => Err("it has a count above 32767"),
            Some(most) => Ok(Some(format!("{{{least},{most}}}"))),
            None => Ok(Some(format!("{{{least},}}"))),
        }
    }

    fn number(&mut self) -> Option<u32> {
        let mut number = None::<u32>;
        while let Some(digit) = self.rest.first().and_then(|unit| unit.ok()?.to_digit(10)) {
            number = Some(number.unwrap_or(0).saturating_mul(10).saturating_add(digit));
            self.next();
        }
        number
    }

    fn literal(&mut self, unit: Unit) {
        _ = match unit {
            Ok(character) => write!(self.output, "\\x{{{:X}}}", u32::from(character)),
            Err(byte) => write!(self.output, "(?-u:\\x{byte:X})"),
        };
    }

    /// Translates the rest of a bracket expression.
    fn bracket(&mut self) -> Result<(), Fault> {
        let is_negated = self.take("^");
        let (all, mut members) = (self.rest, String::new());
        while members.is_empty() || !self.take("]") {
            if self.take("[:") {
                let name = String::from_iter(self.until(":]")?.iter().flatten());
                members += &self.class(&name).ok_or("it names an unknown character class")?;
                continue;
            }
            let first = self.member()?;
            let last = if !self.is_next("-]") && self.take("-") { self.member()? } else { first };
            if last < first {
                return Err("it has a range that ends before it begins");
            }
            let [first, last] = [first, last].map(|code| match self.is_utf8 {
                true => format!("\\x{{{code:X}}}"),
                false => format!("\\x{code:02X}"),
            });
            members += &format!("{first}-{last}");
        }
        if let [Ok(':'), _, .., Ok(':'), _] = &all[..all.len() - self.rest.len()] {
            return Err("a character class is written [[:space:]], not [:space:]");
        }
        self.output += &format!("[[{}{members}]--\\n]", if is_negated { "^" } else { "" });
        Ok(())
    }

    /// The code of the next character in a bracket expression.
    fn member(&mut self) -> Result<u32, Fault> {
        let end = [("[.", ".]"), ("[=", "=]")].into_iter().find(|(start, _)| self.is_next(start));
        let unit = match end {
            Some((start, end)) if self.take(start) => match self.until(end)? {
                &[unit] => unit,
                _ => return Err("collating elements of several characters are not supported"),
            },
            _ => self.next().ok_or(UNMATCHED_BRACKET)?,
        };
        match unit {
            Ok(character) => Ok(character.into()),
            Err(_) if self.is_utf8 => Err("it has a byte in brackets that is not UTF-8"),
            Err(byte) => Ok(byte.into()),
        }
    }

    fn until(&mut self, end: &str) -> Result<&[Unit], Fault> {
        let all = self.rest;
        while !self.take(end) {
            self.rest.split_off(..1).ok_or(UNMATCHED_BRACKET)?;
        }
        Ok(&all[..all.len() - self.rest.len() - end.len()])
    }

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

const UNMATCHED_BRACKET: Fault = "it has an unmatched [";
