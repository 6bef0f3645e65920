//! Routines written in shuffles of 16 bytes, for CPUs that cannot compress or expand a vector in
//! one instruction. AVX2 and NEON each supply the `register` underneath.

mod arrays;
mod count;
mod fork;
mod vectors;

pub(super) use arrays::{add_up, join, split};
pub(super) use count::count;
pub(super) use fork::{merge, partition};
pub(super) use vectors::Shuffles;
