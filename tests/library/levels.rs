//! Levels 1 to 19, which look for matches.

use std::io::Cursor;

use huff::{
    BlockKind, Compressor, Decompressor, Lane, Options, SeekableDecoder, Table,
    huffman::Frequencies,
};
use proptest::prelude::*;

use crate::{
    checks::{assert_writers_agree, blocks, check_at, read_at},
    coders::{compress, compress_at, decompress},
    samples::{MIB, bf16s, patchwork, prose, random, signal, text, with_counts},
};

/// One for each parser and number of hash tables, and a few more.
const LEVELS: [u32; 9] = [1, 2, 3, 5, 7, 9, 12, 16, 19];

#[test]
fn higher_levels_are_smaller_and_stop_at_nineteen() {
    let original = prose(300_000);
    let sizes = [0, 1, 3, 6, 9, 15, 19].map(|level| check_at(level, &original));
    assert!(sizes.is_sorted_by(|a, b| a > b), "{sizes:?}");
    assert!(compress_at(u32::MAX, &original) == compress_at(19, &original));
    assert!(compress_at(0, &original) == huff::compress(&original));
}

#[test]
fn every_short_length() {
    let source = b"abcabcabd".repeat(20);
    for level in LEVELS {
        for len in 0..=source.len() {
            check_at(level, &source[..len]);
        }
    }
}

#[test]
fn a_match_may_span_a_whole_chunk() {
    let ends = random(200);
    let original = [&ends[..], &vec![0; MIB - 400], &ends, &ends, &ends].concat();
    for level in LEVELS {
        assert!(check_at(level, &original) < 800, "level {level}");
    }
}

#[test]
fn awkward_inputs_come_back() {
    let mut word = b"a".to_vec();
    let mut longer = b"ab".to_vec();
    while longer.len() < 40_000 {
        (word, longer) = (longer.clone(), [longer, word].concat());
    }
    let periods = (1..70).flat_map(|period| random(period).repeat(700 / period)).collect();
    for original in [longer, periods, with_counts([20_000, 20_000]), with_counts([40_000, 100])] {
        for level in LEVELS {
            check_at(level, &original);
        }
    }
}

#[test]
fn no_level_is_larger_than_level_zero() {
    let bases = with_counts([20_000; 4]);
    for original in [random(70_000), bases, text(70_000), bf16s(40_000), signal(30_000, 1, 2, 90.0)]
    {
        let plain = huff::compress(&original).len();
        for level in LEVELS {
            assert!(compress_at(level, &original).len() <= plain, "level {level}");
        }
    }
}

#[test]
fn matches_are_found_in_planes() {
    let times = (0..100_000u64).map(|index| 1_700_000_000_000_000_000 + 1_000_003 * index);
    let original: Vec<_> = times.flat_map(u64::to_le_bytes).collect();
    assert!(check_at(3, &original) < original.len() / 100);
    let packed = compress_at(3, &original);
    assert!(blocks(&packed).iter().all(|block| block.transform.is_some() && block.lane.is_some()));
}

#[test]
fn a_level_takes_planes_or_matches_as_the_numbers_suit() {
    let mut rng = fastrand::Rng::with_seed(1);
    let prices = (0..40_000).flat_map(|_| (f64::from(rng.u32(9000..9500)) / 100.0).to_le_bytes());
    // The same header at a regular pace must not fill the sample that decides.
    let weights = bf16s(150_000);
    let pages = weights.chunks(30 << 10).flat_map(|page| [&text(2 << 10), page].concat());
    for (original, has_planes) in [(Vec::from_iter(prices), false), (pages.collect(), true)] {
        let uses_planes = |packed: &[u8]| blocks(packed)[0].transform.is_some();
        let plain = huff::compress(&original);
        let packed = compress_at(3, &original);
        assert_eq!((uses_planes(&plain), uses_planes(&packed)), (true, has_planes));
        assert!(packed.len() <= plain.len());
    }
}

#[test]
fn a_misleading_sample_does_not_make_a_level_larger_than_level_zero() {
    // Wherever a sample lies, some of these put stretches of prices among the weights there.
    for seed in 0..24 {
        let mut rng = fastrand::Rng::with_seed(seed);
        let mut original = bf16s(70_000);
        for stretch in original.chunks_mut(1024 << (seed % 4)) {
            let count = if rng.u8(..4) == 0 { usize::MAX } else { 0 };
            for price in stretch.as_chunks_mut().0.iter_mut().take(count) {
                *price = (f64::from(rng.u32(9000..9050)) / 100.0).to_le_bytes();
            }
        }
        let plain = huff::compress(&original).len();
        for level in [1, 3, 9] {
            assert!(compress_at(level, &original).len() <= plain, "seed {seed}, level {level}");
        }
    }
}

#[test]
fn every_way_of_writing_and_reading_agrees() {
    let original = prose(2 * MIB + 5000);
    let options = Options::new().level(1);
    let packed = assert_writers_agree(options.clone(), &original, original.len());
    for threads in [1, 3] {
        let mut restored = Vec::new();
        let mut decompressor = Decompressor::new(options.clone().threads(threads));
        decompressor.decompress_stream(&packed[..], &mut restored).unwrap();
        assert!(restored == original);
    }
    let mut decoder = SeekableDecoder::new(Cursor::new(packed)).unwrap();
    let start = 2 * MIB - 100;
    assert_eq!(read_at(&mut decoder, start, 200).unwrap(), original[start..][..200]);
}

#[test]
fn a_used_compressor_writes_what_a_new_one_does() {
    for level in LEVELS {
        let mut compressor = Compressor::new(Options::new().level(level));
        let mut packed = vec![];
        for original in [prose(60_000), patchwork(9000, 2), prose(300), prose(60_000)] {
            compressor.compress(&original, &mut packed);
            assert!(packed == compress_at(level, &original), "level {level}");
        }
    }
}

#[test]
fn a_shared_table_codes_the_literals() {
    let options =
        Options::new().level(3).table(Table::new(&Frequencies::of_bytes(&text(MIB))).unwrap());
    let original = text(200).repeat(3);
    let packed = compress(options.clone(), &original);
    let last = blocks(&packed).pop().unwrap();
    assert!(last.lane == Some(Lane::Literals) && matches!(last.kind, BlockKind::Shared(_)));
    assert_eq!(decompress(options, &packed).unwrap(), original);
}

#[test]
fn only_level_zero_writes_version_one_and_both_can_be_joined() {
    let original = prose(5000);
    let streams = [0, 1, 0, 19].map(|level| compress_at(level, &original));
    assert_eq!(streams.each_ref().map(|stream| stream[4]), [1, 2, 1, 2]);
    assert!(huff::decompress(&streams.concat()).unwrap() == original.repeat(4));
}

#[test]
fn copies_far_apart_come_to_one() {
    let original = random(1_900_000).repeat(4);
    let packed = compress_at(9, &original);
    assert!(packed.len() < 1_901_000, "{}", packed.len());
    assert!(huff::decompress(&packed).unwrap() == original);
}

#[test]
fn chunks_have_the_size_of_their_level_or_the_one_that_is_asked_for() {
    let chunks = |options: Options| {
        let packed = compress(options, &vec![7; 16 * MIB]);
        blocks(&packed).last().unwrap().chunk + 1
    };
    let at = |level| Options::new().level(level);
    assert_eq!([0, 1, 2, 6, 7].map(at).map(chunks), [16, 8, 4, 4, 2]);
    let sizes = [0, 3 * MIB, usize::MAX];
    assert_eq!(sizes.map(|size| chunks(at(1).chunk_size(size))), [256, 6, 2]);
    assert_eq!(sizes.map(|size| chunks(at(0).chunk_size(size))), [256, 16, 16]);
}

#[test]
fn a_copy_of_incompressible_bytes_is_found_wherever_it_lies() {
    let mut rng = fastrand::Rng::with_seed(1);
    for len in [20_000, 33_333, 70_001, 150_000, 400_009, 800_000] {
        let [before, between] = [(); 2].map(|()| random(rng.usize(..200_000)));
        let once = [prose(5000), before, random(len), between].concat();
        let twice = [&once[..], &random(len), &prose(3000)].concat();
        for level in 1..=5 {
            let size = check_at(level, &twice);
            assert!(size < once.len() + 3000, "{len} bytes at level {level}: {size}");
        }
    }
}

#[test]
fn a_small_chunk_recovers_from_a_stuck_optimal_parse() {
    for count in [4000, 8000] {
        let original: String = (100_000..).take(count).map(|line| format!("{line}\n")).collect();
        let lazy = compress_at(6, original.as_bytes()).len();
        for level in [7, 9, 11] {
            assert!(check_at(level, original.as_bytes()) <= lazy, "{count} lines at {level}");
        }
    }
}

#[test]
fn from_ten_on_each_odd_level_is_the_one_below() {
    let original = [prose(40_000), patchwork(9000, 1)].concat();
    for level in [10, 12, 14, 16, 18] {
        assert!(compress_at(level, &original) == compress_at(level + 1, &original), "{level}");
    }
}

proptest! {
    #![proptest_config(crate::seeded(150))]

    #[test]
    fn any_patchwork(level in proptest::sample::select(&crate::samples::DISTINCT_LEVELS[1..]), len in 0..40_000usize, seed: u64) {
        let original = patchwork(len, seed);
        prop_assert!(check_at(level, &original) <= huff::compress(&original).len());
    }
}
