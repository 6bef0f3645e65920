//! A histogram that counts the commonest values with vectors, and only the others one by one.

use super::fork::distribute;
use crate::{
    buffer::Scratch,
    kernel::{
        portable,
        register::{self, AT_ONCE},
        steps::STEP,
    },
};

/// Compares with each common value, and leaves only the other bytes to the scalar histogram.
#[cfg_attr(target_arch = "x86_64", target_feature(enable = "avx2,bmi2,popcnt"))]
#[cfg_attr(target_arch = "aarch64", target_feature(enable = "neon"))]
pub fn count(bytes: &[u8], common: &[u8], scratch: &mut Scratch) -> [u32; 256] {
    /// Few enough steps for the first-level cache, and for tallies of a byte.
    const TALLIED_STEPS: usize = 32;
    if common.is_empty() {
        return portable::count_each(bytes);
    }
    let (steps, tail) = bytes.as_chunks();
    let others = scratch.lend(bytes.len() + STEP);
    let mut len = 0;
    let mut common_counts = [0; 256];
    let mut marks = [[0; STEP]; TALLIED_STEPS];
    let mut mask = [[0; 8]; TALLIED_STEPS];
    for batch in steps.chunks(TALLIED_STEPS) {
        marks.fill([0; STEP]);
        for values in common.chunks(AT_ONCE) {
            let repeated = std::array::from_fn(|index| values[index.min(values.len() - 1)]);
            for (&value, tally) in values.iter().zip(register::tally(batch, repeated, &mut marks)) {
                common_counts[usize::from(value)] += tally;
            }
        }
        for (marks, word) in marks.iter().zip(&mut mask) {
            *word = (!register::at_least(marks, 1)).to_le_bytes();
        }
        len += distribute::<false>(batch, &mask, &mut [], &mut others[len..]);
    }
    others[len..][..tail.len()].copy_from_slice(tail);
    let counts = portable::count_each(&others[..len + tail.len()]);
    std::array::from_fn(|value| counts[value] + common_counts[value])
}
