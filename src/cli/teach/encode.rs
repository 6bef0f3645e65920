//! `huff encode`: from text to a string of 0s and 1s.

use std::{
    collections::HashMap,
    io::{self, Read, Seek, Write},
};

use anyhow::{Context, Error, Result, anyhow};
use huff::huffman::{CodeTable, Tree};

use super::{
    alphabet::{Alphabet, read_piece},
    codebook, message,
};
use crate::cli::{args, files, terminal::escape};

/// The most bytes in a character.
const LONGEST: usize = 4;
/// Longer input is copied to a temporary file while its code is built.
const MOST_IN_MEMORY: usize = 16 << 20;

type Codes = HashMap<Vec<u8>, String>;

pub fn run(args: &args::Bits) -> Result<()> {
    if args.source.path().is_none() {
        return files::print(|out| message::read(&args.message, |input| with_own_code(input, out)));
    }
    let entries = codebook::of_characters(&args.source)?;
    let codes = entries.into_iter().map(|entry| (entry.symbol, entry.value)).collect();
    files::print(|out| message::read(&args.message, |input| encode(&codes, input, out)))
}

/// Works on a copy, since a pipe can be read only once and a file may change between two passes.
fn with_own_code(input: &mut dyn Read, out: &mut dyn Write) -> Result<()> {
    let mut copy = tempfile::spooled_tempfile(MOST_IN_MEMORY);
    io::copy(input, &mut copy).context("cannot make a temporary copy")?;
    copy.rewind()?;
    let Alphabet { symbols, frequencies, .. } = Alphabet::of_bytes(&mut copy)?;
    let table = CodeTable::new(&Tree::new(&frequencies));
    let codes = table.iter().map(|(index, code)| (symbols[index].clone(), code.to_string()));
    copy.rewind()?;
    encode(&codes.collect(), &mut copy, out)
}

fn encode(codes: &Codes, input: &mut dyn Read, out: &mut dyn Write) -> Result<()> {
    let of_bytes: Vec<_> = (0..=u8::MAX).map(|byte| codes.get(&[byte][..])).collect();
    // The code of a whole character is preferred to the code of its first byte.
    let next_code = |rest: &[u8]| {
        let character = first_character(rest).filter(|character| character.len() > 1);
        let whole = character.and_then(|character| Some((codes.get(character)?, character.len())));
        whole.or_else(|| Some((of_bytes[usize::from(rest[0])]?, 1)))
    };
    let (mut piece, mut offset, mut has_ended) = (Vec::new(), 0u64, false);
    while !has_ended {
        has_ended = read_piece(&mut *input, &mut piece)?;
        let (mut done, mut bits) = (0, String::new());
        while done + if has_ended { 0 } else { LONGEST } < piece.len() {
            let rest = &piece[done..];
            let (code, len) = next_code(rest).ok_or_else(|| missing(rest, offset + done as u64))?;
            bits += code;
            done += len;
        }
        out.write_all(bits.as_bytes())?;
        piece.drain(..done);
        offset += done as u64;
    }
    Ok(writeln!(out)?)
}

fn first_character(bytes: &[u8]) -> Option<&[u8]> {
    let len = (bytes[0].leading_ones() as usize).max(1);
    bytes.get(..len).filter(|start| str::from_utf8(start).is_ok())
}

/// `rest` begins with a symbol that the table lacks.
fn missing(rest: &[u8], offset: u64) -> Error {
    let symbol = escape::symbol(first_character(rest).unwrap_or(&rest[..1]));
    let cause = format!("the symbol {symbol} at offset {offset} is not in the table");
    match rest {
        b"\n" | b"\r\n" => anyhow!(
            "{cause}. It is only the final newline: use printf or --text, or add it to the table"
        ),
        _ => anyhow!(cause),
    }
}
