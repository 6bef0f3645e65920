//! Move-to-front decoding, four selectors at a time, through a table of shuffles.

use super::fork;
use crate::kernel::{
    register,
    simd::{TAKE_NEW, Word, moved_to_front},
    steps::{STEP, Step, array_at},
};

#[repr(align(64))]
struct Sources([[[u8; 16]; 2]; 256]);

/// For the choices of four selectors: where their words come from, and where the list after them
/// does. `n` is the n-th byte of the new words, and `!n` that of the list.
static SOURCES: Sources = {
    let mut orders = [[[0; 16]; 2]; 256];
    let mut choices = 0;
    while choices < 256 {
        let mut list = [!0u8, !4, !8];
        let mut taken = 0;
        let mut sources = [0; 8];
        let mut selector = 0;
        while selector < 4 {
            let choice = (choices >> (2 * selector) & 3) as u8;
            sources[selector] = if choice == TAKE_NEW { taken } else { list[choice as usize] };
            taken += if choice == TAKE_NEW { 4 } else { 0 };
            list = moved_to_front(list, choice, sources[selector]);
            selector += 1;
        }
        [sources[4], sources[5], sources[6]] = list;
        let mut byte = 0;
        while byte < 32 {
            orders[choices][byte / 16][byte % 16] = sources[byte / 4] ^ (byte % 4) as u8;
            byte += 1;
        }
        choices += 1;
    }
    Sources(orders)
};

#[inline]
#[cfg_attr(target_arch = "x86_64", target_feature(enable = "avx2,bmi2,popcnt"))]
#[cfg_attr(target_arch = "aarch64", target_feature(enable = "neon"))]
pub(super) fn move_to_front(
    selectors: &Step,
    new: &[Word; STEP],
    list: &mut [Word; 4],
    chosen: &mut [Word; STEP],
) {
    /// Multiplying by this collects the lowest two bits of each byte in the highest byte.
    const COLLECT: u32 = 0x0104_1040;
    let list = &mut list.as_flattened_mut().as_chunks_mut().0[0];
    let mut before = register::load(list);
    let mut taken = 0;
    let targets = chosen.as_flattened_mut().as_chunks_mut().0;
    for (&four, target) in selectors.as_chunks().0.iter().zip(targets) {
        let choices = (u32::from_le_bytes(four) >> 6 & 0x0303_0303).wrapping_mul(COLLECT) >> 24;
        let own = register::load(array_at(new.as_flattened(), 4 * taken));
        let [of_chosen, of_list] = &SOURCES.0[choices as usize];
        register::store(target, fork::blend(before, own, register::load(of_chosen)));
        before = fork::blend(before, own, register::load(of_list));
        taken += (choices & choices >> 1 & 0x55).count_ones() as usize;
    }
    register::store(list, before);
}
