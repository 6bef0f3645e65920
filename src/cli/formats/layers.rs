//! Contents that are compressed again, as those of a.gz.huf are.

use std::io::{self, BufRead, BufReader, Cursor, Read};

use anyhow::{Result, anyhow};
use huff::Options;

use super::{Kind, Opened, inner_source, kind::HEAD_LEN};
use crate::cli::files::Source;

/// The most layers of compression that are taken off. A file can be made to hold itself.
pub const MOST_LAYERS: usize = 4;

pub fn too_many_layers() -> anyhow::Error {
    anyhow!("is compressed more than {MOST_LAYERS} times over")
}

/// What the contents of `outer` are called. Without a suffix to take off, they keep its name.
pub fn source_of_contents(outer: &Source) -> Source {
    inner_source(outer).unwrap_or_else(|| outer.clone())
}

/// What is left of an input without any of its layers. Each may take `memory` bytes.
pub fn innermost<'a>(
    opened: &'a Opened,
    options: &Options,
    memory: usize,
) -> Result<Box<dyn BufRead + Send + 'a>> {
    let mut contents = opened.kind.decode(opened.reader(), options, memory)?;
    let mut start = ContentsStart::inside(&opened.source);
    for layers in 1..=MOST_LAYERS {
        let kind = start.read_from(&mut contents).unwrap_or_else(|error| {
            // What came before the error is wanted first.
            contents = Box::new(BufReader::new(Failing(Some(error))));
            start.at_end()
        });
        let next = ContentsStart::inside(&start.source);
        // The first byte may have to be changed, so it must be among those that are held.
        if kind == Kind::DamagedHuff && start.held.is_empty() {
            contents.by_ref().take(1).read_to_end(&mut start.held)?;
        }
        kind.clear_false_start(&mut start.held);
        let whole = Cursor::new(start.held).chain(contents);
        match kind {
            Kind::Plain => return Ok(Box::new(whole)),
            _ if layers == MOST_LAYERS => break,
            _ => contents = kind.decode(whole, options, memory)?,
        }
        start = next;
    }
    Err(too_many_layers())
}

/// Holds back the first pieces of an input's contents, until it is clear what those are.
pub struct ContentsStart {
    /// The name that the contents would have.
    source: Source,
    /// The pieces that have not settled it.
    pub held: Vec<u8>,
}

impl ContentsStart {
    pub fn inside(outer: &Source) -> Self {
        Self { source: source_of_contents(outer), held: Vec::new() }
    }

    /// The kind of the contents, if their next `piece` settles it. Otherwise the piece is held.
    pub fn take(&mut self, piece: &[u8]) -> Option<Kind> {
        let before = self.held.len();
        if before == 0
            && let Some(kind) = Kind::of_start(piece, &self.source)
        {
            return Some(kind);
        }
        self.held.extend_from_slice(piece);
        // Looking again after each of very many pieces would take quadratic time.
        if (HEAD_LEN..huff::SNIFF_LEN).contains(&self.held.len()) {
            return None;
        }
        let kind = Kind::of_start(&self.held, &self.source)?;
        self.held.truncate(before);
        Some(kind)
    }

    /// The kind of the contents, if no more than what is held can be read of them.
    pub fn at_end(&self) -> Kind {
        Kind::of_bytes(&self.held, &self.source)
    }

    fn read_from(&mut self, contents: &mut impl BufRead) -> io::Result<Kind> {
        while let piece @ [_, ..] = contents.fill_buf()? {
            let len = piece.len();
            if let Some(kind) = self.take(piece) {
                return Ok(kind);
            }
            contents.consume(len);
        }
        Ok(self.at_end())
    }
}

/// A reader whose first error is this one.
struct Failing(Option<io::Error>);

impl Read for Failing {
    fn read(&mut self, _: &mut [u8]) -> io::Result<usize> {
        Err(self.0.take().unwrap_or_else(|| io::ErrorKind::Other.into()))
    }
}
