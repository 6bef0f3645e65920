//! Which inputs are taken, and what is done with each, given what it is.

use anyhow::{Context, Result};

use super::{Task, recompress};
use crate::cli::{
    args::{ByteRange, Method},
    files::{Input, Source, Wanted},
    formats::{self, Format, Kind, Opened},
};

/// What is done to the bytes of one input.
#[derive(Clone, Copy)]
pub enum Action {
    /// Compresses them as they are.
    Compress(Recipe),
    /// Compresses the contents of a compressed input.
    Recode(Recipe),
    /// Keeps the chunks of a .huf, with this percentage of parity around them.
    Rewrap(u32),
    /// Copies a .huf that `--recompress` has no reason to change, unless the copy would replace it.
    Keep,
    /// Writes the contents, or a range of them, taking the input for one of this kind.
    Decode(Kind, Option<ByteRange>),
    Salvage,
    Repair,
}

/// How one output is compressed.
#[derive(Clone, Copy, PartialEq)]
pub struct Recipe {
    pub method: Method,
    /// Whether it gets the base of `--patch-from`, and the table of `--table`, if those are given.
    pub uses_base: bool,
    pub uses_table: bool,
}

impl Recipe {
    /// With all that the flags give.
    pub fn of(method: Method) -> Self {
        Self { method, uses_base: true, uses_table: true }
    }

    /// For an output that must open without any other file.
    pub fn self_contained(method: Method) -> Self {
        Self { method, uses_base: false, uses_table: false }
    }
}

/// What is to become of an input.
pub enum Verdict {
    /// With what the user should know about it.
    Do(Action, Vec<String>),
    /// `--recompress` does not take it, for this reason.
    Refuse(String),
}

impl From<Action> for Verdict {
    fn from(action: Action) -> Self {
        Self::Do(action, Vec::new())
    }
}

/// What the flags say about the inputs to take.
#[derive(Clone, Copy)]
pub struct Selection {
    pub task: Task,
    pub any_format: bool,
    pub has_table: bool,
}

impl Selection {
    /// The names that a walk through a folder looks at.
    pub fn wanted(self) -> Wanted {
        match self.task {
            Task::Compress { .. } if self.task.recompresses() => Wanted::All,
            Task::Compress { .. } => Wanted::Uncompressed,
            _ if self.any_format || self.task.copies() => Wanted::All,
            _ => Wanted::Compressed,
        }
    }

    /// Whether such a source is an input. One that cannot be read is, so that it is reported.
    pub fn takes(self, source: &Source) -> bool {
        if source.depth() == 0 || source.has_suffix() {
            return true;
        }
        match self.task {
            _ if self.task.recompresses() => formats::original_name(source.path()).is_some(),
            _ if self.task.is_compressing() || self.task.copies() => true,
            _ => match source.open().transpose().map(|input| formats::open(source, input?)) {
                Some(Ok(opened)) => matches!(opened.kind, Kind::Other(_)),
                failed => failed.is_some(),
            },
        }
    }

    /// Plain compression takes any bytes as they are, so it does not wait to learn what they are.
    pub fn open(self, source: &Source, input: Input) -> Result<Opened> {
        if !self.task.is_compressing() || self.task.recompresses() {
            return formats::open(source, input);
        }
        if !self.any_format {
            return Ok(Opened::as_plain(input));
        }
        // Only other formats are converted. A .huf keeps its very bytes, even damaged ones.
        let opened = formats::open(source, input)?;
        Ok(if opened.kind.is_huff() { Opened::as_plain(opened.input) } else { opened })
    }

    pub fn decide(self, source: &Source, opened: &Opened) -> Result<Verdict> {
        // Where only huff's format will do, its decoder is left to say what is wrong with another.
        let kind = match opened.kind {
            Kind::Other(_) if self.any_format => opened.kind,
            _ if self.task.copies() => opened.kind,
            _ => Kind::Huff,
        };
        Ok(match self.task {
            Task::Compress { method, .. } => return self.compress(method, source, opened),
            Task::Decompress { range, .. } => Action::Decode(kind, range),
            Task::Salvage if kind.is_huff() => Action::Salvage,
            Task::Salvage => Action::Decode(kind, None),
            Task::Repair => Action::Repair,
        }
        .into())
    }

    fn compress(self, method: Method, source: &Source, opened: &Opened) -> Result<Verdict> {
        // A format such as .svgz or .bam must get its own bytes back, and a walk cannot ask.
        let is_found = source.depth() > 0;
        let reason = match opened.kind {
            Kind::Other(_) if is_found && formats::original_name(source.path()).is_none() => {
                "its suffix is not that of an archive".into()
            }
            Kind::Other(Format::Gzip)
                if is_found && formats::is_bgzf(&opened.input).context("cannot read")? =>
            {
                "it is in BGZF format, which other programs index".into()
            }
            Kind::Other(_) if method.recompress => {
                return Ok(Action::Recode(Recipe::self_contained(method)).into());
            }
            Kind::Other(_) => return Ok(Action::Recode(Recipe::of(method.for_conversion())).into()),
            Kind::Huff | Kind::DamagedHuff => {
                return recompress::decide(method, opened, self.has_table);
            }
            Kind::Undecodable(name) => format!("it is in {name} format, which is not decoded"),
            Kind::Plain => "it is not compressed".into(),
        };
        Ok(match method.recompress {
            true => Verdict::Refuse(reason),
            false => Action::Compress(Recipe::of(method)).into(),
        })
    }

    /// The warning for an input of this kind that was compressed as it is.
    pub fn warn_of_format(self, kind: Kind) -> Option<String> {
        let effect = match kind {
            Kind::Undecodable(".Z") if self.any_format => ", since it is not decoded",
            Kind::Other(_) if !self.any_format => "; --any-format converts it",
            _ => return None,
        };
        Some(format!("is in {} format, and was compressed again{effect}", kind.other_name()?))
    }
}
