//! `huff encode`: from text to a string of 0s and 1s.

use std::{
    collections::HashMap,
    io::{self, Read, Seek, Write},
};

use anyhow::{Context, Error, Result, anyhow};

use super::{
    code_tree::CodeTree,
    codebook, counting,
    message::{self, Piece},
};
use crate::cli::{args, files, table::WeightUnit, terminal::escape};

/// Longer input is copied to a temporary file while its code is built.
const MOST_IN_MEMORY: usize = 16 << 20;

/// Prints the bits for the text.
pub fn run(args: &args::Bits) -> Result<()> {
    if args.source.path().is_none() {
        return files::print(|out| message::read(&args.message, |input| with_own_code(input, out)));
    }
    let tree = codebook::read(&args.source)?;
    files::print(|out| message::read(&args.message, |input| encode(&tree, input, out)))
}

/// Works on a copy, since a pipe can be read only once and a file may change between two passes.
fn with_own_code(input: &mut dyn Read, out: &mut dyn Write) -> Result<()> {
    let mut copy = tempfile::spooled_tempfile(MOST_IN_MEMORY);
    io::copy(input, &mut copy).context("cannot make a temporary copy")?;
    copy.rewind()?;
    let tree = CodeTree::of_weights(counting::bytes(&mut copy)?, WeightUnit::ONE)?;
    copy.rewind()?;
    encode(&tree, &mut copy, out)
}

fn encode(tree: &CodeTree, input: &mut dyn Read, out: &mut dyn Write) -> Result<()> {
    let by_symbol: HashMap<_, _> =
        tree.leaves().iter().map(|leaf| (&leaf.symbol[..], leaf)).collect();
    // Most symbols are one byte, and this spares hashing them.
    let by_byte: Vec<_> = (0..=u8::MAX).map(|byte| by_symbol.get(&[byte][..])).collect();
    message::for_each_piece(input, |piece| {
        let mut bits = String::new();
        let mut rest = piece.bytes;
        while let [byte, ..] = *rest {
            // The code of a whole character is preferred to the code of its first byte.
            let whole = wide_character(rest).and_then(|character| by_symbol.get(character));
            let leaf = whole.or(by_byte[usize::from(byte)]).ok_or_else(|| missing(rest, &piece))?;
            bits += &leaf.code;
            rest = &rest[leaf.symbol.len()..];
        }
        Ok(out.write_all(bits.as_bytes())?)
    })?;
    Ok(writeln!(out)?)
}

/// The character that `bytes` begin with, if it takes several bytes in UTF-8.
fn wide_character(bytes: &[u8]) -> Option<&[u8]> {
    let len = bytes[0].leading_ones() as usize;
    bytes.get(..len).filter(|start| len > 1 && str::from_utf8(start).is_ok())
}

/// The error for the `rest` of a piece, which begins with a symbol that the table lacks.
fn missing(rest: &[u8], piece: &Piece<'_>) -> Error {
    let symbol = escape::symbol(wide_character(rest).unwrap_or(&rest[..1]));
    let offset = piece.offset + (piece.bytes.len() - rest.len()) as u64;
    let advice = match rest {
        b"\n" | b"\r\n" if piece.is_last => {
            ". It is only the final newline: use printf or --text, or add it to the table"
        }
        _ => "",
    };
    anyhow!("the symbol {symbol} at offset {offset} is not in the table{advice}")
}
