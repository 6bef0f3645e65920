//! Sequences in bulk. A sequence is a run of literals and then a match: a length and a distance.
//!
//! `narrow` turns them into tokens and the bytes of the other lanes, `widen` turns those back, and
//! `copy` carries the sequences out. `fields` says what the bytes mean.

pub(super) mod copy;
mod fields;
pub(super) mod narrow;
pub(super) mod widen;

pub(crate) use fields::*;
