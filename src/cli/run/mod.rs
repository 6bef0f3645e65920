//! Compressing, decompressing, testing, repairing and salvaging files.
//!
//! Each input takes three steps, which are [`Runner::process`]:
//!
//! 1. `inputs` opens it, and finds out what it is.
//! 2. One mode writes its output: `compress`, `recompress`, `decompress`, `test`, `repair` or
//!    `salvage`. Each is a plain function in the file of that name, and calls the library through the
//!    `coder`.
//! 3. `finish` verifies the output, gives it its name, and removes the input if that is wanted.
//!
//! One thread creates, names and removes all files, in order. Others only code: the chunks of a large
//! file, or small files `ahead` of their turn. `huff grep` shares the `file_loop` and the `settings`.

pub mod advice;
mod ahead;
mod base_file;
mod coder;
mod compress;
mod decompress;
mod dependents;
pub mod file_loop;
mod finish;
pub mod flaws;
mod flush_timeout;
pub mod huge_pages;
mod in_order;
mod inputs;
mod level_hint;
mod naming;
mod range;
mod recompress;
mod repair;
pub mod resources;
mod salvage;
pub mod settings;
mod test;

use std::{
    fmt::Display,
    io::{Read, Write},
    ops::ControlFlow,
};

use anyhow::Result;

use self::{
    ahead::Early,
    coder::Coder,
    dependents::Dependents,
    huge_pages::Work,
    level_hint::Samples,
    settings::{Purpose, Recipe, Settings},
};
use super::{
    args::{Compression, FileJob, Formats, Mode, When},
    files::{self, Output, OutputRules, Outputs, Source},
    formats::Opened,
    terminal::{
        progress::Progress,
        report::{Report, say},
    },
};

/// The bytes of an input, and those of its output, as [`Runner::transfer`] hands them to a mode.
type Reader<'a> = Box<dyn Read + Send + 'a>;
type Writer<'a> = Box<dyn Write + Send + 'a>;

/// What lasts from one input of a job to the next.
struct Runner<'a> {
    job: &'a FileJob,
    coder: Coder<'a>,
    outputs: Outputs,
    dependents: Dependents<'a>,
    samples: Samples,
}

/// Does the job for each of its inputs. One bad file does not stop the rest.
pub fn run(job: &FileJob, report: &mut Report) -> Result<()> {
    let mut runner = Runner::new(job)?;
    runner.outputs.protect_sources(inputs::walk(job).flatten());
    huge_pages::use_if_worthwhile(&job.sources, work_of(job));
    let workers = ahead::workers(&runner.coder);
    let mut just_failed = None;
    file_loop::each_file(inputs::walk(job), workers, report, |source, early, _| {
        if let Some(failed) = just_failed.take()
            && let Some(hint) = advice::suggest_joining(&failed, source)
        {
            say(format_args!("huff: {hint}"));
        }
        let processed = runner.process(source, early);
        if processed.is_err() && !job.mode.compresses() {
            just_failed = Some(source.clone());
        }
        processed.map(ControlFlow::Continue)
    });
    if let Some(advice) = runner.samples.advice() {
        say(format_args!("huff: {advice}"));
    }
    Ok(())
}

impl<'a> Runner<'a> {
    /// Reads the table and the base, if the job has them.
    fn new(job: &'a FileJob) -> Result<Self> {
        let purpose = match job.mode {
            Mode::Compress { .. } => Purpose::Writing,
            Mode::Recompress { .. } => Purpose::Both,
            _ => Purpose::Reading,
        };
        let mut outputs = Outputs::new(OutputRules {
            may_replace: job.is_forced,
            must_sync: job.removes_inputs,
            shares_names: job.formats == Formats::AnyCompressor || purpose == Purpose::Both,
        });
        let settings = Settings::load(&job.coding, purpose, &mut outputs)?;
        Ok(Self {
            job,
            coder: Coder::new(job, settings),
            outputs,
            dependents: Dependents::among(&job.sources),
            samples: Samples::default(),
        })
    }

    /// Takes one input from its name to its finished output. `early` is there if another thread has
    /// coded it ahead of its turn.
    fn process(&mut self, source: &Source, early: Option<(Opened, Early)>) -> Result<()> {
        // Flaws that an earlier input left behind when it failed are not this one's.
        self.coder.flaws.take();
        let (opened, early) = match early {
            Some((opened, early)) if ahead::is_usable(&opened, self.job.mode, &self.outputs) => {
                (opened, Some(early))
            }
            _ => match source.open()? {
                Some(input) => (inputs::open(self.job, source, input)?, None),
                None => return Ok(()),
            },
        };
        let written = match self.job.mode {
            Mode::Compress { conversion_level, compression, .. }
                if recompress::is_convertible(&opened)? =>
            {
                let recipe = Recipe::of(Compression { level: conversion_level, ..compression });
                recompress::convert(self, &opened, recipe)?
            }
            Mode::Compress { compression, .. } => {
                Some(compress::compress(self, &opened, compression, early)?)
            }
            Mode::Recompress { compression, recodes_all } => {
                recompress::recompress(self, &opened, compression, recodes_all)?
            }
            Mode::Decompress(range) => Some(decompress::decompress(self, &opened, range, early)?),
            Mode::Test => Some(test::test(self, &opened, early)?),
            Mode::Repair => repair::repair(self, &opened)?,
            Mode::Salvage => Some(salvage::salvage(self, &opened)?),
        };
        match written {
            Some(written) => finish::finish(self, opened, written),
            // The mode has left the input as it is, and said why.
            None => Ok(()),
        }
    }

    /// Lets `code` take the bytes of `opened` to `output`. It shows the progress meanwhile, and adds
    /// advice to an error.
    fn transfer<T>(
        &mut self,
        opened: &Opened,
        output: &mut Output,
        code: impl FnOnce(&mut Coder<'a>, Reader<'_>, Writer<'_>) -> Result<T>,
    ) -> Result<T> {
        // Nobody pages through compressed bytes.
        let is_terminal_free = !output.may_reach_terminal() || self.job.mode.compresses();
        let reader: Reader<'_> = if self.job.shows_progress.holds(is_terminal_free) {
            let mut progress = Progress::new(opened.source.name(), opened.input.len());
            Box::new(files::watch(opened.reader(), move |bytes| {
                progress.add(bytes.len());
                Ok(())
            }))
        } else {
            Box::new(opened.reader())
        };
        let writer = Box::new(opened.input.stop_reading_after(&mut *output));
        code(&mut self.coder, reader, writer).map_err(|error| match error.downcast() {
            Ok(huff::Error::Write(cause)) => output.write_error(cause),
            Ok(error) => advice::explain(error, opened, output.len()),
            Err(error) => error,
        })
    }

    /// Says something about an input, unless the job is quiet.
    fn warn(&self, source: &Source, warning: impl Display) {
        if !self.job.is_quiet {
            say(format_args!("huff: {}: {warning}", source.name()));
        }
    }

    /// Prints the line of an input that has no output, if the job shows such lines.
    fn summarize(&self, source: &Source, summary: &str) {
        if self.job.shows_summary != When::Never {
            say(format_args!("{}: {summary}", source.name()));
        }
    }
}

fn work_of(job: &FileJob) -> Work {
    match job.mode {
        Mode::Compress { compression, .. }
            if compression.window.is_none()
                && !compression.is_extreme
                && job.coding.base.is_none() =>
        {
            Work::Encoding
        }
        mode if mode.compresses() => Work::EncodingWithLargeBuffers,
        _ => Work::Decoding,
    }
}
