//! Reading OLD for `--patch-from`.
//!
//! A base is what OLD holds under all its layers of compression, so converting or repairing OLD
//! does not change it. Some patches were made from one of the outer layers, such as the bytes of a
//! .gz, so reading takes any layer that has the recorded length and hash.

use std::{
    io::{self, Read, Write},
    path::Path,
};

use anyhow::{Context, Result, bail, ensure};
use huff::{Base, Decompressor, Error, Options};
use indicatif::HumanBytes;

use super::{flaws::FlawCounter, resources, settings::Purpose};
use crate::cli::{
    files::{self, Input, Source},
    formats::{self, Kind, MOST_LAYERS, Opened},
    terminal::report::say,
};

const MOST: u64 = Base::MAX_LEN as u64;
/// No patch was ever made from a longer outer layer.
const MOST_KEPT: u64 = 2 << 30;

/// A base, with the file that it came from.
pub struct BaseFile {
    /// The open file, so that it can be protected.
    pub input: Input,
    pub contents: Base,
    /// The layers around the contents, if patches are to be read.
    outer_layers: Vec<Base>,
}

impl BaseFile {
    /// `options` serve to decode it.
    pub fn open(path: &Path, purpose: Purpose, options: &Options, is_quiet: bool) -> Result<Self> {
        let name = format!("the base {}", files::name(path));
        let warn = |warning: String| {
            if !is_quiet {
                say(format_args!("huff: {name}: {warning}"));
            }
        };
        let opened = Input::open(path).and_then(|input| formats::open(&Source::at(path), input));
        let opened = opened.context(name.clone())?;
        let flaws = FlawCounter::default();
        let options = flaws.listen(options.clone());
        let mut peeler = Peeler { purpose, options, outer_layers: Vec::new(), kept_len: 0 };
        let contents = match peeler.contents(&opened) {
            Ok(contents) => contents,
            Err(error) => match peeler.outer_layers.pop() {
                Some(layer) => {
                    warn(format!("{error:#}. Trying its bytes as they are"));
                    layer
                }
                None => return Err(error.context(name)),
            },
        };
        flaws.take().warnings().for_each(warn);
        Ok(Self { input: opened.input, contents, outer_layers: peeler.outer_layers })
    }

    /// `options` with every layer of the file.
    pub fn for_decompression(&self, options: Options) -> Options {
        let options = options.patch_from(self.contents.clone());
        self.outer_layers.iter().cloned().fold(options, Options::fallback_base)
    }
}

/// Takes off one layer after another.
struct Peeler {
    purpose: Purpose,
    options: Options,
    outer_layers: Vec<Base>,
    /// The bytes of those.
    kept_len: u64,
}

impl Peeler {
    /// Whether patches are to be read, which may have been made from an outer layer.
    fn keeps_layers(&self) -> bool {
        self.purpose != Purpose::Writing
    }

    /// Fails unless there is memory for a layer of `len` bytes. Otherwise the system would kill the
    /// process, or swap for hours.
    fn check_room(&self, len: u64) -> Result<()> {
        ensure!(len <= MOST, Error::BaseTooLarge);
        let is_searched = self.purpose != Purpose::Reading;
        let for_search = if is_searched { Base::memory_to_search(len as usize) } else { 0 };
        let needed = self.kept_len + len + for_search as u64;
        // The system itself needs a part of the machine.
        let for_programs = files::machine_memory() - files::machine_memory() / 16;
        let available = files::memory_limits().hard.min(for_programs) as u64;
        ensure!(
            needed <= available,
            "it needs at least {} of memory, but this process can have only {}",
            HumanBytes(needed),
            HumanBytes(available)
        );
        Ok(())
    }

    /// All that `fill` writes, which is known to be at least `least_len` bytes.
    fn collect(
        &self,
        least_len: u64,
        fill: impl FnOnce(&mut (dyn Write + Send)) -> Result<()>,
    ) -> Result<Vec<u8>> {
        self.check_room(least_len)?;
        let mut bytes = Vec::with_capacity(least_len as usize);
        let mut room = Ok(());
        let filled = fill(&mut files::watch(io::sink(), |piece| {
            room = self.check_room((bytes.len() + piece.len()) as u64);
            if room.is_err() {
                return Err(io::ErrorKind::OutOfMemory.into());
            }
            bytes.write_all(piece)
        }));
        room.and(filled).map(|()| bytes)
    }

    fn read_all(&self, mut input: &Input) -> Result<Vec<u8>> {
        let Some(len) = input.len() else {
            return self.collect(0, |bytes| {
                Ok(io::copy(&mut input, bytes).map(drop).map_err(Error::Read)?)
            });
        };
        self.check_room(len)?;
        let mut bytes = Vec::with_capacity(len as usize + 1);
        input.read_rest(&mut bytes, MOST + 1).map_err(Error::Read)?;
        Ok(bytes)
    }

    fn contents(&mut self, opened: &Opened) -> Result<Base> {
        let is_kept = self.keeps_layers() && opened.input.len() <= Some(MOST_KEPT);
        // A .huf tells its length, so one that is too long fails at once, and no buffer has to grow.
        let summary = (opened.kind.is_huff() && opened.input.is_file()).then(|| opened.summary());
        let len = summary.and_then(Result::ok).map_or(0, |summary| summary.sizes.original);
        let mut bytes = match opened.kind {
            kind if !is_compressed(kind) => return Ok(Base::new(self.read_all(&opened.input)?)?),
            kind if is_kept => self.peel(kind, self.read_all(&opened.input)?, len)?,
            kind => self.decode(kind, opened.reader(), len)?,
        };
        let mut source = opened.source.clone();
        for layers in 1.. {
            source = formats::source_of_contents(&source);
            let kind = Kind::of_bytes(&bytes, &source);
            if !is_compressed(kind) {
                break;
            }
            if layers == MOST_LAYERS {
                self.keep(bytes)?;
                return Err(formats::too_many_layers());
            }
            bytes = self.peel(kind, bytes, 0)?;
        }
        Ok(Base::new(bytes)?)
    }

    /// Decodes a layer that is in memory, and keeps it even if that fails.
    fn peel(&mut self, kind: Kind, layer: Vec<u8>, least_len: u64) -> Result<Vec<u8>> {
        let (first, rest) = layer.split_at(layer.len().min(1));
        let mut first = first.to_vec();
        kind.clear_false_start(&mut first);
        let inner = self.decode(kind, first.chain(rest), least_len);
        self.keep(layer)?;
        inner
    }

    fn keep(&mut self, layer: Vec<u8>) -> Result<()> {
        if self.keeps_layers() && layer.len() as u64 <= MOST_KEPT {
            self.kept_len += layer.len() as u64;
            self.outer_layers.push(Base::new(layer)?);
        }
        Ok(())
    }

    /// The contents are known to have at least `least_len` bytes.
    fn decode(&self, kind: Kind, input: impl Read + Send, least_len: u64) -> Result<Vec<u8>> {
        self.collect(least_len, |bytes| {
            if kind.is_huff() {
                match Decompressor::new(self.options.clone()).decompress_stream(input, bytes) {
                    Err(Error::MissingBase { .. }) => bail!("a patch cannot be a base"),
                    decoded => _ = decoded?,
                }
            } else {
                io::copy(&mut kind.decode(input, &self.options, resources::memory().hard)?, bytes)?;
            }
            Ok(())
        })
    }
}

/// A format that huff does not decode is never converted either, so its bytes are its contents.
fn is_compressed(kind: Kind) -> bool {
    !matches!(kind, Kind::Plain | Kind::Undecodable(_))
}
