//! A table that both sides know, for messages too small to pay for their own.
//!
//! Its blocks are coded as in the textbook, by [`crate::huffman::encode`] and
//! [`crate::huffman::decode`].

use std::{fmt, sync::Arc};

use crate::{
    error::Error,
    huffman::{ByteFrequencies, CodeTable, Frequencies, Tree},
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
    pub(super) tree: Arc<Tree>,
    pub(super) codes: Arc<CodeTable>,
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

    /// The number by which a compressed file names the table. It depends only on the symbols and
    /// their codes.
    pub fn fingerprint(&self) -> u32 {
        self.fingerprint
    }

    /// The bits that bytes with these frequencies take, unless one of them has no code.
    pub(super) fn bits_for(&self, frequencies: &ByteFrequencies) -> Option<usize> {
        let present = frequencies.iter().enumerate().filter(|&(_, &count)| count > 0);
        present
            .map(|(byte, &count)| Some(count as usize * self.codes.code(byte)?.bits().len()))
            .sum()
    }
}

impl fmt::Debug for Table {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "Table({:08x})", self.fingerprint)
    }
}
