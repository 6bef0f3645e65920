//! What a kernel consists of: its routines. `calls` says what each does.

use super::{
    entropy::{Counts, Spread},
    guess::Guess,
    numbers::{COMPARED, Direction},
    scratch::Scratch,
    steps::Step,
};

/// One bit for each symbol of a step, the first symbol's in the lowest bit of the first byte.
pub(super) type MaskWord = [u8; 8];
/// A group's symbols by index. Entries past the group's size are never selected.
pub(crate) type GroupSymbols = [u8; 128];

/// Where a merge finds the symbols for its zero bits.
#[derive(Clone, Copy)]
pub(crate) enum Lower<'a> {
    /// The child is a leaf, so they are all the same.
    Leaf(u8),
    Symbols(&'a [u8]),
}

type Partition = unsafe fn(&[Step], u8, &mut [MaskWord], Option<&mut [u8]>, &mut [u8]) -> usize;
type Merge = unsafe fn(&[MaskWord], Lower<'_>, &[u8], &mut [Step]) -> (usize, usize);

/// One instruction set's routines. They are `unsafe` only in that they need `is_supported`.
pub(super) struct Routines {
    pub name: &'static str,
    pub is_supported: fn() -> bool,
    pub count: unsafe fn(&[u8], &Guess, &mut Scratch) -> Counts,
    pub translate: unsafe fn(&[u8; 256], &[Step], &mut [Step]),
    pub partition: Partition,
    pub merge: Merge,
    pub pack: unsafe fn(&[Step], u8, usize, &mut [u8]),
    pub unpack: unsafe fn(&[u8], usize, &GroupSymbols, &mut [Step]),
    pub split: unsafe fn(&[u8], &mut [&mut [u8]]),
    pub join: unsafe fn(&[&[u8]], &mut [u8]),
    pub add_up: unsafe fn(usize, usize, &mut [u8], usize),
    pub loops: PlainLoops,
}

/// The routines that the compiler vectorises well by itself.
pub(super) struct PlainLoops {
    pub spread: unsafe fn(&Counts) -> Spread,
    pub rotate: unsafe fn(usize, Direction, &mut [u8]),
    pub subtract: unsafe fn(usize, &[u8], &[u8], &mut [u8]),
    pub restore_signs: unsafe fn(usize, &mut [u8]),
    pub closeness: unsafe fn(&[u8; COMPARED], &[u8; COMPARED]) -> u32,
}

/// Compiles the [`PlainLoops`] once more, under a `target_feature` attribute if one is given.
macro_rules! plain_loops {
    ($(#[$features:meta])?) => {{
        use $crate::kernel::{entropy, numbers};

        $(#[$features])?
        fn spread(counts: &entropy::Counts) -> entropy::Spread {
            entropy::spread(counts)
        }
        $(#[$features])?
        fn rotate(width: usize, direction: numbers::Direction, bytes: &mut [u8]) {
            numbers::rotate(width, direction, bytes);
        }
        $(#[$features])?
        fn subtract(width: usize, bytes: &[u8], earlier: &[u8], target: &mut [u8]) {
            numbers::subtract(width, bytes, earlier, target);
        }
        $(#[$features])?
        fn restore_signs(width: usize, bytes: &mut [u8]) {
            numbers::restore_signs(width, bytes);
        }
        $(#[$features])?
        fn closeness(bytes: &[u8; numbers::COMPARED], earlier: &[u8; numbers::COMPARED]) -> u32 {
            numbers::closeness(bytes, earlier)
        }
        $crate::kernel::routines::PlainLoops { spread, rotate, subtract, restore_signs, closeness }
    }};
}
pub(super) use plain_loops;
