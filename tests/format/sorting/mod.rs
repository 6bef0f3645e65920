//! Sorted chunks and sections.

mod agreement;
#[cfg(feature = "extreme")]
mod encoder;
mod rules;

use crate::{
    decoders::WITH_LETTERS,
    forge::{self, Chunk, v2},
};

fn file_of(chunk: Chunk) -> Vec<u8> {
    forge::stream(&[v2::sole(chunk)])
}

#[track_caller]
fn assert_valid(chunk: Chunk) {
    let original = chunk.original.clone();
    assert!(WITH_LETTERS.decode_with_each_kernel(&file_of(chunk)).unwrap() == original);
}
