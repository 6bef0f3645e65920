//! Chunks that end where their content says.

use std::io::Write;

use huff::{Encoder, Error, Options};

use crate::{
    checks::assert_writers_agree,
    coders::compress,
    samples::{MIB, prose, random},
};

fn options(level: u32) -> Options {
    Options::new().level(level).chunk_size(64 << 10).rsyncable(true)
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
        let packed = assert_writers_agree(options(1), &original, 7777);
        assert!(packed.len() <= huff::max_compressed_len(original.len()));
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
