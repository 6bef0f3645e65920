//! The inner loops, once per instruction set. This is the only `unsafe` in the library.
//!
//! Every routine checks its own bounds. What is left to get wrong is running one on a CPU that
//! lacks its instructions, and a [`Kernel`] can only be built where the CPU has them.
//!
//! From the bottom up: `steps` and `register` are what loops work in. `portable`, `shuffle`, `avx2`,
//! `avx512` and `neon` fill in the `routines`. `select` picks a set, and `calls` is the safe way to
//! use it. Loops that are written once for all kernels use `vectors`, through `dispatch`.
#![allow(unsafe_code)]

#[cfg(target_arch = "x86_64")]
mod avx2;
#[cfg(target_arch = "x86_64")]
mod avx512;
mod calls;
mod counter;
mod dispatch;
mod entropy;
mod guess;
#[cfg(all(target_arch = "aarch64", target_endian = "little"))]
mod neon;
mod numbers;
mod planes;
mod portable;
#[cfg(any(target_arch = "x86_64", all(target_arch = "aarch64", target_endian = "little")))]
mod register;
mod routines;
mod scratch;
mod select;
pub(crate) mod sequences;
#[cfg(any(target_arch = "x86_64", all(target_arch = "aarch64", target_endian = "little")))]
mod shuffle;
mod steps;
#[cfg(test)]
mod tests;
mod vectors;

pub(crate) use counter::Counter;
pub(crate) use dispatch::{AnyVectors, with_vectors};
pub(crate) use entropy::{Counts, LOG_FRACTION_BITS, MAX_COUNTED, Spread, log2};
pub(crate) use numbers::{COMPARED, Direction};
pub(crate) use routines::{GroupSymbols, Lower};
pub(crate) use scratch::Scratch;
pub use select::Kernel;
pub(crate) use sequences::{
    copy::Progress,
    narrow::{GATHERED, Gathered},
    widen::{BATCH, Cursors, Widened},
};
pub(crate) use steps::{STEP, Step, try_window, whole_steps, window, window_mut};
pub(crate) use vectors::{COMPARED_AT_ONCE, Vectors};
