//! An envelope of Reed-Solomon parity around a finished stream. It knows nothing of chunks.
//!
//! The `writer` cuts the stream into groups, and each group into shards with parity shards behind
//! them, in a `shape` that suits its length. Each `shard` says where it belongs, so the `reader`
//! finds its place again after damage, and the `group` restores what is missing.

mod group;
mod lookahead;
mod reader;
mod shape;
mod shard;
mod writer;

use std::{fmt, panic::RefUnwindSafe, sync::Arc};

pub(crate) use reader::{Place, REACH, Unwrapper, read_error};
pub(crate) use writer::Protector;

/// Told how many bytes were damaged, each time that a group is mended.
#[derive(Clone)]
pub(crate) struct Listener(pub Arc<dyn Fn(u64) + Send + Sync + RefUnwindSafe>);

impl fmt::Debug for Listener {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("Listener")
    }
}
