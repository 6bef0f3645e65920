//! Opening an input: what it is, how it was made, and its bytes for a decoder.

use std::io::{self, Read, Seek, SeekFrom};

use anyhow::Result;
use huff::{Error, Inspector, Summary};

use super::kind::{HEAD_LEN, Kind};
use crate::cli::files::{Input, Source};

/// An input whose kind is known.
pub struct Opened {
    pub source: Source,
    pub input: Input,
    pub kind: Kind,
}

/// Finds out what `input` is, and leaves it at its start.
pub fn open(source: &Source, input: Input) -> Result<Opened> {
    let is_enough = |start: &[u8]| Kind::of_start(start, source).is_some();
    let kind = input.look_ahead(is_enough, |input| {
        let sniffed = huff::sniff(&mut *input)?;
        Kind::new(sniffed, source, || {
            let mut head = Vec::new();
            input.take(HEAD_LEN as u64).read_to_end(&mut head).map(|_| head)
        })
    });
    Ok(Opened { source: source.clone(), kind: kind.map_err(Error::Read)?, input })
}

impl Opened {
    /// An input whose bytes are wanted as they are, whatever they may be. It reads nothing.
    pub fn as_plain(source: &Source, input: Input) -> Self {
        Self { source: source.clone(), input, kind: Kind::Plain }
    }

    /// Its bytes, for a coder. If it is a .huf whose signature is damaged, the first byte reads as
    /// zero: see [`Kind::clear_false_start`]. This shares its position with `input`.
    pub fn reader(&self) -> impl Read + Seek + Send + '_ {
        OpenedReader(self)
    }

    /// The same from the start again, if it is a regular file.
    pub fn reread(&self) -> Option<impl Read + Seek + Send + '_> {
        self.input.is_file().then(|| {
            self.input.restart();
            self.reader()
        })
    }

    /// How a file of huff's was made: its parity, window and base. Of a pipe, only the first stream
    /// tells. The input is left at its start.
    pub fn summary(&self) -> Result<Summary, Error> {
        let _kept = self.input.keep_start();
        let inspector = Inspector::new(self.reader()).check_all_parity(true);
        let summary =
            if self.input.is_file() { inspector.summary() } else { inspector.summary_of_start() };
        self.input.restart();
        summary
    }
}

/// An input with [`Kind::clear_false_start`] applied.
struct OpenedReader<'a>(&'a Opened);

impl Read for OpenedReader<'_> {
    fn read(&mut self, bytes: &mut [u8]) -> io::Result<usize> {
        let Opened { input, kind, .. } = self.0;
        let is_start = input.offset() == 0;
        let len = (&mut &*input).read(bytes)?;
        if is_start {
            kind.clear_false_start(&mut bytes[..len]);
        }
        Ok(len)
    }
}

impl Seek for OpenedReader<'_> {
    fn seek(&mut self, target: SeekFrom) -> io::Result<u64> {
        (&self.0.input).seek(target)
    }
}
