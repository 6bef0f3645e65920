//! Getting past the checksum, so that damage reaches the code behind it.

use huff::{Damage, Decompressor, Error};

/// Decodes `file` into `original`, overwriting each checksum that the decoder objects to with
/// the one that it found.
pub fn decode_fixing_checksums(
    decompressor: &mut Decompressor,
    file: &mut [u8],
    original: &mut Vec<u8>,
) -> Result<(), Error> {
    const MOST_FIXED: usize = 8;
    for _ in 0..MOST_FIXED {
        match decompressor.decompress(file, original) {
            Err(Error::Damaged { offset, cause: Damage::Checksum { found, .. }, .. }) => {
                let chunk = &mut file[offset as usize..];
                // Two lengths follow the shape byte, if there is one, and perhaps a window and a position.
                let (has_shape, numbers) = match chunk[0] {
                    first @ ..16 => (first % 2 == 0, 2),
                    first => {
                        (first % 2 == 1, 2 + u8::from(first & 64 != 0) + u8::from(first & 4 == 0))
                    }
                };
                let mut start = 1 + usize::from(has_shape);
                for _ in 0..numbers {
                    start += 1 + chunk[start..].iter().take_while(|&&byte| byte >= 0x80).count();
                }
                chunk[start..start + 4].copy_from_slice(&found.to_le_bytes());
            }
            outcome => return outcome,
        }
    }
    decompressor.decompress(file, original)
}
