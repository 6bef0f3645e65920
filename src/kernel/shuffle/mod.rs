//! Routines written in shuffles of 16 bytes, for CPUs that cannot compress or expand a vector in
//! one instruction. AVX2 and NEON each supply the `lanes` underneath.

mod arrays;
mod count;
mod fork;
mod vectors;

pub(super) use arrays::{add_up, join, split};
pub(super) use count::{AT_ONCE, count};
pub(super) use fork::{merge, partition};
pub(super) use vectors::Shuffles;

#[cfg(target_arch = "x86_64")]
use super::avx2::lanes;
#[cfg(target_arch = "aarch64")]
use super::neon::lanes;
