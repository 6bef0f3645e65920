//! An envelope of Reed-Solomon parity around a finished stream. It knows nothing of chunks.
//!
//! The `writer` cuts the stream into groups, and each group into shards with parity shards behind
//! them, in a `shape` that suits its length. Each `shard` says where it belongs, so the `reader`
//! finds its place again after damage, even at the `start`, and the `group` restores what is missing.

mod group;
mod lookahead;
mod reader;
mod shape;
mod shard;
mod start;
mod writer;

use std::{fmt, panic::RefUnwindSafe, sync::Arc};

pub(crate) use reader::{Place, Unwrapper, read_error};
pub(crate) use shape::MAX_SHARD_LEN;
pub(crate) use shard::SIGNATURE;
pub(crate) use start::{Peek, Proof, REACH, find_envelope, is_between_streams, is_plain_stream};
pub(crate) use writer::Protector;

/// Told of a number of bytes: those that were damaged in a mended group, or those of padding.
#[derive(Clone)]
pub(crate) struct Listener(pub Arc<dyn Fn(u64) + Send + Sync + RefUnwindSafe>);

impl fmt::Debug for Listener {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("Listener")
    }
}
