//! The SIMD operations, once for each instruction set. This is the only `unsafe` in the library.
//!
//! `simd` has the one trait, [`Simd`]. Its back ends are `portable`, `shuffle` (AVX2 and NEON) and
//! `avx512`. A [`Kernel`] names a back end that this CPU can run, and [`dispatch`] runs code with
//! it. The algorithms are written once over the trait, and live with their owners. The copy loops
//! of LZ77 and of columns, `copy` and `fill`, are here only because they need `unsafe`.
#![allow(unsafe_code)]

#[cfg(target_arch = "x86_64")]
mod avx512;
mod copy;
mod fill;
mod portable;
#[cfg(any(target_arch = "x86_64", all(target_arch = "aarch64", target_endian = "little")))]
mod register;
mod select;
#[cfg(any(target_arch = "x86_64", all(target_arch = "aarch64", target_endian = "little")))]
mod shuffle;
mod simd;
mod steps;
#[cfg(test)]
mod tests;

pub(crate) use copy::{Progress, Sequences, copy_sequences};
pub(crate) use fill::{FillCursors, SKELETON_WINDOW, Value, WINDOW_READ, fill_markers};
pub use select::Kernel;
pub(crate) use select::{Backend, dispatch};
pub(crate) use simd::{
    COMPARED_AT_ONCE, CountCosts, GroupSymbols, Lower, MAX_COMMON, MAX_COUNTED, Simd, Word, mask_of,
};
pub(crate) use steps::{STEP, Step, array_at, array_at_mut, first_bits, try_array_at, whole_steps};
