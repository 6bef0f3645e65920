//! `huff decode`: from a string of 0s and 1s to text.

use std::io::{self, IsTerminal, Write};

use anyhow::{Result, bail, ensure};

use super::{alphabet::read_piece, codebook, message};
use crate::cli::{args, files, terminal::escape};

pub fn run(args: &args::Bits) -> Result<()> {
    let entries = codebook::of_characters(&args.source)?;
    let mut walk = Walk::new(codebook::branches(&entries), entries.len());
    let is_terminal = io::stdout().is_terminal();
    files::print(|out| {
        message::read(&args.message, |input| {
            let (mut piece, mut has_ended) = (Vec::new(), false);
            while !has_ended {
                piece.clear();
                has_ended = read_piece(&mut *input, &mut piece)?;
                let digits = walk.skip_byte_order_mark(&piece);
                let mut bytes = Vec::new();
                for &digit in digits {
                    bytes.extend(walk.step(digit)?.map_or(&[][..], |leaf| &entries[leaf].symbol));
                }
                if has_ended {
                    walk.finish()?;
                }
                write_decoded(&bytes, is_terminal, out)?;
            }
            Ok(if is_terminal { writeln!(out) } else { Ok(()) }?)
        })
    })
}

/// Writes the exact bytes, except on a terminal, where control characters are escaped.
fn write_decoded(bytes: &[u8], is_terminal: bool, out: &mut dyn Write) -> io::Result<()> {
    if !is_terminal {
        return out.write_all(bytes);
    }
    let lines: Vec<_> = bytes.split(|&byte| byte == b'\n').map(escape::text).collect();
    out.write_all(lines.join("\n").as_bytes())
}

/// The way from the root to a leaf, one character of input at a time.
struct Walk {
    children: Vec<[Option<usize>; 2]>,
    /// The index of the root. Every lower index is a leaf.
    root: usize,
    index: usize,
    offset: u64,
    /// The bits of the unfinished code, and where they began.
    path: String,
    path_offset: u64,
}

impl Walk {
    fn new(children: Vec<[Option<usize>; 2]>, root: usize) -> Self {
        Self { children, root, index: root, offset: 0, path: String::new(), path_offset: 0 }
    }

    /// Editors on Windows begin a file with a byte order mark.
    fn skip_byte_order_mark<'b>(&mut self, piece: &'b [u8]) -> &'b [u8] {
        let rest = piece.strip_prefix("\u{FEFF}".as_bytes()).filter(|_| self.offset == 0);
        let rest = rest.unwrap_or(piece);
        self.offset += (piece.len() - rest.len()) as u64;
        rest
    }

    /// Returns the leaf that this character reaches, if any.
    fn step(&mut self, digit: u8) -> Result<Option<usize>> {
        let offset = self.offset;
        self.offset += 1;
        match digit {
            b' ' | b'\t'..=b'\r' => return Ok(None),
            b'0' | b'1' => {}
            _ => {
                bail!("{} at offset {offset} is not 0, 1 or white space", escape::symbol(&[digit]))
            }
        }
        if self.path.is_empty() {
            self.path_offset = offset;
        }
        self.path.push(digit.into());
        let Some(child) = self.children[self.index][usize::from(digit - b'0')] else {
            bail!("no code begins with the {} at offset {}", self.path, self.path_offset);
        };
        let is_leaf = child < self.root;
        self.index = if is_leaf { self.root } else { child };
        if is_leaf {
            self.path.clear();
        }
        Ok(is_leaf.then_some(child))
    }

    fn finish(&self) -> Result<()> {
        let Self { path, path_offset, .. } = self;
        ensure!(path.is_empty(), "the bits stop inside a code: {path}, from offset {path_offset}");
        Ok(())
    }
}
