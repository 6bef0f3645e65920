//! The patterns of a search, and how its flags say to read them.

use std::{collections::HashSet, env, io::Read};

use anyhow::{Context, Result, anyhow};

use super::pattern::{self, Alphabet, Syntax};
use crate::cli::{
    args::SearchJob,
    files,
    terminal::{escape, report::say},
};

/// What a match must cover.
#[derive(Clone, Copy, PartialEq)]
pub enum Extent {
    Any,
    Word,
    Line,
}

/// All that decides which lines match.
pub struct Patterns {
    /// The text of each `-e` and `-f`, or the operand. Each line of a text is a pattern.
    texts: Vec<Vec<u8>>,
    pub syntax: Syntax,
    pub alphabet: Alphabet,
    pub extent: Extent,
    pub ignores_case: bool,
}

impl Patterns {
    /// Reads the files of `-f`.
    pub fn of(job: &SearchJob) -> Result<Self> {
        let flags = &job.matching;
        let given = flags.regexp.iter().chain(&job.pattern);
        let mut texts = Vec::from_iter(given.map(|pattern| pattern.as_encoded_bytes().to_vec()));
        for path in &flags.file {
            let mut text = Vec::new();
            let read = files::Input::open(path).and_then(|it| Ok((&it).read_to_end(&mut text)?));
            // An empty file has no pattern, but an empty line is a pattern that matches every line.
            if read.with_context(|| files::name(path))? > 0 {
                text.pop_if(|last| *last == b'\n');
                texts.push(text);
            }
        }
        let syntax = match flags {
            _ if flags.fixed_strings => Syntax::Fixed,
            _ if flags.extended_regexp => Syntax::Extended,
            _ if flags.perl_regexp => Syntax::Perl,
            _ => Syntax::Basic,
        };
        let extent = match flags {
            _ if flags.line_regexp => Extent::Line,
            _ if flags.word_regexp => Extent::Word,
            _ => Extent::Any,
        };
        let line_end = if flags.null_data { 0 } else { b'\n' };
        let alphabet = Alphabet { is_utf8: is_utf8_locale(), line_end };
        Ok(Self { texts, syntax, alphabet, extent, ignores_case: flags.ignore_case })
    }

    /// Each pattern in turn.
    pub fn iter(&self) -> impl Iterator<Item = &[u8]> {
        self.texts.iter().flat_map(|text| text.split(|&byte| byte == b'\n'))
    }

    /// Each pattern for the regex crate. Every warning is given once.
    pub fn translate(&self) -> Result<Vec<String>> {
        let mut expressions = Vec::new();
        let mut warned = HashSet::new();
        for line in self.iter() {
            let explain = |fault| anyhow!("cannot search for '{}': {fault}", escape::text(line));
            let translation =
                pattern::translate(line, self.syntax, self.alphabet).map_err(explain)?;
            for warning in translation.warnings {
                if warned.insert(warning.clone()) {
                    say(format_args!("huff: warning: {warning}"));
                }
            }
            expressions.push(translation.expression);
        }
        Ok(expressions)
    }
}

/// Whether the locale's characters are UTF-8. Otherwise each is a byte.
fn is_utf8_locale() -> bool {
    let mut locales = ["LC_ALL", "LC_CTYPE", "LANG"].into_iter().filter_map(env::var_os);
    let Some(locale) = locales.find(|locale| !locale.is_empty()) else { return cfg!(windows) };
    locale.to_ascii_lowercase().to_string_lossy().replace('-', "").contains("utf8")
}
