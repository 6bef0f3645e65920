//! Strings of bits, which fill each byte from its lowest bit up.

use crate::error::Damage;

/// Writes to a slice that has 8 bytes to spare.
pub(crate) struct BitWriter<'a> {
    bytes: &'a mut [u8],
    position: usize,
    /// The bits of the byte at `position`.
    pending: u64,
}

impl<'a> BitWriter<'a> {
    pub(crate) fn new(bytes: &'a mut [u8]) -> Self {
        Self { bytes, position: 0, pending: 0 }
    }

    /// Appends `bits`, a number below 2^`len`. `len` is at most 56.
    #[inline(always)]
    pub(crate) fn write(&mut self, bits: u64, len: u32) {
        let (start, word) = (self.position / 8, self.pending | bits << (self.position % 8));
        self.bytes[start..start + 8].copy_from_slice(&word.to_le_bytes());
        self.position += len as usize;
        self.pending = word >> (8 * (self.position / 8 - start));
    }

    /// The bits written.
    pub(crate) fn position(&self) -> usize {
        self.position
    }

    /// The bytes written, with the zeros that fill up the last.
    pub(crate) fn finish(self) -> usize {
        self.position.div_ceil(8)
    }
}

/// Reads from the front of a slice.
pub(crate) struct BitReader<'a> {
    bytes: &'a [u8],
    position: usize,
}

impl<'a> BitReader<'a> {
    pub(crate) fn new(bytes: &'a [u8]) -> Self {
        Self { bytes, position: 0 }
    }

    /// At least the next 57 bits, with zeros past the end.
    #[inline]
    pub(crate) fn peek(&self) -> u64 {
        let rest = &self.bytes[self.position / 8..];
        let word = match rest.first_chunk() {
            Some(&word) => u64::from_le_bytes(word),
            None => rest.iter().rfold(0, |word, &byte| word << 8 | u64::from(byte)),
        };
        word >> (self.position % 8)
    }

    #[inline]
    pub(crate) fn skip(&mut self, len: u32) -> Result<(), Damage> {
        self.position += len as usize;
        if self.position > self.bytes.len() * 8 { Err(Damage::BlockOverrun) } else { Ok(()) }
    }

    /// The next `len` bits, at most 57, as a number.
    #[inline]
    pub(crate) fn read(&mut self, len: u32) -> Result<u64, Damage> {
        let number = self.peek() % (1 << len);
        self.skip(len).map(|()| number)
    }

    /// Checks that zeros fill up the current byte, and returns the bytes after it.
    pub(crate) fn finish(self) -> Result<&'a [u8], Damage> {
        if (self.peek().trailing_zeros() as usize) < self.position.wrapping_neg() % 8 {
            return Err(Damage::Padding);
        }
        Ok(&self.bytes[self.position.div_ceil(8)..])
    }
}
