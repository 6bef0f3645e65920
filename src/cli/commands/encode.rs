//! `huff encode`: from text to a string of 0s and 1s.

use std::io::Read;

use anyhow::{Result, bail};
use huff::huffman::{CodeTable, Tree};

use super::{
    alphabet::{read_byte_table, read_piece},
    message,
};
use crate::cli::{args, files, terminal::escape};

pub fn run(args: &args::Bits) -> Result<()> {
    let codes = CodeTable::new(&Tree::new(&read_byte_table(&args.table)?.0));
    let codes: Vec<_> = (0..256).map(|byte| codes.code(byte).map(ToString::to_string)).collect();
    files::print(|out| {
        message::read(&args.message, |input| {
            let (mut piece, mut offset, mut has_ended) = (Vec::new(), 0u64, false);
            while !has_ended {
                piece.clear();
                has_ended = read_piece(&mut *input, &mut piece)?;
                if let Some(index) =
                    piece.iter().position(|&byte| codes[usize::from(byte)].is_none())
                {
                    let mut rest = piece.split_off(index);
                    if !has_ended {
                        input.take(2).read_to_end(&mut rest)?;
                    }
                    return explain_missing(&rest, offset + index as u64);
                }
                let found = piece.iter().filter_map(|&byte| codes[usize::from(byte)].as_deref());
                out.write_all(found.collect::<String>().as_bytes())?;
                offset += piece.len() as u64;
            }
            Ok(writeln!(out)?)
        })
    })
}

/// `rest` begins with a byte that the table lacks.
fn explain_missing(rest: &[u8], offset: u64) -> Result<()> {
    let cause =
        format!("the symbol {} at offset {offset} is not in the table", escape::symbol(&rest[..1]));
    match rest {
        b"\n" | b"\r\n" => bail!(
            "{cause}. It is only the final newline: use printf or --text, or add it to the table"
        ),
        _ => bail!(cause),
    }
}
