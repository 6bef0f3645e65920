//! Prefix sums of numbers, a vector at a time.

use std::array;

use crate::kernel::{register, steps::array_at};

#[cfg_attr(target_arch = "x86_64", target_feature(enable = "avx2,bmi2,popcnt"))]
#[cfg_attr(target_arch = "aarch64", target_feature(enable = "neon"))]
pub(super) fn prefix_sum(width: usize, lag: usize, bytes: &mut [u8]) -> usize {
    // Every number that is added must lie in the same vector or in the one before.
    if lag > 16 || bytes.len() < 16 {
        return 0;
    }
    match width {
        1 => sum_vectors::<1>(lag, bytes),
        2 => sum_vectors::<2>(lag, bytes),
        4 => sum_vectors::<4>(lag, bytes),
        _ => sum_vectors::<8>(lag, bytes),
    }
    bytes.len() / 16 * 16 - 16
}

/// Sums within each vector by doubling the distance, then adds the end of the one before.
/// The first vector is finished.
#[cfg_attr(target_arch = "x86_64", target_feature(enable = "avx2,bmi2,popcnt"))]
#[cfg_attr(target_arch = "aarch64", target_feature(enable = "neon"))]
fn sum_vectors<const WIDTH: usize>(lag: usize, bytes: &mut [u8]) {
    /// A slice of this shifts a vector up, and fills it with zeros.
    const SHIFTS: [[u8; 16]; 2] =
        [[0x80; 16], [0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15]];
    let shifts = [0, 1, 2, 3].map(|round| {
        register::load(array_at(SHIFTS.as_flattened(), 16usize.saturating_sub(lag << round)))
    });
    let partners = register::load(&array::from_fn(|byte| (16 - lag + byte % lag) as u8));
    let mut finished = register::load(array_at(bytes, 0));
    for vector in &mut bytes.as_chunks_mut().0[1..] {
        let mut sums = register::load(vector);
        for &shift in &shifts[..(16 / WIDTH).ilog2() as usize] {
            sums = register::add::<WIDTH>(sums, register::shuffle(sums, shift));
        }
        finished = register::add::<WIDTH>(sums, register::shuffle(finished, partners));
        register::store(vector, finished);
    }
}
