//! Symbols and their weights: counted in some input, or taken from a table file.

use std::io::Read;

use anyhow::{Context, Result, ensure};
use huff::huffman::Frequencies;

use crate::cli::table::{Amount, WeightFile, WeightUnit};

/// What is read at a time from input of any size.
const PIECE: u64 = 256 << 10;

/// Symbol number `n` of `frequencies` is `symbols[n]`.
pub struct Alphabet {
    /// Ascending. Each is one byte, or text in UTF-8.
    pub symbols: Vec<Vec<u8>>,
    pub frequencies: Frequencies,
    unit: WeightUnit,
}

impl Alphabet {
    fn new(entries: impl Iterator<Item = (Vec<u8>, u64)>, unit: WeightUnit) -> Result<Self> {
        let (symbols, weights): (Vec<_>, Vec<_>) =
            entries.filter(|&(_, weight)| weight > 0).unzip();
        Ok(Self { symbols, frequencies: Frequencies::from_weights(weights)?, unit })
    }

    pub fn of_bytes(input: impl Read) -> Result<Self> {
        let mut counts = [0; 256];
        count_bytes(input, &mut counts)?;
        Self::new((0..=u8::MAX).map(|byte| vec![byte]).zip(counts), WeightUnit::ONE)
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
            WeightUnit::ONE,
        )
    }

    pub fn of_table(WeightFile { entries, unit }: WeightFile) -> Result<Self> {
        Self::new(entries.into_iter().map(|entry| (entry.symbol, entry.value)), unit)
    }

    /// A sum or multiple of weights, in the table's own unit.
    pub fn amount(&self, units: impl Into<u128>) -> Amount {
        Amount { units: units.into(), unit: self.unit }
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
