//! Byte planes, for a chunk that holds an array of numbers.
//!
//! Each byte of a number has its own statistics, so each goes to a plane of its own. Before that,
//! a delta or a rotation may skew the planes' frequencies further.
//! `choose` picks a transform from a `sample`, and `rearrange` carries it out.

mod choose;
mod filters;
mod rearrange;
mod sample;
mod shape;
#[cfg(test)]
mod tests;
mod zip;

pub(crate) use choose::{PlanesChoice, choose_planes};
pub(crate) use shape::MAX_PLANES;
pub use shape::{Planes, Transform};
