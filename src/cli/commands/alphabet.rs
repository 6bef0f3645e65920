//! Symbols and their weights: counted in some input, or taken from a table file.

use std::{
    io::{self, Read},
    path::Path,
};

use anyhow::{Context, Result, bail, ensure};
use huff::huffman::Frequencies;

use crate::cli::{
    files::{self, Input},
    table::{self, Decimal, WeightTable},
    terminal::escape,
};

/// What is read at a time from input of any size.
const PIECE: u64 = 256 << 10;

/// Symbol number `n` of `frequencies` is `symbols[n]`.
pub struct Alphabet {
    /// Ascending. Each is one byte, or text in UTF-8.
    pub symbols: Vec<Vec<u8>>,
    pub frequencies: Frequencies,
    decimals: u32,
}

impl Alphabet {
    fn new(entries: impl Iterator<Item = (Vec<u8>, u64)>, decimals: u32) -> Result<Self> {
        let (symbols, weights): (Vec<_>, Vec<_>) =
            entries.filter(|&(_, weight)| weight > 0).unzip();
        Ok(Self { symbols, frequencies: Frequencies::from_weights(weights)?, decimals })
    }

    pub fn of_bytes(input: impl Read) -> Result<Self> {
        let mut counts = [0; 256];
        count_bytes(input, &mut counts)?;
        Self::new((0..=u8::MAX).map(|byte| vec![byte]).zip(counts), 0)
    }

    pub fn of_chars(mut input: impl Read) -> Result<Self> {
        let mut counts = vec![0u64; char::MAX as usize + 1];
        let (mut pending, mut offset) = (Vec::new(), 0u64);
        loop {
            let has_ended = read_piece(&mut input, &mut pending)?;
            let text = pending.utf8_chunks().next().map_or("", |chunk| chunk.valid());
            text.chars().for_each(|character| counts[character as usize] += 1);
            offset += text.len() as u64;
            pending.drain(..text.len());
            // Up to three bytes may be the start of a character that the next piece completes.
            let may_be_pending = if has_ended { 0 } else { 3 };
            ensure!(
                pending.len() <= may_be_pending,
                "not UTF-8 at offset {offset}; without --chars, bytes are counted"
            );
            if has_ended {
                break;
            }
        }
        let present = ('\0'..=char::MAX).filter(|&character| counts[character as usize] > 0);
        Self::new(
            present.map(|character| (character.to_string().into(), counts[character as usize])),
            0,
        )
    }

    pub fn of_table(path: &Path) -> Result<Self> {
        let (WeightTable { entries, decimals }, _) = read_table(path)?;
        Self::new(entries.into_iter().map(|entry| (entry.symbol, entry.weight)), decimals)
    }

    /// A sum or multiple of weights, in the table's own unit.
    pub fn amount(&self, units: impl Into<u128>) -> Decimal {
        Decimal { units: units.into(), decimals: self.decimals }
    }
}

/// Appends a piece to `bytes`, and returns whether the input has ended.
pub fn read_piece(input: impl Read, bytes: &mut Vec<u8>) -> Result<bool> {
    Ok((input.take(PIECE).read_to_end(bytes).context("cannot read")? as u64) < PIECE)
}

pub fn count_bytes(mut input: impl Read, counts: &mut [u64; 256]) -> Result<()> {
    let (mut piece, mut has_ended) = (Vec::new(), false);
    while !has_ended {
        piece.clear();
        has_ended = read_piece(&mut input, &mut piece)?;
        Frequencies::of_bytes(&piece).iter().for_each(|(byte, count)| counts[byte] += count);
    }
    Ok(())
}

/// The weight of each byte in a table for coding, and the file that it came from.
pub fn read_byte_table(path: &Path) -> Result<(Frequencies, Input)> {
    let (table, input) = read_table(path)?;
    let mut weights = [0; 256];
    for entry in &table.entries {
        let [byte] = entry.symbol[..] else {
            bail!(
                "{}: line {}: '{}' is not one byte; for coding, a symbol is an ASCII character or 0xNN",
                table_name(path),
                entry.line,
                escape::symbol(&entry.symbol)
            );
        };
        weights[usize::from(byte)] = entry.weight;
    }
    ensure!(!table.entries.is_empty(), "{}: has no symbol with a weight", table_name(path));
    Ok((Frequencies::from_weights(weights)?, input))
}

fn read_table(path: &Path) -> Result<(WeightTable, Input)> {
    let read = || {
        let (input, mut bytes) = (Input::open(path)?, Vec::new());
        io::copy(&mut (&input).take(table::MAX_BYTES + 1), &mut bytes).context("cannot read")?;
        anyhow::Ok((table::parse(&bytes)?, input))
    };
    read().with_context(|| table_name(path))
}

fn table_name(path: &Path) -> String {
    format!("table {}", files::name(path))
}
