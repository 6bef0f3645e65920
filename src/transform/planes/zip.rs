//! Splitting bytes into 1, 2, 4 or 8 planes and back, by unzipping vectors again and again.

use std::array;

use crate::kernel::{Kernel, STEP, Simd, dispatch};

/// Writes byte `n` to plane `n % planes.len()`.
pub(super) fn split(kernel: Kernel, bytes: &[u8], planes: &mut [&mut [u8]]) {
    let count = planes.len();
    let (body, tail) = bytes.split_at(bytes.len() / (count * STEP) * (count * STEP));
    dispatch!(kernel, |simd| match &mut *planes {
        [only] => only[..body.len()].copy_from_slice(body),
        [a, b] => split_into(simd, body, [a, b]),
        [a, b, c, d] => split_into(simd, body, [a, b, c, d]),
        [a, b, c, d, e, f, g, h] => split_into(simd, body, [a, b, c, d, e, f, g, h]),
        _ => unreachable!("there are 1, 2, 4 or 8 planes"),
    });
    for (position, &byte) in (body.len()..).zip(tail) {
        planes[position % count][position / count] = byte;
    }
}

#[inline(always)]
fn split_into<S: Simd, const PLANES: usize>(simd: S, bytes: &[u8], planes: [&mut [u8]; PLANES]) {
    let mut planes = planes.map(|plane| &mut plane[..bytes.len() / PLANES]);
    for (index, round) in bytes.chunks_exact(PLANES * S::VECTOR_LEN).enumerate() {
        let mut vectors = [simd.load(round); PLANES];
        for (vector, bytes) in vectors.iter_mut().zip(round.chunks_exact(S::VECTOR_LEN)) {
            simd.prefetch(bytes, 4096);
            *vector = simd.load(bytes);
        }
        for _ in 0..PLANES.ilog2() {
            let before = vectors;
            for pair in 0..PLANES / 2 {
                [vectors[pair], vectors[pair + PLANES / 2]] =
                    simd.unzip(before[2 * pair], before[2 * pair + 1]);
            }
        }
        for (plane, vector) in planes.iter_mut().zip(vectors) {
            simd.store(&mut plane[index * S::VECTOR_LEN..], vector);
        }
    }
}

/// Undoes [`split`].
pub(super) fn join(kernel: Kernel, planes: &[&[u8]], bytes: &mut [u8]) {
    let count = planes.len();
    let (body, tail) = bytes.split_at_mut(bytes.len() / (count * STEP) * (count * STEP));
    dispatch!(kernel, |simd| match count {
        1 => body.copy_from_slice(&planes[0][..body.len()]),
        2 => join_from::<_, 2>(simd, planes, body),
        4 => join_from::<_, 4>(simd, planes, body),
        _ => join_from::<_, 8>(simd, planes, body),
    });
    for (position, byte) in (body.len()..).zip(tail) {
        *byte = planes[position % count][position / count];
    }
}

#[inline(always)]
fn join_from<S: Simd, const PLANES: usize>(simd: S, planes: &[&[u8]], bytes: &mut [u8]) {
    let planes: [_; PLANES] = array::from_fn(|plane| &planes[plane][..bytes.len() / PLANES]);
    for (index, round) in bytes.chunks_exact_mut(PLANES * S::VECTOR_LEN).enumerate() {
        let mut vectors = [simd.load(&planes[0][index * S::VECTOR_LEN..]); PLANES];
        for (vector, plane) in vectors.iter_mut().zip(planes) {
            simd.prefetch(plane, index * S::VECTOR_LEN + 2048);
            *vector = simd.load(&plane[index * S::VECTOR_LEN..]);
        }
        for _ in 0..PLANES.ilog2() {
            let before = vectors;
            for pair in 0..PLANES / 2 {
                [vectors[2 * pair], vectors[2 * pair + 1]] =
                    simd.zip(before[pair], before[pair + PLANES / 2]);
            }
        }
        for (bytes, vector) in round.chunks_exact_mut(S::VECTOR_LEN).zip(vectors) {
            simd.prefetch(bytes, 4096);
            simd.store(bytes, vector);
        }
    }
}
