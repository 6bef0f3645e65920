//! The library's coders, which one thread keeps from one input to the next.

use std::{
    hash::Hasher,
    io::{self, Read, Write},
};

use huff::{Compressor, Decompressor, Error, Options, Sizes};
use twox_hash::XxHash3_64;

use super::{
    flaws::FlawCounter,
    flush_timeout, level_hint, resources,
    settings::{Recipe, Settings},
};
use crate::cli::{
    args::{FileJob, Mode},
    files,
    formats::Opened,
};

/// More than the signature of any format has.
pub const SIGNATURE_LEN: usize = 16;

/// A compressor and a decompressor, with their buffers.
pub struct Coder<'a> {
    pub job: &'a FileJob,
    pub settings: Settings,
    pub decompressor: Decompressor,
    /// What all decoding with `settings` has met.
    pub flaws: FlawCounter,
    /// The latest compressor, and what it was made for.
    compressor: Option<(Compressor, Recipe)>,
}

/// What was learnt of an input while it was coded.
#[derive(Default)]
pub struct Coded {
    pub sizes: Sizes,
    /// The hash of the bytes that were compressed, if the output is to be verified.
    pub hash: Option<u64>,
    /// The first of those bytes: their signature, or a sample for the hint about levels.
    pub start: Vec<u8>,
}

impl<'a> Coder<'a> {
    pub fn new(job: &'a FileJob, mut settings: Settings) -> Self {
        let flaws = FlawCounter::default();
        settings.reading = flaws.listen(settings.reading);
        let decompressor = Decompressor::new(settings.reading.clone());
        Self { job, settings, decompressor, flaws, compressor: None }
    }

    /// Compresses `input`, which gives the bytes or the contents of `opened`.
    pub fn compress(
        &mut self,
        opened: &Opened,
        input: impl Read + Send,
        output: impl Write + Send,
        recipe: Recipe,
    ) -> Result<Coded, Error> {
        let verifies = self.job.removes_inputs || matches!(self.job.mode, Mode::Recompress { .. });
        let mut hasher = verifies.then(XxHash3_64::new);
        let start_len =
            if self.job.mode.suggests_level() { level_hint::SAMPLE_LEN } else { SIGNATURE_LEN };
        let mut start = Vec::new();
        let input = files::watch(input, |bytes| {
            start.extend_from_slice(&bytes[..bytes.len().min(start_len - start.len())]);
            if let Some(hasher) = &mut hasher {
                hasher.write(bytes);
            }
            Ok(())
        });
        let sizes = match recipe.compression.flush_timeout {
            Some(timeout) if !opened.input.is_file() => {
                flush_timeout::compress(input, output, self.settings.options(recipe), timeout)?
            }
            _ => self.compressor(recipe).compress_stream(input, output)?,
        };
        Ok(Coded { sizes, hash: hasher.map(|hasher| hasher.finish()), start })
    }

    fn compressor(&mut self, recipe: Recipe) -> &mut Compressor {
        // The old one goes first, so that two never take memory at once.
        self.compressor.take_if(|(_, latest)| *latest != recipe);
        let new = || (Compressor::new(self.settings.options(recipe)), recipe);
        &mut self.compressor.get_or_insert_with(new).0
    }

    /// Decodes what has just been written, and returns the hash of its contents.
    pub fn hash_of_contents(&mut self, packed: impl Read + Send) -> Result<u64, Error> {
        // With a window, or under a limit, either direction may need all the memory. So the two
        // coders then take turns, and neither keeps its buffers.
        let is_limited = resources::memory().is_limited();
        self.compressor.take_if(|(_, recipe)| is_limited || recipe.compression.window.is_some());
        let hash = hash_of(|hashed| self.decompressor.decompress_stream(packed, hashed));
        if self.compressor.is_none() {
            self.decompressor = Decompressor::new(self.settings.reading.clone());
        }
        hash
    }
}

/// The hash of a .huf without its parity.
pub fn hash_of_streams(packed: impl Read) -> Result<u64, Error> {
    hash_of(|hashed| huff::rewrap(packed, hashed, &Options::new()))
}

/// The hash of all that `write` writes.
pub fn hash_of<T, E>(
    write: impl FnOnce(&mut (dyn Write + Send)) -> Result<T, E>,
) -> Result<u64, E> {
    let mut hasher = XxHash3_64::new();
    write(&mut files::watch(io::sink(), |bytes| {
        hasher.write(bytes);
        Ok(())
    }))?;
    Ok(hasher.finish())
}
