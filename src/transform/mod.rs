//! Reversible rearrangements of a chunk that holds an array of numbers.
//!
//! Each byte of a number has its own statistics, so each goes to a plane of its own. Before that,
//! a filter may make the planes more lopsided. `choose` picks a transform from a `sample`, and
//! `rearrange` carries it out.

mod choose;
mod rearrange;
mod sample;
mod shape;

pub(crate) use choose::{Choice, choose};
pub(crate) use shape::MAX_PLANES;
pub use shape::{Planes, Transform};
