//! Noticing what is amiss in an input that decodes all the same.

use std::sync::{
    Arc,
    atomic::{AtomicU64, Ordering::Relaxed},
};

use huff::{Options, Summary};
use indicatif::HumanBytes;

/// What a user should hear of, although every byte was right.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct Flaws {
    /// The bytes of the shards that parity has repaired.
    pub damaged: u64,
    /// The zeros after the last stream.
    pub padding: u64,
}

impl Flaws {
    pub fn of(summary: &Summary) -> Self {
        Self { damaged: summary.damaged, padding: summary.padding }
    }

    pub fn is_empty(self) -> bool {
        self == Self::default()
    }

    /// What to say of the damage in a file that is about to be removed.
    pub fn damage(self) -> Option<String> {
        let len = HumanBytes(self.damaged);
        (self.damaged > 0)
            .then(|| format!("{len} of it is damaged, but its parity makes up for that"))
    }

    /// The same with advice, for a file that stays.
    pub fn damage_warning(self) -> Option<String> {
        self.damage().map(|damage| format!("{damage}; huff --repair restores the file"))
    }

    pub fn padding_note(self) -> Option<String> {
        (self.padding > 0).then(|| {
            format!(
                "ends in {} zero bytes, which are taken for tar's padding; a last stream that was \
                 overwritten with zeros would look the same",
                self.padding
            )
        })
    }

    pub fn warnings(self) -> impl Iterator<Item = String> {
        self.damage_warning().into_iter().chain(self.padding_note())
    }
}

/// Counts the flaws that the decoders with its options meet.
#[derive(Default)]
pub struct FlawCounter {
    damaged: Arc<AtomicU64>,
    padding: Arc<AtomicU64>,
}

impl FlawCounter {
    /// `options` with listeners that count here.
    pub fn listen(&self, options: Options) -> Options {
        let (damaged, padding) = (self.damaged.clone(), self.padding.clone());
        options
            .on_repair(move |len| _ = damaged.fetch_add(len, Relaxed))
            .on_padding(move |len| padding.store(len, Relaxed))
    }

    /// Whether parity has repaired anything since the last call of [`Self::take`].
    pub fn has_damage(&self) -> bool {
        self.damaged.load(Relaxed) > 0
    }

    /// What has been met since the last call.
    pub fn take(&self) -> Flaws {
        Flaws { damaged: self.damaged.swap(0, Relaxed), padding: self.padding.swap(0, Relaxed) }
    }
}
