//! A table that both sides know, for messages too small to pay for their own.
//!
//! This is Huffman coding as the textbook has it: the heap's own codes, one after another.

use std::{fmt, sync::Arc};

use bitvec::{order::Lsb0, view::BitView};

use crate::{
    error::{Damage, Error},
    huffman::{Code, CodeTable, Frequencies, Node, Tree},
};

/// Byte frequencies that the compressor and the decompressor both know.
///
/// A small message then needs no frequency table of its own. The table is used only where that
/// is smaller, so any bytes can still be compressed. Cloning it is cheap.
///
/// ```
/// use huff::{Compressor, Decompressor, Options, Table, huffman::Frequencies};
///
/// let table = Table::new(&Frequencies::of_bytes(b"the rain in spain stays mainly in the plain"))?;
/// let options = Options::new().table(table);
/// let (message, mut packed, mut restored) = (b"the train is late", Vec::new(), Vec::new());
///
/// Compressor::new(options.clone()).compress(message, &mut packed);
/// assert!(packed.len() < huff::compress(message).len());
/// Decompressor::new(options).decompress(&packed, &mut restored)?;
/// assert_eq!(restored, message);
/// # Ok::<(), huff::Error>(())
/// ```
#[derive(Clone)]
pub struct Table {
    tree: Arc<Tree>,
    codes: Arc<CodeTable>,
    fingerprint: u32,
}

impl Table {
    /// Builds the codes for these frequencies.
    ///
    /// # Errors
    /// If there are no symbols, or one is above 255.
    pub fn new(frequencies: &Frequencies) -> Result<Self, Error> {
        if frequencies.iter().last().is_none_or(|(highest, _)| highest > 255) {
            return Err(Error::UnusableTable);
        }
        let tree = Tree::new(frequencies);
        let codes = CodeTable::new(&tree);
        let mut hasher = crc32fast::Hasher::new();
        for (symbol, code) in codes.iter() {
            hasher.update(&[symbol as u8]);
            hasher.update(format!("{code}\n").as_bytes());
        }
        Ok(Self { tree: tree.into(), codes: codes.into(), fingerprint: hasher.finalize() })
    }

    /// What a compressed file names the table by. It depends only on the symbols and their codes.
    pub fn fingerprint(&self) -> u32 {
        self.fingerprint
    }

    /// The bytes that the codes of `bytes` take, unless one of them has none.
    pub(super) fn encoded_len(&self, bytes: &[u8]) -> Option<usize> {
        let lens = bytes.iter().map(|&byte| Some(self.codes.code(byte.into())?.bits().len()));
        Some(lens.sum::<Option<usize>>()?.div_ceil(8))
    }

    /// Fills `packed`, of [`Self::encoded_len`], with the codes of `bytes` and zeros after them.
    pub(super) fn encode(&self, bytes: &[u8], packed: &mut [u8]) {
        packed.fill(0);
        let (bits, mut position) = (packed.view_bits_mut::<Lsb0>(), 0);
        for bit in
            bytes.iter().filter_map(|&byte| self.codes.code(byte.into())).flat_map(Code::bits)
        {
            bits.set(position, bit);
            position += 1;
        }
    }

    /// Fills `bytes` by walking from the root to a leaf, again and again.
    pub(super) fn decode(&self, packed: &[u8], bytes: &mut [u8]) -> Result<(), Damage> {
        let mut bits = packed.view_bits::<Lsb0>().iter().by_vals();
        let nodes = self.tree.nodes();
        for byte in bytes {
            // A lone symbol is the root, but still has the code 0.
            if nodes.len() == 1 && bits.next() != Some(false) {
                return Err(Damage::CodeBits);
            }
            let mut index = nodes.len() - 1;
            *byte = loop {
                match nodes[index] {
                    Node::Leaf { symbol, .. } => break symbol as u8,
                    Node::Joined { children, .. } => {
                        index = children[usize::from(bits.next().ok_or(Damage::CodeBits)?)];
                    }
                }
            };
        }
        match bits.len() as u64 / 8 {
            0 if bits.any(|bit| bit) => Err(Damage::Padding),
            0 => Ok(()),
            count => Err(Damage::UnusedBytes { count }),
        }
    }
}

impl fmt::Debug for Table {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "Table({:08x})", self.fingerprint)
    }
}
