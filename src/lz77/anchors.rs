//! Anchors: positions that are chosen by their bytes, and so are the same in each copy of a string.

use crate::kernel::{STEP, Simd, array_at, mask_of};

/// The most bytes from an anchor on that its hash covers.
pub(crate) const HASHED: usize = 32;
/// The bytes that [`for_each_anchor`] looks at for one step.
const READ: usize = STEP + HASHED;

/// Gives `visit` about one position in a hundred, a batch at a time, each with the hash of `LEN`
/// bytes. That is 4 to 8, or [`HASHED`].
#[inline(always)]
pub(crate) fn for_each_anchor<const LEN: usize>(
    simd: impl Simd,
    bytes: &[u8],
    mut visit: impl FnMut(&[(u32, u64)]),
) {
    const BATCH: usize = 64;
    let end = (bytes.len() + 1).saturating_sub(READ);
    for batch_start in (0..end).step_by(BATCH * STEP) {
        let mut anchors = [(0, 0); BATCH];
        let mut count = 0;
        for start in (batch_start..end.min(batch_start + BATCH * STEP)).step_by(STEP) {
            let around: &[u8; READ] = array_at(bytes, start);
            let mut sums = [0u8; STEP];
            for (offset, sum) in sums.iter_mut().enumerate() {
                let byte = |later: usize| around[offset + later];
                let pair = |a: usize, b: usize| byte(a).wrapping_mul(2).wrapping_add(byte(b));
                // Weights that add up to zero keep a run of one byte from being all anchors.
                *sum = if LEN == HASHED {
                    pair(0, 3).wrapping_sub(pair(1, 7)).wrapping_mul(5)
                        ^ pair(12, 18).wrapping_sub(pair(5, 27))
                } else {
                    pair(0, 3).wrapping_sub(pair(1, 2))
                };
            }
            // One position in 64 is marked, and only the first mark of each step is taken.
            let marks = mask_of(simd, &sums, |sum| sum % 64 == 5);
            anchors[count % BATCH].0 = start as u32 + marks.trailing_zeros();
            count += usize::from(marks != 0);
        }
        for (position, hash) in &mut anchors[..count] {
            let words = array_at::<HASHED>(bytes, *position as usize).as_chunks().0;
            let [a, b, c, d] = [0, 1, 2, 3].map(|index| u64::from_le_bytes(words[index]));
            let fold = |a: u64, b: u64| {
                let product =
                    u128::from(a ^ 0x9E37_79B9_7F4A_7C15) * u128::from(b ^ 0xC2B2_AE3D_27D4_EB4F);
                product as u64 ^ (product >> 64) as u64
            };
            *hash = if LEN == HASHED {
                fold(fold(a, b), fold(c, d))
            } else {
                fold(a << (64 - 8 * LEN.min(8)), 0)
            };
        }
        visit(&anchors[..count]);
    }
}
