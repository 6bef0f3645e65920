//! "Conventions": bits, numbers, padding and the CRC.

use super::Refusal::{self, Invalid};
use super::require;

pub struct Reader<'a> {
    bytes: &'a [u8],
    next_byte: usize,
    next_bit: u32,
    /// What it means to run out of these bytes.
    overrun: &'static str,
}

impl<'a> Reader<'a> {
    pub fn new(bytes: &'a [u8], overrun: &'static str) -> Self {
        Self { bytes, next_byte: 0, next_bit: 0, overrun }
    }

    pub fn length(&self) -> usize {
        self.bytes.len()
    }

    pub fn position(&self) -> usize {
        self.next_byte
    }

    pub fn rest(&self) -> &'a [u8] {
        &self.bytes[self.next_byte..]
    }

    pub fn bits_left(&self) -> usize {
        8 * self.rest().len() - self.next_bit as usize
    }

    pub fn is_at_end(&self) -> bool {
        self.next_byte == self.bytes.len()
    }

    pub fn bytes_since(&self, start: usize) -> &'a [u8] {
        &self.bytes[start..self.next_byte]
    }

    pub fn bit(&mut self) -> Result<u8, Refusal> {
        let byte = self.bytes.get(self.next_byte).ok_or(Invalid(self.overrun))?;
        let bit = (byte >> self.next_bit) & 1;
        self.next_bit = (self.next_bit + 1) % 8;
        if self.next_bit == 0 {
            self.next_byte += 1;
        }
        Ok(bit)
    }

    /// Lowest bit first, which also makes a number of several bytes little-endian.
    pub fn number(&mut self, bits: u32) -> Result<u64, Refusal> {
        let mut number = 0;
        for position in 0..bits {
            number |= u64::from(self.bit()?) << position;
        }
        Ok(number)
    }

    pub fn byte(&mut self) -> Result<u8, Refusal> {
        Ok(self.number(8)? as u8)
    }

    pub fn bytes(&mut self, length: u64) -> Result<Vec<u8>, Refusal> {
        (0..length).map(|_| self.byte()).collect()
    }

    pub fn varint(&mut self) -> Result<u64, Refusal> {
        // Ten bytes hold 70 bits; a longer varint is either too large or ends in a 0.
        let mut value = 0u128;
        for index in 0..10 {
            let byte = self.byte()?;
            value |= u128::from(byte & 0x7F) << (7 * index);
            if byte < 0x80 {
                require(byte != 0 || index == 0, Invalid("a varint ends in a needless 0"))?;
                return u64::try_from(value).map_err(|_| Invalid("a varint is 2^64 or more"));
            }
        }
        Err(Invalid("a varint has more than ten bytes"))
    }

    pub fn scaled(&mut self) -> Result<u64, Refusal> {
        let varint = self.varint()?;
        let half = varint / 2;
        if varint % 2 == 1 {
            require(half < (1 << 63) / 65_536, Invalid("a scaled number is 2^63 or more"))?;
            Ok(half * 65_536)
        } else {
            require(!half.is_multiple_of(65_536), Invalid("a multiple of 65,536 is not scaled"))?;
            Ok(half)
        }
    }

    pub fn gamma(&mut self) -> Result<u64, Refusal> {
        let mut zeros = 0;
        while self.bit()? == 0 {
            zeros += 1;
            require(zeros <= 8, Invalid("a gamma has more than 8 zeros"))?;
        }
        Ok((1 << zeros) + self.number(zeros)?)
    }

    pub fn padding(&mut self) -> Result<(), Refusal> {
        while self.next_bit != 0 {
            require(self.bit()? == 0, Invalid("a padding bit is set"))?;
        }
        Ok(())
    }
}

pub fn crc32(bytes: &[u8]) -> u64 {
    let mut crc = 0xFFFF_FFFF;
    for &byte in bytes {
        crc ^= u64::from(byte);
        for _ in 0..8 {
            crc = (crc >> 1) ^ ((crc & 1) * 0xEDB8_8320);
        }
    }
    crc ^ 0xFFFF_FFFF
}
