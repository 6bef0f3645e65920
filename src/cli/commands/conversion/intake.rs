//! Which inputs are taken, and which of them are decoded from another format first.

use anyhow::{Context, Result};

use super::Task;
use crate::cli::{
    files::{Input, Source, Wanted},
    formats::{self, Format, Signature},
};

/// How the bytes of an input reach its task.
#[derive(Clone, Copy, PartialEq)]
pub enum Intake {
    AsItIs,
    FromHuff,
    From(Format),
}

/// Why `--recompress` leaves an input alone.
pub struct Refusal(pub String);

/// What the flags say about other formats.
#[derive(Clone, Copy)]
pub struct Selection {
    pub task: Task,
    pub any_format: bool,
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
            _ => source.open().map_or(true, |input| {
                input.is_some_and(|input| {
                    matches!(Signature::of(source, &input), Ok(Signature::Other(_)) | Err(_))
                })
            }),
        }
    }

    pub fn intake(self, source: &Source, input: &Input) -> Result<Result<Intake, Refusal>> {
        let recompresses = self.task.recompresses();
        if matches!(self.task, Task::Repair) {
            return Ok(Ok(Intake::FromHuff));
        }
        if !self.any_format && !recompresses {
            return Ok(Ok(Intake::AsItIs));
        }
        // A format such as .svgz or .bam must get its own bytes back, and a walk cannot ask.
        let is_found = self.task.is_compressing() && source.depth() > 0;
        let reason = match Signature::of(source, input).context("cannot read")? {
            Signature::Other(_) if is_found && formats::original_name(source.path()).is_none() => {
                "its suffix is not that of an archive".into()
            }
            Signature::Other(Format::Gzip) if is_found && formats::is_bgzf(input)? => {
                "it is in BGZF format, which other programs index".into()
            }
            Signature::Other(format) => return Ok(Ok(Intake::From(format))),
            Signature::Undecodable(name) => format!("it is in {name} format, which is not decoded"),
            // A .huf without the signature is damaged, which its decoder reports.
            Signature::None if !source.has_suffix() => "it is not compressed".into(),
            Signature::Huff | Signature::None => {
                return Ok(Ok(if recompresses { Intake::FromHuff } else { Intake::AsItIs }));
            }
        };
        Ok(if recompresses { Err(Refusal(reason)) } else { Ok(Intake::AsItIs) })
    }

    /// The warning for an input in the format `name` that was taken as it is.
    pub fn warn_of_format(self, name: &str) -> Option<String> {
        let effect = match (self.task.is_compressing(), Format::named(name)) {
            (true, None) if self.any_format && name == ".Z" => {
                "compressed again, since it is not decoded"
            }
            (true, Some(_)) if !self.any_format => "compressed again; --any-format converts it",
            (true, _) => return None,
            (false, Some(_)) if self.any_format => return None,
            (false, Some(_)) => "copied without being decoded; --any-format decodes it",
            (false, None) => "copied as it is, since it is not decoded",
        };
        Some(format!("is in {name} format, and was {effect}"))
    }
}
