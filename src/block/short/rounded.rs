//! A frequency table whose counts are rounded to powers of two, in about three bits a symbol.
//!
//! The symbols come in the order of a built-in table, so the counts mostly fall and the gaps come
//! late. Each symbol is one entry, a byte: how many were skipped, and how its count's exponent
//! differs from the last. The entries are Huffman-coded themselves.

use arrayvec::ArrayVec;

use super::{BuiltIn, CODES_PER_WORD, MAX_DEPTH};
use crate::{
    bits::{BitReader, BitWriter},
    error::Damage,
    huffman::{ByteFrequencies, CodeLengths, TreeBuilder},
};

/// An entry whose high four bits hold this has no symbol. It skips `LONG_GAP` symbols times its low
/// four bits, or ends the table if those are zero.
const LONG_GAP: u8 = 15;
const END: u8 = LONG_GAP << 4;
const FIRST_EXPONENT: u8 = 8;

/// No header is longer, with 8 bytes to spare for its writer.
pub(in crate::block) const MAX_ROUNDED_LEN: usize = 257 * MAX_DEPTH as usize / 8 + 1 + 8;

/// Each symbol and its count, in the order of the header.
pub(in crate::block) type Counts = ArrayVec<(u8, u16), 256>;

/// The tree for `frequencies` of at least two symbols, with its leaves in the order of `table`.
pub(crate) fn code_lengths(
    table: BuiltIn,
    frequencies: &ByteFrequencies,
    trees: &mut TreeBuilder,
) -> CodeLengths {
    let mut present = [0; 256];
    let mut len = 0;
    for &byte in table.order() {
        present[len % 256] = byte;
        len += usize::from(frequencies[usize::from(byte)] != 0);
    }
    // Raising the smallest counts makes the tree shallower.
    let mut least = frequencies.iter().sum::<u32>() >> (MAX_DEPTH - 1);
    loop {
        let leaf = |&byte: &u8| (byte, frequencies[usize::from(byte)].max(least));
        let lengths = trees.code_lengths_of(present[..len].iter().map(leaf));
        if !is_too_deep(&lengths) {
            return lengths;
        }
        least = 2 * least + 1;
    }
}

pub(crate) fn is_too_deep(lengths: &CodeLengths) -> bool {
    lengths.iter().map(|&(_, length)| length).max() > Some(MAX_DEPTH)
}

/// A symbol whose code has `length` bits gets the count 2^exponent. For such counts no other
/// lengths are as good, so the decoder's heap finds the same ones, and rounding loses nothing.
pub(crate) fn exponent(length: u8) -> u8 {
    MAX_DEPTH - length
}

/// The entries for `lengths`, which are in the order of `table`.
pub(crate) fn for_each_entry(table: BuiltIn, lengths: &CodeLengths, mut visit: impl FnMut(u8)) {
    let mut next_rank = 0;
    let mut previous = FIRST_EXPONENT;
    for &(symbol, length) in lengths {
        let rank = usize::from(table.ranks()[usize::from(symbol)]);
        let mut gap = rank - next_rank;
        while let times @ 1.. = (gap / usize::from(LONG_GAP)).min(15) {
            visit(END | times as u8);
            gap -= times * usize::from(LONG_GAP);
        }
        let exponent = exponent(length);
        visit((gap as u8) << 4 | (exponent.wrapping_sub(previous) % 16));
        next_rank = rank + 1;
        previous = exponent;
    }
    visit(END);
}

/// Writes the header for `lengths`, and returns its length.
pub(in crate::block) fn write(table: BuiltIn, lengths: &CodeLengths, bytes: &mut [u8]) -> usize {
    let codes = BuiltIn::Entries.codes();
    let mut writer = BitWriter::new(bytes);
    for_each_entry(table, lengths, |entry| {
        let (code, length) = codes.0[usize::from(entry)];
        writer.write(code.into(), length.into());
    });
    writer.finish()
}

/// Replaces `counts` by those at the front of `bytes`, and leaves the rest.
pub(in crate::block) fn read(
    table: BuiltIn,
    bytes: &mut &[u8],
    counts: &mut Counts,
) -> Result<(), Damage> {
    let lookup = BuiltIn::Entries.lookup();
    let mut reader = BitReader::new(bytes);
    let mut rank = 0;
    let mut exponent = FIRST_EXPONENT;
    let mut word = 0;
    counts.clear();
    for index in 0usize.. {
        if index.is_multiple_of(CODES_PER_WORD) {
            word = reader.peek();
        }
        let [length, entry] = lookup.get(word);
        word >>= length;
        reader.skip(length.into())?;
        match (entry >> 4, entry % 16) {
            (LONG_GAP, 0) => break,
            (LONG_GAP, times) => rank += usize::from(LONG_GAP * times),
            (gap, change) => {
                rank += usize::from(gap) + 1;
                exponent = (exponent + change) % 16;
                let symbol = table.order().get(rank - 1).filter(|_| exponent < MAX_DEPTH);
                counts.push((*symbol.ok_or(Damage::FrequencyTable)?, 1 << exponent));
            }
        }
        if rank > 256 {
            return Err(Damage::FrequencyTable);
        }
    }
    *bytes = reader.finish()?;
    Ok(())
}

/// The tree for counts that have been read.
pub(in crate::block) fn tree_of(
    counts: &Counts,
    trees: &mut TreeBuilder,
) -> Result<CodeLengths, Damage> {
    let lengths = trees.code_lengths_of(counts.iter().map(|&(byte, count)| (byte, count.into())));
    if lengths.len() < 2 || is_too_deep(&lengths) {
        Err(Damage::FrequencyTable)
    } else {
        Ok(lengths)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_rounded_counts_give_the_same_tree_however_lopsided() {
        let mut rng = fastrand::Rng::with_seed(1);
        let mut trees = TreeBuilder::default();
        for _ in 0..500 {
            let mut frequencies = [0; 256];
            frequencies[0] = 1;
            frequencies[255] = 1;
            for _ in 0..rng.usize(..1000) >> rng.u32(..8) {
                frequencies[rng.usize(..256)] = 1 << rng.u32(..15) >> rng.u32(..6) | 1;
            }
            let lengths = code_lengths(BuiltIn::Literals, &frequencies, &mut trees);
            let mut header = [0; MAX_ROUNDED_LEN];
            let len = write(BuiltIn::Literals, &lengths, &mut header);
            let mut counts = Counts::new();
            read(BuiltIn::Literals, &mut &header[..len], &mut counts).unwrap();
            assert_eq!(tree_of(&counts, &mut trees), Ok(lengths));
        }
    }
}
