//! Chunks with columns.

mod agreement;
pub mod random;
mod refused;

use crate::forge::{self, Chunk, v2};

fn file_of(chunk: Chunk) -> Vec<u8> {
    forge::stream(&[v2::sole(chunk)])
}
