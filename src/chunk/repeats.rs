//! Counting the strings of a run that have occurred before, without parsing it. A sample would miss
//! those that recur far apart, so this looks at the whole run, but only at its anchors.

use std::mem;

use crate::{
    kernel::{Kernel, dispatch},
    lz77::{HASHED, for_each_anchor},
    transform::AnyTransform,
};

/// The most runs that are told apart. A run's number must fit the low byte of an entry.
pub(super) const MAX_RUNS: usize = 255;
/// The input gets a hash entry for this many bytes, which is about three for each anchor.
const BYTES_PER_ENTRY: usize = 32;

/// How a run is sampled, and how long its strings are.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum DataKind {
    /// It is sampled in whole lines, and a string has [`HASHED`] bytes.
    Text,
    /// It is sampled in whole numbers. A single number is worth a match, so a string has 8 bytes.
    Array,
}

impl DataKind {
    /// The kind that a transform suits.
    pub(super) fn for_transform(transform: Option<AnyTransform>) -> Self {
        if transform.and_then(AnyTransform::planes).is_some() { Self::Array } else { Self::Text }
    }
}

/// The strings at the anchors of one run.
pub(super) struct Repeats {
    /// How many occur for the first time, and how many there are in all. Both count from one, so
    /// that they can be divided by.
    pub new: usize,
    pub all: usize,
    /// For each run, how many of the strings last occurred there.
    pub from_run: [u32; MAX_RUNS],
}

/// Counts the repeats in one run after another.
#[derive(Default)]
pub(super) struct RepeatCounter {
    /// An entry has 24 bits of a string's hash, above the number of the run where it last occurred.
    /// Runs are numbered from 1.
    table: Vec<u32>,
    runs: u8,
}

impl RepeatCounter {
    /// Forgets all runs, and makes room for `len` bytes.
    pub(super) fn begin(&mut self, len: usize) {
        self.table.clear();
        self.table.resize((len / BYTES_PER_ENTRY).next_power_of_two(), 0);
        self.runs = 0;
    }

    /// Takes in the next run.
    pub(super) fn count(&mut self, kernel: Kernel, run: &[u8], kind: DataKind) -> Repeats {
        self.runs += 1;
        let (table, number) = (&mut self.table[..], self.runs);
        // The new strings, and then those of each run.
        let mut counts = [0; MAX_RUNS + 1];
        let mut visit = |anchors: &[(u32, u64)]| {
            for &(_, hash) in anchors {
                let entry = (hash as u32) << 8 | u32::from(number);
                let old =
                    mem::replace(&mut table[(hash >> 32) as usize & (table.len() - 1)], entry);
                counts[if (old ^ entry) >> 8 == 0 { old as usize % 256 } else { 0 }] += 1;
            }
        };
        dispatch!(kernel, |simd| match kind {
            DataKind::Text => for_each_anchor::<HASHED>(simd, run, &mut visit),
            DataKind::Array => for_each_anchor::<8>(simd, run, &mut visit),
        });
        let [new, from_run @ ..] = counts;
        Repeats { new: new as usize + 1, all: counts.iter().sum::<u32>() as usize + 1, from_run }
    }
}
