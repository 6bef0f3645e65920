//! What surrounds the chunks' bodies: each `header` and `checksum`, and the `walk` from one header
//! to the next.

mod checksum;
mod header;
mod other_formats;
mod walk;

pub(crate) use checksum::{Hashed, checksum, solve_position};
pub use header::Sizes;
pub(crate) use header::*;
pub(crate) use other_formats::{LONGEST_SIGNATURE, other_format};
pub(crate) use walk::{
    PADDED_TO, StreamWalker, blame, check_complete, is_between_streams, skip_padding,
};
