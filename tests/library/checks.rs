//! Checks that the tests of several features share.

use std::io::{self, Cursor, Read, Seek, SeekFrom, Write};

use huff::{BlockInfo, Compressor, Decompressor, Encoder, Error, Inspector, Kernel, Options};

use crate::coders::compress;

/// Every kernel must write the same bytes, and read them back. Returns those bytes.
#[track_caller]
pub fn assert_kernels_agree(options: Options, original: &[u8]) -> Vec<u8> {
    let expected = compress(options.clone(), original);
    for kernel in Kernel::available() {
        let options = options.clone().kernel(kernel);
        // Stale contents must not show through.
        let mut packed = vec![0xFF; expected.len() + 9];
        let mut restored = vec![0xFF; original.len() / 2];
        Compressor::new(options.clone()).compress(original, &mut packed);
        assert!(packed == expected, "{kernel:?} packs {} bytes differently", original.len());
        Decompressor::new(options).decompress(&packed, &mut restored).unwrap();
        assert!(restored == original, "{kernel:?} restores {} bytes differently", original.len());
    }
    expected
}

/// [`assert_kernels_agree`] at a level. Returns the compressed size.
#[track_caller]
pub fn check_at(level: u32, original: &[u8]) -> usize {
    assert_kernels_agree(Options::new().level(level), original).len()
}

/// Compressing in memory, as a stream on one thread and on three, and with an `Encoder` that is
/// given `piece_len` bytes at a time must all write the same bytes. Returns those bytes.
#[track_caller]
pub fn assert_writers_agree(options: Options, original: &[u8], piece_len: usize) -> Vec<u8> {
    let packed = compress(options.clone(), original);
    for threads in [1, 3] {
        let mut streamed = Vec::new();
        let mut compressor = Compressor::new(options.clone().threads(threads));
        compressor.compress_stream(original, &mut streamed).unwrap();
        assert!(streamed == packed, "{threads} threads write other bytes");
    }
    let mut encoder = Encoder::with_options(Vec::new(), options);
    for piece in original.chunks(piece_len) {
        encoder.write_all(piece).unwrap();
    }
    assert!(encoder.finish().unwrap() == packed, "an Encoder writes other bytes");
    packed
}

pub fn blocks(packed: &[u8]) -> Vec<BlockInfo> {
    let mut blocks = Vec::new();
    let collect = |block| {
        blocks.push(block);
        Ok::<_, Error>(())
    };
    Inspector::new(Cursor::new(packed)).for_each_block(collect).unwrap();
    blocks
}

/// Reads `len` bytes from `start` on, or as many as there are.
pub fn read_at(decoder: &mut (impl Read + Seek), start: usize, len: usize) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    decoder.seek(SeekFrom::Start(start as u64))?;
    decoder.take(len as u64).read_to_end(&mut bytes)?;
    Ok(bytes)
}
