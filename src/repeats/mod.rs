//! Repeats (LZ77): bytes that stood earlier in the chunk are replaced by a length and a distance.
//!
//! `levels` picks a search: `greedy`, `lazy` or `cheapest`. It gives its matches to the `writer`,
//! which deals their fields into lanes of whole bytes. `restore` turns lanes back into the bytes.

mod cheapest;
mod greedy;
mod ladder;
mod lane;
mod lazy;
mod levels;
mod measure;
mod restore;
mod writer;

pub use lane::Lane;
pub(crate) use lane::LaneLengths;
pub(crate) use levels::{Finder, MAX_LEVEL};
pub(crate) use restore::{SPARE, restore};
pub(crate) use writer::Lanes;
