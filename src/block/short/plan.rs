//! Choosing between the two kinds of short block, and writing the better.

use super::{
    BuiltIn, Codes,
    rounded::{self, MAX_ROUNDED_LEN},
    streams,
};
use crate::{
    block::{BUILT_IN, ROUNDED, entropy::Entropy},
    buffer::{Buffer, Scratch},
    huffman::{ByteFrequencies, TreeBuilder},
    kernel::Kernel,
};

/// About how many bits a rounded count takes, and the entry that ends the table.
const BITS_PER_COUNT: usize = 3;
const END_BITS: usize = 8;

/// Bytes that may become a short block.
pub(in crate::block) struct ShortBlock<'a> {
    pub bytes: &'a [u8],
    pub frequencies: &'a ByteFrequencies,
    pub entropy: Entropy,
    pub table: BuiltIn,
    /// The bits that rounded counts must save for each leaf, since both sides build their tree.
    pub leaf_price: usize,
}

impl ShortBlock<'_> {
    /// Replaces `packed` by all that follows the tag in the smaller kind of block, and returns that
    /// kind. `None` unless it takes fewer than `limit` bytes.
    pub(in crate::block) fn pack(
        &self,
        kernel: Kernel,
        limit: usize,
        trees: &mut TreeBuilder,
        packed: &mut Buffer,
        scratch: &mut Scratch,
    ) -> Option<u8> {
        let Self { bytes, frequencies, entropy, table, leaf_price } = *self;
        // A built-in table's counts are powers of two, so each exponent gives the length of a code.
        let lengths =
            table.exponents().iter().map(|exponent| u32::from(super::MAX_DEPTH - exponent));
        let bits: u32 = lengths.zip(frequencies).map(|(length, count)| length * count).sum();
        let built_in_len = streams::payload_len(bytes.len(), bits as usize);
        packed.clear();

        let symbols = entropy.symbols as usize;
        let estimate =
            entropy.code_bits() as usize + (BITS_PER_COUNT + leaf_price) * symbols + END_BITS;
        if symbols > 1 && streams::payload_len(bytes.len(), estimate) < limit.min(built_in_len) {
            let lengths = rounded::code_lengths(table, frequencies, trees);
            let header_len = rounded::write(table, &lengths, packed.claim(MAX_ROUNDED_LEN));
            packed.truncate(header_len);
            let bits = lengths
                .iter()
                .map(|&(byte, length)| frequencies[usize::from(byte)] * u32::from(length));
            let len = header_len + streams::payload_len(bytes.len(), bits.sum::<u32>() as usize);
            if len < limit.min(built_in_len) {
                streams::pack(kernel, &Codes::new(&lengths), bytes, packed, scratch);
                return Some(ROUNDED);
            }
            packed.clear();
        }
        if built_in_len >= limit {
            return None;
        }
        streams::pack(kernel, table.codes(), bytes, packed, scratch);
        Some(BUILT_IN)
    }
}
