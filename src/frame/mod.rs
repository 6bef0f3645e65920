//! What surrounds the chunks' bodies: each `header` and `checksum`, and a `reader` that finds them.

mod checksum;
mod header;
mod other_formats;
mod reader;

pub(crate) use checksum::{Hashed, checksum, solve_position};
pub use header::Sizes;
pub(crate) use header::*;
pub(crate) use other_formats::{LONGEST_SIGNATURE, other_format};
pub(crate) use reader::{Bookmark, FrameReader, PADDED_TO, blame};
