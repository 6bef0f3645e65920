//! The exact frequency table, in about 12 bits a symbol.
//!
//! Symbols come as ranges of consecutive values. A count is written as its width in bits, relative
//! to the previous count's, followed by its bits below the leading one.

use std::hint::select_unpredictable;

use super::MAX_LEN;
use crate::{
    bits::{BitReader, BitWriter},
    error::Damage,
    huffman::ByteFrequencies,
};

const MAX_WIDTH: u32 = MAX_LEN.ilog2() + 1;
/// No gamma number in a table exceeds 256.
const MAX_GAMMA_ZEROS: u32 = 8;

/// Room for any table. A symbol takes at most 11 + 20 bits, a range of them less than 2 × 17, and
/// the writer needs 8 bytes to spare.
pub(super) const MAX_HEADER_LEN: usize = 256 * 31 / 8 + 129 * 34 / 8 + 8;

/// Writes the table of `frequencies`, of which at least one is not zero, and returns its length.
pub(super) fn write(frequencies: &ByteFrequencies, bytes: &mut [u8]) -> usize {
    // Where the ranges begin and end, found without a branch.
    let mut edges = [256; 258];
    let mut count = 0;
    let mut was_present = false;
    for (symbol, &weight) in frequencies.iter().enumerate() {
        edges[count] = symbol as u16;
        count += usize::from(was_present != (weight != 0));
        was_present = weight != 0;
    }
    edges[count] = 256;
    let ranges = edges[..count.next_multiple_of(2)].as_chunks().0;

    let mut writer = BitWriter::new(bytes);
    writer.gamma_and_bits(ranges.len() as u32, 0, 0);
    let (mut next_symbol, mut previous_width) = (0, 0);
    for &[first, end] in ranges {
        writer.gamma_and_bits((first - next_symbol + 1).into(), 0, 0);
        writer.gamma_and_bits((end - first).into(), 0, 0);
        for &count in &frequencies[first.into()..end.into()] {
            let width = count.ilog2() + 1;
            let change = 2 * width.abs_diff(previous_width) + u32::from(width >= previous_width);
            writer.gamma_and_bits(change, count, width - 1);
            previous_width = width;
        }
        next_symbol = end;
    }
    writer.finish()
}

/// Reads a table from the front of `bytes`, and leaves the rest.
pub(super) fn read(bytes: &mut &[u8]) -> Result<ByteFrequencies, Damage> {
    let mut reader = BitReader::new(bytes);
    let mut frequencies = [0; 256];
    let mut next_symbol = 0;
    let mut width = 0u32;
    for _ in 0..reader.gamma()? {
        let first = next_symbol + reader.gamma()? as usize - 1;
        next_symbol = first + reader.gamma()? as usize;
        for count in frequencies.get_mut(first..next_symbol).ok_or(Damage::FrequencyTable)? {
            // One peek gives both the change of width and the count's low bits.
            let word = reader.peek();
            let (change, gamma_len) = reader.gamma_in(word)?;
            width = select_unpredictable(
                change % 2 == 1,
                width + change / 2,
                width.wrapping_sub(change / 2),
            );
            if !(1..=MAX_WIDTH).contains(&width) {
                return Err(Damage::FrequencyTable);
            }
            *count = with_leading_one(word >> gamma_len, width - 1);
            reader.skip(width - 1)?;
        }
    }
    *bytes = reader.finish()?;
    Ok(frequencies)
}

/// The lowest `len` of `bits`, below a one.
fn with_leading_one(bits: u64, len: u32) -> u32 {
    (1 << len) + bits as u32 % (1 << len)
}

impl BitWriter<'_> {
    /// Writes Elias's gamma code of `number`: a zero for each bit below its leading one, a one, and
    /// those bits. Then writes the low `len` bits of `value`.
    fn gamma_and_bits(&mut self, number: u32, value: u32, len: u32) {
        let zeros = number.ilog2();
        let gamma = u64::from((number << 1 | 1) % (2 << zeros)) << zeros;
        let bits = gamma | u64::from(value % (1 << len)) << (2 * zeros + 1);
        self.write(bits, 2 * zeros + 1 + len);
    }
}

impl BitReader<'_> {
    fn gamma(&mut self) -> Result<u32, Damage> {
        Ok(self.gamma_in(self.peek())?.0)
    }

    /// Moves past the gamma number at the start of `word`, which holds the next bits. Returns the
    /// number and its length.
    fn gamma_in(&mut self, word: u64) -> Result<(u32, u32), Damage> {
        let zeros = word.trailing_zeros();
        if zeros > MAX_GAMMA_ZEROS {
            self.skip(MAX_GAMMA_ZEROS + 1)?;
            return Err(Damage::FrequencyTable);
        }
        self.skip(2 * zeros + 1)?;
        Ok((with_leading_one(word >> (zeros + 1), zeros), 2 * zeros + 1))
    }
}
