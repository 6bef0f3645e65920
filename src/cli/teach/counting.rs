//! Counting the bytes or the characters of an input of any size.

use std::io::Read;

use anyhow::{Result, anyhow};
use huff::huffman::Frequencies;

use super::message::for_each_piece;

/// The symbols that occur, in ascending order, each with its weight.
pub type SymbolWeights = Vec<(Vec<u8>, u64)>;

pub fn bytes(input: &mut dyn Read) -> Result<SymbolWeights> {
    let mut counts = [0; 256];
    add_bytes(input, &mut counts)?;
    let present = (0..=u8::MAX).zip(counts).filter(|&(_, count)| count > 0);
    Ok(present.map(|(byte, count)| (vec![byte], count)).collect())
}

pub fn add_bytes(input: &mut dyn Read, counts: &mut [u64; 256]) -> Result<()> {
    for_each_piece(input, |piece| {
        for (byte, count) in Frequencies::of_bytes(piece.bytes).iter() {
            counts[byte] += count;
        }
        Ok(())
    })
}

pub fn characters(input: &mut dyn Read) -> Result<SymbolWeights> {
    let mut counts = vec![0; char::MAX as usize + 1];
    for_each_piece(input, |piece| {
        let text = str::from_utf8(piece.bytes).map_err(|error| {
            let offset = piece.offset + error.valid_up_to() as u64;
            anyhow!("not UTF-8 at offset {offset}; without --chars, bytes are counted")
        })?;
        for character in text.chars() {
            counts[character as usize] += 1;
        }
        Ok(())
    })?;
    let present = ('\0'..=char::MAX).filter(|&character| counts[character as usize] > 0);
    Ok(present
        .map(|character| (character.to_string().into(), counts[character as usize]))
        .collect())
}
