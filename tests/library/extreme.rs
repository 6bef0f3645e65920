//! `Options::extreme`: block sorting.

use huff::{Base, Lane, Options};

use crate::{
    checks::{assert_kernels_agree, assert_writers_agree, blocks},
    coders::{compress, decompress},
    records,
    samples::{self, MIB},
};

fn is_sorted(packed: &[u8]) -> bool {
    blocks(packed).iter().any(|block| block.lane == Some(Lane::SortedTokens))
}

#[test]
fn it_is_level_9_unless_a_level_is_given_and_nothing_at_level_0() {
    let original = samples::sentences(100_000);
    let extreme = compress(Options::new().extreme(true), &original);
    assert!(is_sorted(&extreme));
    assert!(extreme == compress(Options::new().extreme(true).level(9), &original));
    assert!(
        compress(Options::new().level(0).extreme(true), &original) == huff::compress(&original)
    );
    for level in samples::DISTINCT_LEVELS {
        assert!(!is_sorted(&compress(Options::new().level(level), &original)), "level {level}");
    }
}

#[test]
fn no_output_is_larger_than_without_it() {
    let text = samples::sentences(150_000);
    let originals = [
        Vec::new(),
        b"banana".to_vec(),
        vec![0; MIB],
        b"abcabd".repeat(50_000),
        samples::random(100_000),
        samples::f32s(30_000),
        samples::patchwork(200_000, 1),
        [&text[..], &text[..70_000], &samples::text(20_000)].concat(),
        text.clone(),
    ];
    let records = records::KINDS.map(|(name, _)| records::of_kind(name, 300));
    let base = Base::new(text[..40_000].to_vec()).unwrap();
    for (number, original) in originals.iter().chain(&records).enumerate() {
        for options in [
            Options::new().level(1),
            Options::new().level(6).chunk_size(64 << 10).long(MIB),
            Options::new().level(6).patch_from(base.clone()),
            Options::new().level(9),
        ] {
            let extreme = compress(options.clone().extreme(true), original);
            assert!(
                extreme.len() <= compress(options.clone(), original).len(),
                "{number} {options:?}"
            );
            assert!(decompress(options, &extreme).unwrap() == *original);
        }
    }
}

#[test]
fn words_that_repeat_too_seldom_for_a_sample_are_sorted() {
    let mut rng = fastrand::Rng::with_seed(1);
    let mut spell = || Vec::from_iter((0..rng.usize(3..12)).map(|_| rng.lowercase() as u8));
    let words = Vec::from_iter((0..600).map(|_| [spell(), vec![b' ']].concat()));
    for count in [30_000, 60_000] {
        let text = Vec::from_iter((0..count).flat_map(|_| rng.choice(&words).unwrap().clone()));
        assert!(is_sorted(&compress(Options::new().extreme(true), &text)), "{count} words");
    }
}

#[test]
fn the_output_depends_on_neither_the_kernel_nor_the_threads() {
    let original = samples::sentences(300_000);
    let options = Options::new().extreme(true).chunk_size(100_000);
    assert!(is_sorted(&assert_kernels_agree(options.clone(), &original)));
    assert_writers_agree(options, &original, 7777);
}

#[test]
fn the_memory_for_a_thread_counts_the_sort() {
    let memory = |is_extreme| Options::new().level(9).extreme(is_extreme).memory_to_compress(MIB);
    assert!(memory(true) >= memory(false) + 5 * MIB);
}
