//! Long matches, for backups: copies of earlier chunks' bytes are cut out of a chunk, and the rest
//! is coded as usual.
//!
//! The `search` runs in order, where chunks are cut, and lists the `copies`. They are made from the
//! `window` in order too, where chunks are written. All between those two runs on any thread.
//! A patch copies from its `base` in the same way. That lies before the stream, and never changes.

mod base;
mod copies;
mod search;
mod table;
mod versions;
mod window;

pub use base::Base;
pub(crate) use copies::{Copies, LongMatch, write_copies};
pub(crate) use search::LongSearch;
pub(crate) use table::AnchorTable;
pub(crate) use window::Window;

/// The sizes that a window can have.
pub(crate) const WINDOWS: std::ops::RangeInclusive<usize> = 1 << 10..=1 << 31;
