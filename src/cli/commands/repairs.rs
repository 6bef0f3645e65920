//! Noticing that parity has mended an input.

use std::{
    fmt,
    sync::{
        Arc,
        atomic::{AtomicU64, Ordering::Relaxed},
    },
};

use huff::Options;
use indicatif::HumanBytes;

/// Counts the damaged bytes that the decoders with its options have met.
pub struct Repairs(Arc<AtomicU64>);

impl Repairs {
    pub fn watch(options: Options) -> (Self, Options) {
        let count = Arc::<AtomicU64>::default();
        (Self(count.clone()), options.on_repair(move |len| _ = count.fetch_add(len, Relaxed)))
    }

    /// What has been mended since the last call.
    pub fn take(&self) -> Option<Mended> {
        Some(self.0.swap(0, Relaxed)).filter(|&len| len > 0).map(Mended)
    }
}

/// The bytes of the shards that were damaged. It displays as a warning.
#[derive(Clone, Copy)]
pub struct Mended(pub u64);

impl fmt::Display for Mended {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            formatter,
            "{} of it is damaged, but its parity makes up for that; huff --repair restores the file",
            HumanBytes(self.0)
        )
    }
}
