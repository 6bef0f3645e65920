//! `huff decode`: from a string of 0s and 1s to text.

use std::io::{self, IsTerminal, Read, Write};

use anyhow::{Context, Result, bail, ensure};

use super::{code_tree::CodeTree, codebook, message};
use crate::cli::{args, files, terminal::escape};

/// Editors on Windows may begin a file with it.
const BYTE_ORDER_MARK: &[u8] = "\u{FEFF}".as_bytes();

/// Prints the text that the bits stand for.
pub fn run(args: &args::Bits) -> Result<()> {
    let tree = codebook::read(&args.source)?;
    files::print(|out| message::read(&args.message, |input| decode(&tree, input, out)))
}

/// Walks from the root to a leaf, bit by bit, and then starts again.
fn decode(tree: &CodeTree, input: &mut dyn Read, out: &mut dyn Write) -> Result<()> {
    let root = &tree.nodes[tree.root.context("the table has no codes")?];
    let mut node = root;
    // These are the bits that led to `node`, and the offset of the first.
    let mut path = String::new();
    let mut start = 0;
    message::for_each_piece(input, |piece| {
        let has_mark = piece.offset == 0 && piece.bytes.starts_with(BYTE_ORDER_MARK);
        let skipped = if has_mark { BYTE_ORDER_MARK.len() } else { 0 };
        let mut text = Vec::new();
        for (offset, &digit) in (piece.offset..).zip(piece.bytes).skip(skipped) {
            match digit {
                b'0' | b'1' => {}
                b' ' | b'\t'..=b'\r' => continue,
                _ => bail!(
                    "{} at offset {offset} is not 0, 1 or white space",
                    escape::symbol(&[digit])
                ),
            }
            if path.is_empty() {
                start = offset;
            }
            path.push(digit.into());
            let Some(child) = node.children[usize::from(digit - b'0')] else {
                bail!("no code begins with the {path} at offset {start}");
            };
            node = &tree.nodes[child];
            if node.is_leaf() {
                text.extend_from_slice(&node.symbol);
                node = root;
                path.clear();
            }
        }
        let is_cut_short = piece.is_last && !path.is_empty();
        ensure!(!is_cut_short, "the bits stop inside a code: {path}, from offset {start}");
        if !io::stdout().is_terminal() {
            return Ok(out.write_all(&text)?);
        }
        // A terminal gets no control characters but newlines, and a last one before its prompt.
        let lines: Vec<_> = text.split(|&byte| byte == b'\n').map(escape::text).collect();
        Ok(write!(out, "{}{}", lines.join("\n"), if piece.is_last { "\n" } else { "" })?)
    })
}
