//! "Patches": how a chunk names its base, and copies from it.

use twox_hash::XxHash3_64;

use super::Refusal::{self, Invalid, NoBase};
use super::bits::{Reader, crc32};
use super::require;

#[derive(Clone, Copy)]
pub struct BaseName {
    length: u64,
    hash: u64,
}

impl BaseName {
    pub fn find(self, given: Option<&[u8]>) -> Result<&[u8], Refusal> {
        given
            .filter(|base| base.len() as u64 == self.length)
            .filter(|base| XxHash3_64::oneshot(base) == self.hash)
            .ok_or(NoBase)
    }
}

pub fn read_base_name(file: &mut Reader) -> Result<BaseName, Refusal> {
    let start = file.position();
    let short_length = file.number(32)?;
    let is_large = short_length == (1 << 32) - 1;
    let length = if is_large { file.number(64)? } else { short_length };
    let hash = file.number(64)?;
    let check = crc32(file.bytes_since(start)) & 0xFFFF;
    require(file.number(16)? == check, Invalid("wrong check of the base"))?;
    if is_large {
        require(length > 1 << 31, Invalid("the large base is too short"))?;
        require(length <= 1 << 36, Invalid("the large base is too long"))?;
    } else {
        require(length <= 1 << 31, Invalid("the base is too long"))?;
    }
    Ok(BaseName { length, hash })
}

pub fn copy_from_base(base: &[u8], back: i128, length: i128) -> Result<&[u8], Refusal> {
    require(back <= base.len() as i128, Invalid("a copy reaches before the base"))?;
    require(back >= length, Invalid("a copy reaches past the end of the base"))?;
    Ok(&base[base.len() - back as usize..][..length as usize])
}
