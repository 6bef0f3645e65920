//! How many strings have stood before, without parsing. A sample would miss those that recur far
//! apart, so this looks at all of the bytes, but only at their anchors.

use super::anchors::{HASHED, for_each_anchor};
use crate::kernel::{Kernel, dispatch};

/// The most runs that are told apart.
pub(crate) const MAX_RUNS: usize = 255;

/// The anchors of one run.
#[derive(Clone, Copy)]
pub(crate) struct Repeats {
    /// How many stand there for the first time, and how many there are. Neither is zero.
    pub new: usize,
    pub all: usize,
    /// How many last stood in each earlier run.
    pub from_run: [u32; MAX_RUNS],
}

/// Counts the repeats in one run after another.
#[derive(Default)]
pub(crate) struct RepeatCounter {
    /// The bits of a hash, above the number of the run where it last stood, counted from 1.
    table: Vec<u32>,
    runs: u8,
}

impl RepeatCounter {
    /// Forgets all, and makes room for `len` bytes.
    pub(crate) fn begin(&mut self, len: usize) {
        self.table.clear();
        self.table.resize((len / 32).next_power_of_two(), 0);
        self.runs = 0;
    }

    /// Takes the next run. In an array a single number is worth a match, so its strings are short.
    pub(crate) fn count(&mut self, kernel: Kernel, run: &[u8], is_array: bool) -> Repeats {
        self.runs += 1;
        let (table, number, mut counts) = (&mut self.table[..], self.runs, [0; MAX_RUNS + 1]);
        let mut visit = |anchors: &[(u32, u64)]| {
            for &(_, hash) in anchors {
                let entry = (hash as u32) << 8 | u32::from(number);
                let old =
                    std::mem::replace(&mut table[(hash >> 32) as usize & (table.len() - 1)], entry);
                counts[if (old ^ entry) >> 8 == 0 { old as usize % 256 } else { 0 }] += 1;
            }
        };
        dispatch!(kernel, |simd| match is_array {
            true => for_each_anchor::<8>(simd, run, &mut visit),
            false => for_each_anchor::<HASHED>(simd, run, &mut visit),
        });
        let [new, from_run @ ..] = counts;
        Repeats { new: new as usize + 1, all: counts.iter().sum::<u32>() as usize + 1, from_run }
    }
}
