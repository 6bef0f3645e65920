//! Partition and merge, with the order of each shuffle looked up by its mask byte.

use crate::kernel::{
    register::{self, Pair, Register},
    simd::{Lower, MaskWord},
    steps::{STEP, Step, array_at, array_at_mut, try_array_at},
};

#[repr(align(64))]
struct Orders([[u8; 16]; 256]);

struct Tables {
    /// For the first of two mask bytes: the positions of its zeros from the front, and those of its
    /// ones from the back. That leaves a gap of eight.
    partition_first: Orders,
    /// The same for the second, without a gap, and between empty stretches of eight. So a load
    /// that starts early or late puts it into the first's gap.
    partition_second: [u8; 257 * 16],
    /// The sum of an entry of each, for two mask bytes, says where 16 symbols come from:
    /// `n` is the n-th upper symbol and `!n` the n-th lower one.
    merge_first: Orders,
    merge_second: Orders,
}

static TABLES: Tables = {
    let [mut outer, mut first, mut second] = [[[0; 16]; 256]; 3];
    let mut inner = [0; _];
    let mut entry = 0;
    while entry < 256 * 8 {
        let (mask, position) = (entry / 8, entry % 8);
        let ones_before = (mask % (1usize << position)).count_ones() as usize;
        let zeros_before = position - ones_before;
        if mask >> position & 1 == 1 {
            outer[mask][15 - ones_before] = position as u8;
            inner[16 * mask + 15 - ones_before] = 8 + position as u8;
            first[mask][position] = ones_before as u8;
            second[mask][8 + position] = ones_before as u8;
        } else {
            outer[mask][zeros_before] = position as u8;
            inner[16 * mask + 8 + zeros_before] = 8 + position as u8;
            first[mask][position] = !zeros_before as u8;
            second[mask][8 + position] = !(8 + zeros_before) as u8;
        }
        first[mask][8 + position] = mask.count_ones() as u8;
        entry += 1;
    }
    Tables {
        partition_first: Orders(outer),
        partition_second: inner,
        merge_first: Orders(first),
        merge_second: Orders(second),
    }
};

#[cfg_attr(target_arch = "x86_64", target_feature(enable = "avx2,bmi2,popcnt"))]
#[cfg_attr(target_arch = "aarch64", target_feature(enable = "neon"))]
pub fn partition(
    ranks: &[Step],
    threshold: u8,
    mask: &mut [MaskWord],
    lower: Option<&mut [u8]>,
    upper: &mut [u8],
) -> usize {
    // Masks first: the second loop then finds its table entries without waiting for a compare.
    for (step, word) in ranks.iter().zip(&mut *mask) {
        register::prefetch(word, 512);
        *word = register::at_least(step, threshold).to_le_bytes();
    }
    match lower {
        Some(lower) => distribute::<true>(ranks, mask, lower, upper),
        None => distribute::<false>(ranks, mask, &mut [], upper),
    }
}

/// Sends each byte to the side that its mask bit names, and returns how many went to `upper`.
#[inline]
#[cfg_attr(target_arch = "x86_64", target_feature(enable = "avx2,bmi2,popcnt"))]
#[cfg_attr(target_arch = "aarch64", target_feature(enable = "neon"))]
pub(super) fn distribute<const KEEP_LOWER: bool>(
    ranks: &[Step],
    mask: &[MaskWord],
    lower: &mut [u8],
    upper: &mut [u8],
) -> usize {
    let backwards = register::load(&std::array::from_fn(|index| 15 - index as u8));
    let mut ones = 0;
    for (index, (step, word)) in ranks.iter().zip(mask).enumerate() {
        // One check for the step: the compiler can see that the stores below stay inside.
        let lower: &mut [u8] =
            if KEEP_LOWER { array_at_mut::<STEP>(lower, index * STEP - ones) } else { &mut [] };
        let upper = array_at_mut::<STEP>(upper, ones);
        let mut taken = 0;
        let parts = step.as_chunks().0.iter().zip(word.as_chunks::<4>().0);
        for (part, (bytes, &[a, b, c, d])) in parts.enumerate() {
            let sides = Pair::load_whole(bytes).shuffle(partition_orders([a, b, c, d]));
            let halfway = taken + u16::from_le_bytes([a, b]).count_ones() as usize;
            if KEEP_LOWER {
                let [first, second] = sides.halves();
                register::store(array_at_mut(lower, part * 32 - taken), first);
                register::store(array_at_mut(lower, part * 32 + 16 - halfway), second);
            }
            let [first, second] = sides.shuffle(Pair::new(backwards, backwards)).halves();
            register::store(array_at_mut(upper, taken), first);
            register::store(array_at_mut(upper, halfway), second);
            taken = halfway + u16::from_le_bytes([c, d]).count_ones() as usize;
        }
        ones += taken;
    }
    ones
}

/// Puts the lower of each 16 symbols at the front, and the upper ones, last first, at the back.
#[inline]
#[cfg_attr(target_arch = "x86_64", target_feature(enable = "avx2,bmi2,popcnt"))]
#[cfg_attr(target_arch = "aarch64", target_feature(enable = "neon"))]
fn partition_orders(bits: [u8; 4]) -> Pair {
    let [a, b, c, d] = bits.map(usize::from);
    let second = |first: usize, second: usize| {
        array_at(&TABLES.partition_second, 16 * second + first.count_ones() as usize)
    };
    Pair::load(&TABLES.partition_first.0[a], &TABLES.partition_first.0[c])
        .add(Pair::load(second(a, b), second(c, d)))
}

#[cfg_attr(target_arch = "x86_64", target_feature(enable = "avx2,bmi2,popcnt"))]
#[cfg_attr(target_arch = "aarch64", target_feature(enable = "neon"))]
pub fn merge(
    mask: &[MaskWord],
    lower: Lower<'_>,
    upper: &[u8],
    target: &mut [Step],
) -> (usize, usize) {
    match lower {
        Lower::Leaf(symbol) => {
            let symbols = register::splat(symbol);
            merge_with(mask, upper, target, |_| Some(move |_| symbols))
        }
        Lower::Symbols(symbols) => merge_with(mask, upper, target, |step_start| {
            let symbols = try_array_at::<STEP>(symbols, step_start)?;
            Some(move |start| register::load(array_at(symbols, start)))
        }),
    }
}

/// `lower(a)?(b)` gives the lower symbols from `a + b` on; its bounds are checked once a step.
#[inline]
#[cfg_attr(target_arch = "x86_64", target_feature(enable = "avx2,bmi2,popcnt"))]
#[cfg_attr(target_arch = "aarch64", target_feature(enable = "neon"))]
fn merge_with<F: Fn(usize) -> Register>(
    mask: &[MaskWord],
    upper: &[u8],
    target: &mut [Step],
    lower: impl Fn(usize) -> Option<F>,
) -> (usize, usize) {
    let mut ones = 0;
    for (index, (word, step)) in mask.iter().zip(target).enumerate() {
        let (Some(lower), Some(upper)) =
            (lower(index * STEP - ones), try_array_at::<STEP>(upper, ones))
        else {
            return (index, ones);
        };
        register::prefetch(word, 512);
        register::prefetch(step, 2048);
        let mut taken = 0;
        let parts = word.as_chunks::<4>().0.iter().zip(step.as_chunks_mut().0);
        for (part, (&[a, b, c, d], target)) in parts.enumerate() {
            let halfway = taken + u16::from_le_bytes([a, b]).count_ones() as usize;
            let order = Pair::load(
                &TABLES.merge_first.0[usize::from(a)],
                &TABLES.merge_first.0[usize::from(c)],
            )
            .add(Pair::load(
                &TABLES.merge_second.0[usize::from(b)],
                &TABLES.merge_second.0[usize::from(d)],
            ));
            let lower = Pair::new(lower(part * 32 - taken), lower(part * 32 + 16 - halfway));
            let upper = Pair::load(array_at(upper, taken), array_at(upper, halfway));
            upper.shuffle(order).add(lower.shuffle(order.not())).store(target);
            taken = halfway + u16::from_le_bytes([c, d]).count_ones() as usize;
        }
        ones += taken;
    }
    (mask.len(), ones)
}

/// `step`, with the bytes that `mask` selects replaced by the first of `source`.
#[inline]
#[cfg_attr(target_arch = "x86_64", target_feature(enable = "avx2,bmi2,popcnt"))]
#[cfg_attr(target_arch = "aarch64", target_feature(enable = "neon"))]
pub(super) fn expand(step: &Step, mask: u64, source: &Step) -> Step {
    let mut expanded = *step;
    let mut taken = 0;
    for (bits, sixteen) in mask.to_le_bytes().as_chunks().0.iter().zip(expanded.as_chunks_mut().0) {
        let order = merge_order(bits);
        let replacements = register::shuffle(register::load(array_at(source, taken)), order);
        register::store(
            sixteen,
            register::where_negative(order, register::load(sixteen), replacements),
        );
        taken += u16::from_le_bytes(*bits).count_ones() as usize;
    }
    expanded
}

#[inline]
#[cfg_attr(target_arch = "x86_64", target_feature(enable = "avx2,bmi2,popcnt"))]
#[cfg_attr(target_arch = "aarch64", target_feature(enable = "neon"))]
fn merge_order(bits: &[u8; 2]) -> Register {
    register::add::<1>(
        register::load(&TABLES.merge_first.0[usize::from(bits[0])]),
        register::load(&TABLES.merge_second.0[usize::from(bits[1])]),
    )
}

/// Takes the n-th byte of `upper` where `order` has `n`, and that of `lower` where it has `!n`.
#[inline]
#[cfg_attr(target_arch = "x86_64", target_feature(enable = "avx2,bmi2,popcnt"))]
#[cfg_attr(target_arch = "aarch64", target_feature(enable = "neon"))]
pub(super) fn blend(lower: Register, upper: Register, order: Register) -> Register {
    register::add::<1>(
        register::shuffle(upper, order),
        register::shuffle(lower, register::not(order)),
    )
}
