//! The throughput of huff's parts, on data that is made here.

#[path = "../tests/support/samples.rs"]
mod samples;

use std::{hint::black_box, sync::LazyLock};

use divan::{
    Bencher,
    counter::{BytesCount, ItemsCount},
};
use huff::{
    Compressor, Decompressor, Options,
    huffman::{Frequencies, Tree},
};

const LEVELS: [u32; 6] = [0, 1, 3, 6, 9, 19];

static PROSE: LazyLock<Vec<u8>> = LazyLock::new(|| samples::prose(4 * samples::MIB));

fn main() {
    divan::Divan::default().max_time(std::time::Duration::from_secs(3)).config_with_args().main();
}

#[divan::bench]
fn histogram(bencher: Bencher) {
    bencher
        .counter(BytesCount::new(PROSE.len()))
        .bench(|| Frequencies::of_bytes(black_box(&PROSE)));
}

#[divan::bench(args = [16, 256, 65_536])]
fn tree_of_leaves(bencher: Bencher, leaves: usize) {
    let mut rng = fastrand::Rng::with_seed(1);
    let frequencies = Frequencies::from_weights((0..leaves).map(|_| rng.u64(1..1 << 20))).unwrap();
    bencher.counter(ItemsCount::new(leaves)).bench(|| Tree::new(black_box(&frequencies)));
}

#[divan::bench(args = LEVELS)]
fn compress_at_level(bencher: Bencher, level: u32) {
    let mut compressor = Compressor::new(Options::new().level(level));
    let mut packed = Vec::new();
    bencher
        .counter(BytesCount::new(PROSE.len()))
        .bench_local(|| compressor.compress(&PROSE, &mut packed));
}

#[divan::bench(args = LEVELS)]
fn decompress_from_level(bencher: Bencher, level: u32) {
    let mut decompressor = Decompressor::default();
    let mut packed = Vec::new();
    let mut restored = Vec::new();
    Compressor::new(Options::new().level(level)).compress(&PROSE, &mut packed);
    let bencher = bencher.counter(BytesCount::new(PROSE.len()));
    bencher.bench_local(|| decompressor.decompress(&packed, &mut restored).unwrap());
    assert!(restored == *PROSE);
}
