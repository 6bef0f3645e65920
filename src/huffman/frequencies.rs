//! Step one: how often each symbol occurs.

use crate::{
    buffer::Scratch,
    error::Error,
    kernel::{Kernel, MAX_COUNTED, Simd, dispatch},
};

/// How often each byte value occurs in a block.
pub(crate) type ByteFrequencies = [u32; 256];

/// A weight for each symbol. The weights together fit a `u64`.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Frequencies {
    /// The symbols whose weight is not zero, ascending.
    present: Vec<(usize, u64)>,
}

impl Frequencies {
    /// Counts each byte value.
    pub fn of_bytes(bytes: &[u8]) -> Self {
        let kernel = Kernel::default();
        let mut scratch = Scratch::default();
        let mut weights = [0; 256];
        for piece in bytes.chunks(MAX_COUNTED) {
            let counts = dispatch!(kernel, |simd| simd.count(piece, &[], &mut scratch));
            for (weight, count) in weights.iter_mut().zip(counts) {
                *weight += u64::from(count);
            }
        }
        Self::collect(weights)
    }

    /// Gives symbol `n` the `n`-th weight. A weight of zero leaves its symbol out.
    ///
    /// # Errors
    /// If the weights add up to more than `u64::MAX`.
    pub fn from_weights(weights: impl IntoIterator<Item = u64>) -> Result<Self, Error> {
        let frequencies = Self::collect(weights);
        let total =
            frequencies.iter().try_fold(0u64, |total, (_, weight)| total.checked_add(weight));
        if total.is_some() { Ok(frequencies) } else { Err(Error::WeightOverflow) }
    }

    pub(crate) fn from_counts(counts: &ByteFrequencies) -> Self {
        Self::collect(counts.iter().map(|&count| count.into()))
    }

    fn collect(weights: impl IntoIterator<Item = u64>) -> Self {
        let weights = weights.into_iter();
        let mut present = Vec::with_capacity(weights.size_hint().0.min(256));
        present.extend(weights.enumerate().filter(|&(_, weight)| weight != 0));
        Self { present }
    }

    /// Each symbol that occurs and its weight, by ascending symbol.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = (usize, u64)> + '_ {
        self.present.iter().copied()
    }

    /// The sum of the weights.
    pub fn total(&self) -> u64 {
        self.iter().map(|(_, weight)| weight).sum()
    }
}
