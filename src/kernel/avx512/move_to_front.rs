//! Move-to-front decoding with AVX-512.

use super::{
    intrinsics::*,
    moves::{load, rows, store},
};
use crate::kernel::{
    register,
    simd::{TAKE_NEW, Word},
    steps::{STEP, Step, array_at},
};

/// Follows 16 selectors at once, by pointer jumping.
///
/// Each selector has four bytes. The first three say where the words of its list come from: below
/// 64, from that byte of an earlier selector; from 64 on, from one of 16 new words; and from 80 on,
/// from the list before all 16. Each jump halves the way that is left.
#[inline]
#[cfg_attr(not(emulate_avx512), target_feature(enable = "avx512bw,avx512vbmi,popcnt"))]
pub(super) fn move_to_front(
    selectors: &Step,
    new: &[Word; STEP],
    list: &mut [Word; 4],
    chosen: &mut [Word; STEP],
) {
    static CONSTANTS: [Step; 8] = rows!(|row, byte| match (row, byte / 4, byte % 4) {
        (0, choice, slot) =>
            [[0, 1, 2, 0], [1, 0, 2, 0], [2, 0, 1, 0], [0, 0, 1, 0]][choice % 4][slot],
        (1, 0, _) => 80,
        (1, selector, _) => 4 * (selector - 1),
        (2, selector, _) => 64 + selector,
        (3, ..) => 64 + byte,
        (_, slot, _) => 60 + slot % 4,
    });
    let [orders, selector_before, own_new, arrived, last_selector] =
        [0, 1, 2, 3, 4].map(|row| load(&CONSTANTS[row]));
    let first_bytes = _mm512_set1_epi32(0xFF);

    let list = &mut list.as_flattened_mut().as_chunks_mut().0[0];
    let mut before = _mm512_zextsi128_si512(register::load(list));
    let mut taken = 0;
    let targets = chosen.as_flattened_mut().as_chunks_mut().0;
    for (sixteen, target) in selectors.as_chunks().0.iter().zip(targets) {
        let choices = _mm512_srli_epi32::<6>(_mm512_cvtepu8_epi32(register::load(sixteen)));
        let is_new = _mm512_cmpeq_epi32_mask(choices, _mm512_set1_epi32(TAKE_NEW.into()));
        let mut sources =
            _mm512_add_epi8(_mm512_permutexvar_epi32(choices, orders), selector_before);
        /// The ternary-logic code of `if c { b } else { a }`.
        const SELECT: i32 = 0xD8;
        sources = _mm512_mask_ternarylogic_epi32::<SELECT>(sources, is_new, own_new, first_bytes);
        for _ in 0..4 {
            sources = _mm512_permutex2var_epi8(sources, sources, arrived);
        }
        let packed = load(array_at(new.as_flattened(), 4 * taken));
        let own = _mm512_mask_expand_epi32(packed, is_new, packed);
        store(target, _mm512_permutex2var_epi32(own, sources, before));
        before =
            _mm512_permutex2var_epi32(own, _mm512_permutexvar_epi8(last_selector, sources), before);
        taken += is_new.count_ones() as usize;
    }
    register::store(list, _mm512_castsi512_si128(before));
}
