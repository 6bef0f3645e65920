//! The finder of runs and the planner: mixtures of several kinds come back, whatever the threads.
#![no_main]

#[path = "../support/records.rs"]
mod records;
#[path = "../support/samples.rs"]
mod samples;

use std::sync::LazyLock;

use huff::{Columns, Compressor, Options};

/// Three of the finder's pieces make the shortest run.
const LONGEST: usize = 160 << 10;

static KINDS: LazyLock<Vec<Vec<u8>>> = LazyLock::new(|| {
    let rows = records::KINDS.map(|(name, _)| records::of_kind(name, 1500));
    let others =
        [samples::prose(LONGEST), samples::random(LONGEST), samples::f32s(LONGEST / 4), vec![0]];
    rows.into_iter().chain(others).collect()
});

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let Some((&mode, recipe)) = input.split_first() else { return };
    // Each part has a kind, a length and a start. The last kinds repeat the input itself.
    let mut original = Vec::new();
    for &[kind, len, start] in recipe.as_chunks().0.iter().take(4) {
        let source = if kind < 224 { &KINDS[usize::from(kind) % KINDS.len()] } else { input };
        let len = LONGEST * usize::from(len) / 255 + usize::from(start % 8);
        let repeated = source.repeat(len / source.len() + 2);
        original.extend(&repeated[usize::from(start) * 97 % source.len()..][..len]);
    }
    let options = Options::new().level([1, 1, 3, 5][usize::from(mode % 4)]);
    let options = options.columns(if mode & 4 == 0 { Columns::On } else { Columns::Auto });
    let options = if mode & 8 == 0 { options } else { options.chunk_size(256 << 10) };
    let options = if mode & 16 == 0 { options } else { options.long(1 << 20) };
    let mut compressor = Compressor::new(options.threads(2));
    let mut packed = Vec::new();
    compressor.compress(&original, &mut packed);
    assert!(packed.len() <= huff::max_compressed_len(original.len()));
    assert!(huff::decompress(&packed).unwrap() == original);
    if mode >= 192 {
        let mut streamed = Vec::new();
        compressor.compress_stream(&original[..], &mut streamed).unwrap();
        assert!(streamed == packed);
    }
});
