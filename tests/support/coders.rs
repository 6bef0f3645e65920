//! Compressing and decompressing with options, in one call.

use huff::{Compressor, Decompressor, Error, Options};

pub fn compress(options: Options, original: &[u8]) -> Vec<u8> {
    let mut packed = Vec::new();
    Compressor::new(options).compress(original, &mut packed);
    packed
}

pub fn compress_at(level: u32, original: &[u8]) -> Vec<u8> {
    compress(Options::new().level(level), original)
}

pub fn decompress(options: Options, packed: &[u8]) -> Result<Vec<u8>, Error> {
    let mut original = Vec::new();
    Decompressor::new(options).decompress(packed, &mut original)?;
    Ok(original)
}
