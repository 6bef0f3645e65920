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
    /// The most bytes in a base.
    pub const MAX_LEN: usize = BaseId::MAX_LEN as usize;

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
        self.0.table.get_or_init(|| AnchorTable::of(kernel, self.bytes()))
    }
}

impl fmt::Debug for Base {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_tuple("Base").field(&self.id()).finish()
    }
}
