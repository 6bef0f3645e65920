//! `huff encode`: from text to a string of 0s and 1s.

use std::collections::HashMap;

use anyhow::{Error, Result, anyhow};

use super::{alphabet::read_piece, codebook, message};
use crate::cli::{args, files, terminal::escape};

/// The most bytes in a character.
const LONGEST: usize = 4;

pub fn run(args: &args::Bits) -> Result<()> {
    let entries = codebook::of_characters(&args.source)?;
    let codes: HashMap<_, _> =
        entries.iter().map(|entry| (&entry.symbol[..], &*entry.value)).collect();
    let of_bytes: Vec<_> = (0..=u8::MAX).map(|byte| codes.get(&[byte][..]).copied()).collect();
    // A whole character goes before its first byte.
    let next_code = |rest: &[u8]| {
        let character = first_character(rest).filter(|character| character.len() > 1);
        let whole = character.and_then(|character| Some((*codes.get(character)?, character.len())));
        whole.or_else(|| Some((of_bytes[usize::from(rest[0])]?, 1)))
    };
    files::print(|out| {
        message::read(&args.message, |input| {
            let (mut piece, mut offset, mut has_ended) = (Vec::new(), 0u64, false);
            while !has_ended {
                has_ended = read_piece(&mut *input, &mut piece)?;
                let (mut done, mut bits) = (0, String::new());
                while done + if has_ended { 0 } else { LONGEST } < piece.len() {
                    let rest = &piece[done..];
                    let (code, len) =
                        next_code(rest).ok_or_else(|| missing(rest, offset + done as u64))?;
                    bits += code;
                    done += len;
                }
                out.write_all(bits.as_bytes())?;
                piece.drain(..done);
                offset += done as u64;
            }
            Ok(writeln!(out)?)
        })
    })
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
