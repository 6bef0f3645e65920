//! A higher level is never much larger than a lower one.

use fastrand::Rng;

use crate::{
    checks::check_at,
    coders::compress_at,
    samples::{DISTINCT_LEVELS, prose},
    size_table::ROWS,
};

/// A level may exceed the smallest size below it by this `percent` of that, plus these `bytes`.
#[derive(Clone, Copy)]
struct Margin {
    percent: usize,
    bytes: usize,
}

/// `sizes` has rising levels, each with its size. The first is held against the original's length.
#[track_caller]
fn assert_within(
    margin: Margin,
    name: &str,
    original_len: usize,
    sizes: impl IntoIterator<Item = (u32, usize)>,
) {
    let mut least = original_len;
    for (level, size) in sizes {
        let allowed = least + least * margin.percent / 100 + margin.bytes;
        assert!(size <= allowed, "{name} grows from {least} to {size} at level {level}");
        least = least.min(size);
    }
}

#[test]
fn no_level_is_much_larger_than_a_lower_one() {
    for row in ROWS.iter() {
        let sizes = DISTINCT_LEVELS.into_iter().zip(row.sizes);
        assert_within(Margin { percent: 3, bytes: 0 }, row.name, row.original_len, sizes);
    }

    for (name, text) in regular_texts() {
        let levels = [1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 12, 14, 16];
        let sizes = levels.map(|level| (level, compress_at(level, text.as_bytes()).len()));
        assert_within(Margin { percent: 10, bytes: text.len() / 500 }, name, text.len(), sizes);
    }

    let log = log(2000);
    let sizes = [5, 6, 7, 8, 9, 10, 12, 14, 16].map(|level| (level, check_at(level, &log)));
    assert_within(Margin { percent: 5, bytes: 0 }, "a log", log.len(), sizes);

    let rng = &mut Rng::with_seed(1);
    for (name, text, percent) in [("hashes", hashes(rng), 1), ("bits", repeated_bits(rng), 10)] {
        let levels = [5, 6, 7, 8, 9, 10, 12];
        let sizes = levels.map(|level| (level, compress_at(level, text.as_bytes()).len()));
        assert_within(Margin { percent, bytes: 0 }, name, text.len(), sizes);
    }
}

/// Texts that follow a simple rule, with their names.
fn regular_texts() -> [(&'static str, String); 4] {
    let mut rng = Rng::with_seed(1);
    let mut y = 1000;
    let read_name = |index: u32| {
        y += 15 * u32::from(rng.u8(..100) < 3);
        format!("M07:12:FLOWCELL:2:{}:{}:{y}\n", 1101 + index / 20_000, rng.u32(1000..32_000))
    };
    let thue_morse = |index: u32| if index.count_ones().is_multiple_of(2) { 'a' } else { 'b' };
    [
        ("ids", (5_000_000..5_030_000).map(|id| format!("id={id};\n")).collect()),
        ("numbers", (100_000..130_000).map(|number| format!("{number}\n")).collect()),
        ("names of reads", (0..30_000).map(read_name).collect()),
        ("the Thue-Morse word", (0..1 << 19).map(thue_morse).collect()),
    ]
}

/// Long lines of a few kinds, which differ in a few numbers.
fn log(lines: usize) -> Vec<u8> {
    let mut rng = Rng::with_seed(1);
    let words = prose(2000);
    let mut time = 100_000;
    let mut log = Vec::new();
    for _ in 0..lines {
        time += rng.u32(..3);
        let start = format!("\n[{time}] ").into_bytes();
        let kind = &words[rng.usize(..6) * 300..];
        let part = format!("[{}]", rng.u8(..50)).into_bytes();
        log.extend([&start, &kind[..70], &part, &kind[70..130], &part, &kind[130..190]].concat());
    }
    log
}

/// Rows of an offset, a length and a random hash.
fn hashes(rng: &mut Rng) -> String {
    let mut rows = String::new();
    let mut offset = 0;
    for _ in 0..8000 {
        let len = rng.u32(20_000..45_000);
        rows += &format!("ROW,N,1,{offset},{len},{:032X}{:08X}\n", rng.u128(..), rng.u32(..));
        offset += len;
    }
    rows
}

/// Thirteen copies of a table of random bits.
fn repeated_bits(rng: &mut Rng) -> String {
    let row = |_| Vec::from_iter((0..30).map(|_| rng.u8(..2).to_string())).join(",") + "\n";
    String::from_iter((0..5000).map(row)).repeat(13)
}
