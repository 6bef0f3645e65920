//! Planes and running sums, for arrays of numbers.

use std::array;

use crate::kernel::{numbers, planes, register, steps::window};

#[cfg_attr(target_arch = "x86_64", target_feature(enable = "avx2,bmi2,popcnt"))]
#[cfg_attr(target_arch = "aarch64", target_feature(enable = "neon"))]
pub fn split(bytes: &[u8], planes: &mut [&mut [u8]]) {
    planes::split(bytes, planes, register::load, register::store, |a, b| register::unzip(a, b));
}

#[cfg_attr(target_arch = "x86_64", target_feature(enable = "avx2,bmi2,popcnt"))]
#[cfg_attr(target_arch = "aarch64", target_feature(enable = "neon"))]
pub fn join(planes: &[&[u8]], bytes: &mut [u8]) {
    planes::join(planes, bytes, register::load, register::store, |a, b| register::zip(a, b));
}

#[cfg_attr(target_arch = "x86_64", target_feature(enable = "avx2,bmi2,popcnt"))]
#[cfg_attr(target_arch = "aarch64", target_feature(enable = "neon"))]
pub fn add_up(width: usize, lag: usize, bytes: &mut [u8], start: usize) {
    // A vector needs the one before it to be finished, and to hold all its partners.
    let (first, len) = (start.max(16), bytes.len());
    if lag > 16 || len < first {
        return numbers::add_up(width, lag, bytes, start);
    }
    let end = len - (len - first) % 16;
    numbers::add_up(width, lag, &mut bytes[..first], start);
    let vectors = &mut bytes[first - 16..end];
    match width {
        1 => add_up_vectors::<1>(lag, vectors),
        2 => add_up_vectors::<2>(lag, vectors),
        4 => add_up_vectors::<4>(lag, vectors),
        _ => add_up_vectors::<8>(lag, vectors),
    }
    numbers::add_up(width, lag, bytes, end);
}

/// Sums within each vector by doubling the distance, then adds the end of the one before.
/// The first vector is finished.
#[cfg_attr(target_arch = "x86_64", target_feature(enable = "avx2,bmi2,popcnt"))]
#[cfg_attr(target_arch = "aarch64", target_feature(enable = "neon"))]
fn add_up_vectors<const WIDTH: usize>(lag: usize, bytes: &mut [u8]) {
    /// A window into this shifts a vector up, and fills it with zeros.
    const SHIFTS: [[u8; 16]; 2] =
        [[0x80; 16], [0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15]];
    let shifts = [0, 1, 2, 3].map(|round| {
        register::load(window(SHIFTS.as_flattened(), 16usize.saturating_sub(lag << round)))
    });
    let partners = register::load(&array::from_fn(|byte| (16 - lag + byte % lag) as u8));
    let mut finished = register::load(window(bytes, 0));
    for vector in &mut bytes.as_chunks_mut().0[1..] {
        let mut sums = register::load(vector);
        for &shift in &shifts[..(16 / WIDTH).ilog2() as usize] {
            sums = register::add::<WIDTH>(sums, register::shuffle(sums, shift));
        }
        finished = register::add::<WIDTH>(sums, register::shuffle(finished, partners));
        register::store(vector, finished);
    }
}
