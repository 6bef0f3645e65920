//! Runs of one byte, and the move-to-front list that turns each run's byte into a rank.
//!
//! Sorted text stays among a few bytes for a while. Those are near the front of the list, so their
//! ranks are small whichever bytes they are.

use std::array;

use crate::kernel::{STEP, Simd, mask_of};

/// The bytes at the front of the list, which one shuffle rearranges.
const NEAR: usize = 16;

/// For each rank, the shuffle that moves its byte to the front.
static TO_FRONT: [[u8; NEAR]; NEAR] = {
    let mut orders = [[0; NEAR]; NEAR];
    let mut entry = 0;
    while entry < NEAR * NEAR {
        let (rank, place) = (entry / NEAR, entry % NEAR);
        let source = if place == 0 { rank } else { place - (place <= rank) as usize };
        orders[rank][place] = source as u8;
        entry += 1;
    }
    orders
};

/// Gives `take` the byte and the length of each run in `bytes`, which are not empty.
#[inline(always)]
pub(super) fn for_each_run(simd: impl Simd, bytes: &[u8], mut take: impl FnMut(u8, usize)) {
    let (nexts, _) = bytes[1..].as_chunks::<STEP>();
    let mut start = 0;
    for (number, (step, next)) in bytes.as_chunks::<STEP>().0.iter().zip(nexts).enumerate() {
        let mut differences = *step;
        for (difference, next) in differences.iter_mut().zip(next) {
            *difference ^= next;
        }
        let mut ends = mask_of(simd, &differences, |difference| difference != 0);
        while ends != 0 {
            let at = ends.trailing_zeros() as usize % STEP;
            let end = number * STEP + at + 1;
            take(step[at], end - start);
            start = end;
            ends &= ends - 1;
        }
    }
    for end in nexts.len() * STEP + 1..=bytes.len() {
        if bytes.get(end) != Some(&bytes[start]) {
            take(bytes[start], end - start);
            start = end;
        }
    }
}

/// The bytes behind the near ones, in groups that shift as one number. The first is in the lowest bits.
pub(super) struct FarBytes([u128; 256 / NEAR - 1]);

impl FarBytes {
    /// The list starts in ascending order.
    pub(super) fn new() -> Self {
        let byte = |group: usize, at: usize| (NEAR * (group + 1) + at) as u8;
        Self(array::from_fn(|group| u128::from_le_bytes(array::from_fn(|at| byte(group, at)))))
    }

    /// The place of `byte`, which is among them.
    #[inline(always)]
    fn find(&self, byte: u8) -> usize {
        const ONES: u128 = u128::MAX / 255;
        for (number, group) in self.0.iter().enumerate() {
            // Subtracting sets the top bit of the first byte that is zero, and of none before it.
            let differences = group ^ (ONES * u128::from(byte));
            let zeros = differences.wrapping_sub(ONES) & !differences & (ONES << 7);
            if zeros != 0 {
                return NEAR * number + zeros.trailing_zeros() as usize / 8;
            }
        }
        unreachable!("the list has every byte")
    }

    /// Takes out the byte at `place`, and puts `first` before all the others.
    #[inline(always)]
    fn exchange(&mut self, place: usize, mut first: u8) -> u8 {
        let (before, rest) = self.0.split_at_mut(place / NEAR);
        for group in before {
            let last = group.to_le_bytes()[NEAR - 1];
            *group = *group << 8 | u128::from(first);
            first = last;
        }
        let shift = 8 * (place % NEAR);
        let staying = u128::MAX << 8 << shift;
        let group = rest[0];
        rest[0] = group & staying | (group << 8 | u128::from(first)) & !staying;
        (group >> shift) as u8
    }
}

/// All 256 bytes, the most recently used first. The far ones are borrowed, so that the near ones can
/// stay in a register.
pub(super) struct RecentBytes<'a> {
    near: [u8; NEAR],
    far: &'a mut FarBytes,
}

impl<'a> RecentBytes<'a> {
    #[inline(always)]
    pub(super) fn new(far: &'a mut FarBytes) -> Self {
        Self { near: TO_FRONT[0], far }
    }

    /// The place of `byte`, which then moves to the front.
    #[inline(always)]
    pub(super) fn rank_of(&mut self, simd: impl Simd, byte: u8) -> u8 {
        let mut near_twice = [0; 2 * NEAR];
        near_twice[..NEAR].copy_from_slice(&self.near);
        near_twice[NEAR..].copy_from_slice(&self.near);
        let rank = match simd.equal(&near_twice, &[byte; 2 * NEAR]) {
            0 => NEAR + self.far.find(byte),
            mask => mask.trailing_zeros() as usize % NEAR,
        };
        self.byte_at(simd, rank as u8);
        rank as u8
    }

    /// The byte at `rank`, which then moves to the front.
    #[inline(always)]
    pub(super) fn byte_at(&mut self, simd: impl Simd, rank: u8) -> u8 {
        let rank = usize::from(rank);
        if rank >= NEAR {
            self.near[NEAR - 1] = self.far.exchange(rank - NEAR, self.near[NEAR - 1]);
        }
        self.near = simd.shuffle(&self.near, &TO_FRONT[rank.min(NEAR - 1)]);
        self.near[0]
    }
}
