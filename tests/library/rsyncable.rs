//! Chunks that end where their content says.

use std::io::Write;

use huff::{Compressor, Encoder, Error, Options};

use crate::samples::{MIB, prose, random};

fn options(level: u32) -> Options {
    Options::new().level(level).chunk_size(64 << 10).rsyncable(true)
}

fn compress(options: Options, original: &[u8]) -> Vec<u8> {
    let mut packed = Vec::new();
    Compressor::new(options).compress(original, &mut packed);
    packed
}

#[test]
fn an_inserted_line_changes_only_the_start() {
    let original = prose(2 * MIB);
    for level in [0, 3] {
        let before = compress(options(level), &original);
        let after = compress(options(level), &[b"a new line\n", &original[..]].concat());
        let same = before.iter().rev().zip(after.iter().rev()).take_while(|(a, b)| a == b).count();
        assert!(before.len() - same < 128 << 10, "level {level}: {same} of {}", before.len());
        assert!(huff::decompress(&before).unwrap() == original);
    }
}

#[test]
fn every_way_of_writing_agrees_and_keeps_to_the_bound() {
    for original in [vec![], prose(MIB), random(500_001), vec![0; 128 << 10]] {
        let expected = compress(options(1), &original);
        assert!(expected.len() <= huff::max_compressed_len(original.len()));
        for threads in [1, 3] {
            let (mut compressor, mut packed) =
                (Compressor::new(options(1).threads(threads)), vec![]);
            compressor.compress_stream(&original[..], &mut packed).unwrap();
            assert!(packed == expected);
        }
        let mut encoder = Encoder::with_options(Vec::new(), options(1));
        original.chunks(7777).for_each(|piece| encoder.write_all(piece).unwrap());
        assert!(encoder.finish().unwrap() == expected);
    }
}

#[test]
fn an_unfinished_file_reads_as_truncated() {
    let mut encoder = Encoder::with_options(Vec::new(), options(1));
    for piece in prose(MIB).chunks(100_000) {
        encoder.write_all(piece).unwrap();
        assert!(matches!(huff::decompress(encoder.get_ref()), Err(Error::Truncated { .. })));
    }
}
