//! The canonical codes of a tree: a table to write them, and one to read them.

use super::MAX_DEPTH;
use crate::huffman::CodeLengths;

const DEPTHS: usize = MAX_DEPTH as usize + 1;

/// For each length, how many codes have it.
fn count_lengths(lengths: &CodeLengths) -> [u16; DEPTHS] {
    let mut counts = [0; DEPTHS];
    lengths.iter().for_each(|&(_, length)| counts[usize::from(length)] += 1);
    counts
}

/// A code is written from its highest bit down, and a byte filled from its lowest bit up.
fn as_written(code: u16, length: usize) -> u16 {
    const REVERSED: [u8; 256] = {
        let mut reversed = [0; 256];
        let mut byte = 0;
        while byte < 256 {
            reversed[byte] = (byte as u8).reverse_bits();
            byte += 1;
        }
        reversed
    };
    // Most CPUs have no instruction for this.
    u16::from_be_bytes(code.to_le_bytes().map(|byte| REVERSED[usize::from(byte)])) >> (16 - length)
}

/// For each byte, its code as written and that code's length.
pub(crate) struct Codes(pub [(u16, u8); 256]);

impl Codes {
    /// Shorter codes come first, and those of one length in the order of `lengths`.
    pub(crate) fn new(lengths: &CodeLengths) -> Self {
        let counts = count_lengths(lengths);
        let mut next = [0; DEPTHS];
        for length in 1..DEPTHS {
            next[length] = 2 * (next[length - 1] + counts[length - 1]);
        }
        let mut codes = [(0, 0); 256];
        for &(symbol, length) in lengths {
            let next = &mut next[usize::from(length)];
            codes[usize::from(symbol)] = (as_written(*next, length.into()), length);
            *next += 1;
        }
        Self(codes)
    }
}

/// For each value of the next few bits, the code that they begin with.
pub(crate) struct Lookup {
    /// The code's length, and its symbol.
    entries: Box<[[u8; 2]; 1 << MAX_DEPTH]>,
    /// The bits that the longest code takes.
    mask: u64,
}

impl Default for Lookup {
    fn default() -> Self {
        Self { entries: Box::new([[0; 2]; _]), mask: 0 }
    }
}

impl Lookup {
    /// Becomes the table for the same codes as [`Codes::new`] gives.
    pub(crate) fn rebuild(&mut self, lengths: &CodeLengths) {
        let counts = count_lengths(lengths);
        let mut next = [0; DEPTHS];
        let mut by_length = [0; 256];
        for length in 1..DEPTHS {
            next[length] = next[length - 1] + usize::from(counts[length - 1]);
        }
        for &(symbol, length) in lengths {
            by_length[next[usize::from(length)]] = symbol;
            next[usize::from(length)] += 1;
        }
        // The table doubles with each length, so each code is entered only once.
        let mut symbols = &by_length[..lengths.len()];
        let mut code = 0;
        let mut length = 0;
        while !symbols.is_empty() {
            self.entries.copy_within(..1 << length, 1 << length);
            code *= 2;
            length += 1;
            for &symbol in symbols.split_off(..counts[length].into()).unwrap_or_default() {
                self.entries[usize::from(as_written(code, length))] = [length as u8, symbol];
                code += 1;
            }
        }
        self.mask = (1 << length) - 1;
    }

    /// The length and the symbol of the code that `bits` begin with.
    #[inline(always)]
    pub(super) fn get(&self, bits: u64) -> [u8; 2] {
        self.entries[(bits & (self.mask % (1 << MAX_DEPTH))) as usize]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn shorter_codes_come_first_and_the_lookup_finds_them() {
        let lengths = CodeLengths::from_iter([(b'c', 2), (b'a', 1), (b'b', 2)]);
        let codes = Codes::new(&lengths);
        let mut lookup = Lookup::default();
        lookup.rebuild(&lengths);
        for (symbol, code, length) in [(b'a', 0b0, 1), (b'c', 0b01, 2), (b'b', 0b11, 2)] {
            assert_eq!(codes.0[usize::from(symbol)], (code, length));
            assert_eq!(lookup.get(u64::MAX << length | u64::from(code)), [length, symbol]);
        }
    }
}
