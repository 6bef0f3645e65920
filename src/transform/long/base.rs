//! The base of a patch: bytes that both directions have, and that any chunk may copy from.

use std::{
    fmt,
    sync::{Arc, OnceLock},
};

use twox_hash::XxHash3_64;

use super::table::AnchorTable;
use crate::{base_id::BaseId, error::Error, kernel::Kernel};

/// An earlier version of the data, for [`Options::patch_from`](crate::Options::patch_from). Clones
/// share its bytes.
#[derive(Clone)]
pub struct Base(Arc<Shared>);

struct Shared {
    bytes: Vec<u8>,
    id: BaseId,
    /// Only compression needs it.
    table: OnceLock<AnchorTable>,
}

impl Base {
    /// The most bytes in a base: 64 GiB, or 2 GiB with 32-bit addresses. A patch from more than 2 GiB
    /// needs huff 2.0.
    pub const MAX_LEN: usize =
        (if usize::BITS < 64 { BaseId::MAX_SMALL_LEN } else { BaseId::MAX_LEN }) as usize;

    /// The bytes that compression needs to search a base of `len` bytes, besides the base itself.
    ///
    /// ```
    /// assert!(huff::Base::memory_to_search(1 << 30) <= 1 << 27);
    /// ```
    pub fn memory_to_search(len: usize) -> usize {
        AnchorTable::memory_for_base(len)
    }

    /// A base of these bytes.
    ///
    /// # Errors
    /// [`Error::BaseTooLarge`], if they are more than [`Self::MAX_LEN`].
    pub fn new(bytes: Vec<u8>) -> Result<Self, Error> {
        if bytes.len() > Self::MAX_LEN {
            return Err(Error::BaseTooLarge);
        }
        let id = BaseId { len: bytes.len() as u64, hash: XxHash3_64::oneshot(&bytes) };
        Ok(Self(Arc::new(Shared { bytes, id, table: OnceLock::new() })))
    }

    pub(crate) fn id(&self) -> BaseId {
        self.0.id
    }

    pub(crate) fn bytes(&self) -> &[u8] {
        &self.0.bytes
    }

    pub(super) fn table(&self, kernel: Kernel) -> &AnchorTable {
        self.0.table.get_or_init(|| AnchorTable::of_base(kernel, self.bytes()))
    }
}

impl fmt::Debug for Base {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_tuple("Base").field(&self.id()).finish()
    }
}
