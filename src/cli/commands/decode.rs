//! `huff decode`: from a string of 0s and 1s to text.

use std::io::{self, IsTerminal, Write};

use anyhow::{Result, bail, ensure};
use huff::huffman::{Node, Tree};

use super::{
    alphabet::{read_byte_table, read_piece},
    message,
};
use crate::cli::{args, files, terminal::escape};

pub fn run(args: &args::Bits) -> Result<()> {
    let tree = Tree::new(&read_byte_table(&args.table)?.0);
    let mut walk = Walk::new(tree.nodes());
    let is_terminal = io::stdout().is_terminal();
    files::print(|out| {
        message::read(&args.message, |input| {
            let (mut piece, mut has_ended) = (Vec::new(), false);
            while !has_ended {
                piece.clear();
                has_ended = read_piece(&mut *input, &mut piece)?;
                let digits = walk.skip_byte_order_mark(&piece);
                let bytes = digits.iter().filter_map(|&digit| walk.step(digit).transpose());
                let bytes = bytes.collect::<Result<Vec<_>>>()?;
                if has_ended {
                    walk.finish()?;
                }
                write_decoded(&bytes, is_terminal, out)?;
            }
            Ok(if is_terminal { writeln!(out) } else { Ok(()) }?)
        })
    })
}

/// A script gets the exact bytes, and a terminal none that it would act on.
fn write_decoded(bytes: &[u8], is_terminal: bool, out: &mut dyn Write) -> io::Result<()> {
    if !is_terminal {
        return out.write_all(bytes);
    }
    let lines: Vec<_> = bytes.split(|&byte| byte == b'\n').map(escape::text).collect();
    out.write_all(lines.join("\n").as_bytes())
}

/// The way from the root to a leaf, one character of input at a time.
struct Walk<'a> {
    nodes: &'a [Node],
    index: usize,
    offset: u64,
    /// The bits of the unfinished code, and where they began.
    path: String,
    path_offset: u64,
}

impl<'a> Walk<'a> {
    fn new(nodes: &'a [Node]) -> Self {
        Self { nodes, index: nodes.len() - 1, offset: 0, path: String::new(), path_offset: 0 }
    }

    /// Editors on Windows begin a file with one.
    fn skip_byte_order_mark<'b>(&mut self, piece: &'b [u8]) -> &'b [u8] {
        let rest = piece.strip_prefix("\u{FEFF}".as_bytes()).filter(|_| self.offset == 0);
        let rest = rest.unwrap_or(piece);
        self.offset += (piece.len() - rest.len()) as u64;
        rest
    }

    /// Returns the symbol that this character completes, if any.
    fn step(&mut self, digit: u8) -> Result<Option<u8>> {
        let offset = self.offset;
        self.offset += 1;
        match (digit, self.nodes[self.index]) {
            (b' ' | b'\t'..=b'\r', _) => return Ok(None),
            (b'0' | b'1', Node::Joined { children, .. }) => {
                self.index = children[usize::from(digit - b'0')]
            }
            // The root is a leaf only in a table of one symbol, whose code is 0.
            (b'0', Node::Leaf { .. }) => {}
            (b'1', Node::Leaf { .. }) => bail!("no code begins with the 1 at offset {offset}"),
            _ => {
                bail!("{} at offset {offset} is not 0, 1 or white space", escape::symbol(&[digit]))
            }
        }
        if let Node::Leaf { symbol, .. } = self.nodes[self.index] {
            self.index = self.nodes.len() - 1;
            self.path.clear();
            return Ok(Some(symbol as u8));
        }
        if self.path.is_empty() {
            self.path_offset = offset;
        }
        self.path.push(digit.into());
        Ok(None)
    }

    fn finish(&self) -> Result<()> {
        let Self { path, path_offset, .. } = self;
        ensure!(path.is_empty(), "the bits stop inside a code: {path}, from offset {path_offset}");
        Ok(())
    }
}
