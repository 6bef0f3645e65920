//! How a patch names its base, in the headers of its chunks and in errors.

use std::fmt;

/// What a patch records of its base. It displays as a short description.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct BaseId {
    /// The base's length in bytes.
    pub len: u64,
    /// The 64-bit XXH3 of its bytes.
    pub hash: u64,
}

impl BaseId {
    /// The greatest length that the format allows.
    pub(crate) const MAX_LEN: u64 = 1 << 36;
    /// The greatest that huff 1.4 knows. A longer base is *large*, and has a longer description.
    pub(crate) const MAX_SMALL_LEN: u64 = 1 << 31;
}

impl fmt::Display for BaseId {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{} bytes with the hash {:016x}", self.len, self.hash)
    }
}
