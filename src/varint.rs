//! Numbers of seven bits a byte, lowest first; a set top bit says that more follow.

use crate::error::Damage;

pub(crate) fn write(mut value: u64, bytes: &mut impl Extend<u8>) {
    while value >= 0x80 {
        bytes.extend([value as u8 | 0x80]);
        value >>= 7;
    }
    bytes.extend([value as u8]);
}

/// Reads one, and accepts only its shortest form. The outer error is that of `next_byte`, and the
/// inner one says that the number is malformed.
pub(crate) fn read<E>(
    mut next_byte: impl FnMut() -> Result<u8, E>,
) -> Result<Result<u64, Damage>, E> {
    let mut value = 0;
    for shift in (0..64).step_by(7) {
        let byte = next_byte()?;
        if (shift > 0 && byte == 0) || (shift == 63 && byte > 1) {
            break;
        }
        value |= u64::from(byte & 0x7F) << shift;
        if byte < 0x80 {
            return Ok(Ok(value));
        }
    }
    Ok(Err(Damage::Number))
}

/// Reads one from the front of a chunk's remaining bytes.
pub(crate) fn split_off(bytes: &mut &[u8]) -> Result<u64, Damage> {
    read(|| bytes.split_off_first().copied().ok_or(Damage::BlockOverrun))?
}

/// A signed number as one that is small if it is near zero: 0, -1, 1, -2 become 0, 1, 2, 3.
pub(crate) fn zigzag(number: i64) -> u64 {
    (number << 1 ^ number >> 63).cast_unsigned()
}

pub(crate) fn unzigzag(number: u64) -> i64 {
    (number >> 1 ^ (number & 1).wrapping_neg()).cast_signed()
}
