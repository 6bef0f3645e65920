//! Coding small files on other threads, ahead of their turn.
//!
//! A small file has too few chunks to keep several threads busy, so each thread takes a file of its
//! own and codes it into memory. The thread says nothing and creates no file. After any error or flaw
//! it gives up, and the file is coded again in its turn, where the trouble is reported.

use std::io::{self, Read, Write};

use anyhow::Result;
use huff::Options;

use super::{
    coder::{Coded, Coder},
    decompress,
    file_loop::SMALL,
    in_order::AHEAD,
    inputs, resources,
    settings::Recipe,
};
use crate::cli::{
    args::Mode,
    files::{Input, Output, Outputs, Source},
    formats::{Kind, Opened},
};

/// All the output of a small file.
pub struct Early {
    bytes: Vec<u8>,
    coded: Coded,
}

impl Early {
    /// Takes the place of coding the file in its turn.
    pub fn write_to(self, output: &mut Output) -> Result<Coded> {
        output.write_all(&self.bytes).map_err(|cause| output.write_error(cause))?;
        Ok(self.coded)
    }
}

/// One worker for each thread that can be spared, each with a coder like `model`.
pub fn workers<'a>(
    model: &Coder<'a>,
) -> Vec<impl FnMut(&Source, Input) -> Option<(Opened, Early)> + Send + use<'a>> {
    let job = model.job;
    let options = match job.mode {
        _ if !job.sources.are_several() => return Vec::new(),
        Mode::Compress { compression, .. } => compression.apply_to(Options::new()),
        Mode::Decompress(None) | Mode::Test => Options::new(),
        _ => return Vec::new(),
    };
    let memory = options.memory_to_compress(SMALL as usize) + AHEAD * SMALL as usize;
    let count = resources::threads_for_small_files(job.coding.threads, memory);
    let new_worker = |_| {
        let mut settings = model.settings.clone();
        settings.reading = settings.reading.threads(1).limit(SMALL);
        settings.writing = settings.writing.threads(1);
        let mut coder = Coder::new(job, settings);
        move |source: &Source, input| code(&mut coder, source, input)
    };
    (0..count).map(new_worker).collect()
}

fn code(coder: &mut Coder<'_>, source: &Source, input: Input) -> Option<(Opened, Early)> {
    let opened = inputs::open(coder.job, source, input).ok()?;
    // Nothing limits what another format would decode to.
    if matches!(opened.kind, Kind::Other(_)) {
        return None;
    }
    // The file may have grown since it was found small.
    let input = opened.reader().take(SMALL + 1);
    let mut bytes = Vec::new();
    let coded = match coder.job.mode {
        Mode::Compress { compression, .. } => {
            coder.compress(&opened, input, &mut bytes, Recipe::of(compression)).ok()
        }
        mode => {
            let output: &mut (dyn Write + Send) =
                if let Mode::Test = mode { &mut io::sink() } else { &mut bytes };
            let sizes = decompress::decode(coder, &opened, input, output, None).ok();
            sizes.map(|sizes| Coded { sizes, ..Coded::default() })
        }
    };
    let is_flawless = coder.flaws.take().is_empty();
    let is_whole = opened.input.len() == Some(opened.input.offset());
    let coded = coded.filter(|_| is_flawless && is_whole)?;
    Some((opened, Early { bytes, coded }))
}

/// An earlier output, or another program, may have replaced the file since it was coded. And the table
/// or the base, as an input, is compressed in another way.
pub fn is_usable(opened: &Opened, mode: Mode, outputs: &Outputs) -> bool {
    // A test writes nothing, and holds for the file as it was a moment ago.
    if let Mode::Test = mode {
        return true;
    }
    opened.input.is_current() && !outputs.is_protected(&opened.input)
}
