//! The operations that every back end provides.

use super::steps::{STEP, Step};
use crate::buffer::Scratch;

/// The bytes that [`Simd::equal`] compares.
pub(crate) const COMPARED_AT_ONCE: usize = 32;
/// The most bytes for one [`Simd::count`], so that those it sets aside stay in the cache.
pub(crate) const MAX_COUNTED: usize = 1 << 15;
/// The largest number of common values that [`Simd::count`] takes.
pub(crate) const MAX_COMMON: usize = 32;
/// The selector with which [`Simd::move_to_front`] takes a new word.
pub(super) const TAKE_NEW: u8 = 3;

/// One bit for each byte of a step, the first byte's in the lowest bit of the first byte.
pub(super) type MaskWord = [u8; 8];
/// A group's symbols by index. Entries past the group's size are never selected.
pub(crate) type GroupSymbols = [u8; 128];
/// A 32-bit number as little-endian bytes, so that shuffles can move it.
pub(crate) type Word = [u8; 4];

/// Where a merge finds the symbols for its zero bits.
#[derive(Clone, Copy)]
pub(crate) enum Lower<'a> {
    /// The child is a leaf, so they are all the same.
    Leaf(u8),
    Symbols(&'a [u8]),
}

/// What it costs to count common values apart, in 256ths of the cost of a plain histogram.
#[derive(Clone, Copy)]
pub(crate) struct CountCosts {
    /// For setting the other bytes aside.
    pub fixed: u32,
    pub per_pass: u32,
    pub values_per_pass: usize,
}

/// One instruction set. A value of such a type exists only where the CPU can run it.
///
/// Every operation checks its bounds, and gives the same result in every back end. Those on steps
/// have no code for tails: callers round their buffers up, leave a spare step where asked, and
/// ignore the surplus. In a mask, the lowest bit belongs to the first byte.
pub(crate) trait Simd: Copy {
    /// [`Self::VECTOR_LEN`] bytes in a register.
    type Vector: Copy;
    /// The bytes in a vector. It is a divisor of [`STEP`].
    const VECTOR_LEN: usize;
    /// `None` if [`Self::count`] makes no use of common values.
    const COUNT_COSTS: Option<CountCosts>;

    /// Runs `work` with these instructions allowed in all that is inlined into it.
    fn enable<T>(self, work: impl FnOnce() -> T) -> T;

    /// The histogram of `bytes`. It is quicker if most are among the distinct `common` values.
    fn count(self, bytes: &[u8], common: &[u8], scratch: &mut Scratch) -> [u32; 256];

    /// Replaces each byte by its entry in `lookup`.
    fn translate(self, lookup: &[u8; 256], steps: &[Step], target: &mut [Step]);

    /// Sends each rank to `lower`, or to `upper` if it reaches `threshold`, and notes which in
    /// `mask`. Returns how many went to `upper`. Both sides need a spare step.
    fn partition(
        self,
        ranks: &[Step],
        threshold: u8,
        mask: &mut [MaskWord],
        lower: Option<&mut [u8]>,
        upper: &mut [u8],
    ) -> usize;

    /// Undoes [`Self::partition`] until `mask` ends or a side has less than a step left. Returns
    /// the steps that it filled, and how many symbols it took from `upper`.
    fn merge(
        self,
        mask: &[MaskWord],
        lower: Lower<'_>,
        upper: &[u8],
        target: &mut [Step],
    ) -> (usize, usize);

    /// Writes `rank - first_rank` in `width` bits (1 to 7) for each rank. `bits` needs a spare
    /// step.
    fn pack(self, ranks: &[Step], first_rank: u8, width: usize, bits: &mut [u8]);

    /// Looks up indices of `width` bits (1 to 7) in `symbols`. `bits` needs a spare step.
    fn unpack(self, bits: &[u8], width: usize, symbols: &GroupSymbols, target: &mut [Step]);

    /// The vector at the front of `bytes`.
    fn load(self, bytes: &[u8]) -> Self::Vector;

    /// Writes `vector` to the front of `bytes`.
    fn store(self, bytes: &mut [u8], vector: Self::Vector);

    /// The even bytes of both, then the odd ones.
    fn unzip(self, a: Self::Vector, b: Self::Vector) -> [Self::Vector; 2];

    /// Undoes [`Self::unzip`].
    fn zip(self, even: Self::Vector, odd: Self::Vector) -> [Self::Vector; 2];

    /// Adds to each number of `width` bytes after the first 16 bytes the finished one `lag` bytes
    /// before it, as far as vectors serve. Returns how many bytes it has finished after those 16.
    fn prefix_sum(self, width: usize, lag: usize, bytes: &mut [u8]) -> usize;

    /// The mask of the bytes that are the same in both.
    fn equal(self, a: &[u8; COMPARED_AT_ONCE], b: &[u8; COMPARED_AT_ONCE]) -> u32;

    /// The mask of the bytes that reach `threshold`.
    fn at_least(self, step: &Step, threshold: u8) -> u64;

    /// Writes the bytes that `mask` selects to the front of `target`, and anything after them.
    fn select(self, step: &Step, mask: u64, target: &mut Step);

    /// `step`, with the bytes that `mask` selects replaced by the first of `source`.
    fn expand(self, step: &Step, mask: u64, source: &Step) -> Step;

    /// Picks bytes by their indices in `order`, each of which is below 16, or 128 for a zero.
    fn shuffle(self, bytes: &[u8; 16], order: &[u8; 16]) -> [u8; 16];

    /// Decodes a move-to-front list of three words. The top two bits of each selector choose one of
    /// `list`, or with 3 the next of `new`. The choice goes to `chosen` and to the front of `list`,
    /// whose fourth word is only padding.
    fn move_to_front(
        self,
        selectors: &Step,
        new: &[Word; STEP],
        list: &mut [Word; 4],
        chosen: &mut [Word; STEP],
    );

    /// Asks for the memory of `items[index]`. Any index will do: nothing is accessed.
    fn prefetch<T>(self, items: &[T], index: usize);
}

/// The mask of the bytes that are `wanted`. That test should have no branch, so that it vectorises.
#[inline(always)]
pub(crate) fn mask_of(simd: impl Simd, step: &Step, wanted: impl Fn(u8) -> bool) -> u64 {
    let mut flags = [0; STEP];
    for (flag, &byte) in flags.iter_mut().zip(step) {
        *flag = if wanted(byte) { u8::MAX } else { 0 };
    }
    simd.at_least(&flags, 0x80)
}

/// One step of [`Simd::move_to_front`]: `list` once `selector` has chosen `word`.
#[inline(always)]
pub(super) const fn moved_to_front<T: Copy>(list: [T; 3], selector: u8, word: T) -> [T; 3] {
    [
        word,
        if selector == 0 { list[1] } else { list[0] },
        if selector <= 1 { list[2] } else { list[1] },
    ]
}

/// Implements operations of [`Simd`] by functions that need nothing but a back end's instructions.
#[allow(unused_macros, reason = "some architectures have only the portable back end")]
macro_rules! forward {
    ($($function:path as $name:ident($($input:ident: $type:ty),*) $(-> $output:ty)?;)*) => {$(
        #[inline(always)]
        fn $name(self, $($input: $type),*) $(-> $output)? {
            // SAFETY: `self` proves that the CPU has the instructions.
            unsafe { $function($($input),*) }
        }
    )*};
}
#[allow(unused_imports, reason = "as above")]
pub(super) use forward;
