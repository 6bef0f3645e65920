//! An envelope of Reed-Solomon parity around a finished stream.
//!
//! The `writer` cuts the stream into groups, and each group into data shards with parity shards
//! behind them, in a `shape` that suits its length.
//!
//! A damaged file is repaired in three steps. `start` finds the envelope, even if its first bytes
//! are lost. The `reader` collects the intact shards of each group: a `shard` has a CRC and says
//! where it belongs, so all else can be skipped. The `group` then computes the missing ones.
//!
//! The `skimmer` seeks in a file for as long as it meets no damage.

mod group;
mod reader;
mod shape;
mod shard;
mod skimmer;
mod start;
mod writer;

pub(crate) use reader::{EnvelopePosition, EnvelopeReader, Step};
pub(crate) use shape::{MAX_SHARD_LEN, Shape};
pub(crate) use shard::SIGNATURE;
pub(crate) use skimmer::{Skimmed, Skimmer};
pub(crate) use start::{SEARCH_LEN, StartCheck, find_envelope, is_plain_stream};
pub(crate) use writer::Protector;
