//! Single vector operations, for loops that are written once and compiled for every kernel.

use super::{
    sequences::{Distance, RECENT},
    steps::{STEP, Step},
};

/// The bytes that [`Vectors::equal`] compares.
pub(crate) const COMPARED_AT_ONCE: usize = 32;

/// One kernel's operations. A value of such a type exists only where the CPU can run them.
/// In a mask, the lowest bit belongs to the first byte.
pub(crate) trait Vectors: Copy {
    /// Runs `work` with this kernel's instructions allowed in all that is inlined into it.
    fn enable<T>(self, work: impl FnOnce() -> T) -> T;

    /// The mask of the bytes that are the same in both.
    fn equal(self, a: &[u8; COMPARED_AT_ONCE], b: &[u8; COMPARED_AT_ONCE]) -> u32;

    /// The mask of the bytes that reach `threshold`.
    fn at_least(self, step: &Step, threshold: u8) -> u64;

    /// Writes the bytes that `mask` selects to the front of `target`, and anything after them.
    fn select(self, step: &Step, mask: u64, target: &mut Step);

    /// `step`, with the bytes that `mask` selects replaced by the first of `source`.
    fn expand(self, step: &Step, mask: u64, source: &Step) -> Step;

    /// Gives each token its distance: the next of `new`, or one of `recent`, which it keeps in order.
    fn recall(
        self,
        tokens: &Step,
        new: &[Distance; STEP],
        recent: &mut [Distance; RECENT + 1],
        distances: &mut [Distance; STEP],
    );

    /// Asks for the memory of `items[index]`. Any index will do: nothing is accessed.
    fn prefetch<T>(self, items: &[T], index: usize);
}
