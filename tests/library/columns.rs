//! Records are coded in columns, and come back exactly.

use std::io::{Cursor, Read, Write};

use fastrand::Rng;
use huff::{Columns, Decoder, Decompressor, Encoder, Options, SeekableDecoder, decompress};
use proptest::{collection::vec, prelude::*};

use crate::{
    checks::{assert_kernels_agree, assert_writers_agree, blocks, read_at},
    coders::compress,
    records::{KINDS, awkward, of_kind},
    samples::{self, seeded},
};

fn at(level: u32, columns: Columns) -> Options {
    Options::new().level(level).columns(columns)
}

fn chunks_with_columns(packed: &[u8]) -> usize {
    let in_sections = blocks(packed).into_iter().filter(|block| block.section.is_some());
    let mut chunks = Vec::from_iter(in_sections.map(|block| block.chunk));
    chunks.dedup();
    chunks.len()
}

fn each_kind(rows: usize) -> [(&'static str, Vec<u8>); KINDS.len()] {
    KINDS.map(|(name, generate)| (name, generate(&mut Rng::with_seed(1), rows)))
}

/// Every kernel must write the same bytes, and read them. Returns whether they have columns.
fn round_trip(level: u32, original: &[u8]) -> bool {
    chunks_with_columns(&assert_kernels_agree(at(level, Columns::On), original)) > 0
}

#[test]
fn each_kind_of_record_saves_a_tenth_at_level_6() {
    let mut misses = Vec::new();
    for (name, original) in each_kind(3000) {
        let packed = compress(Options::new().level(6), &original);
        let plain = compress(at(6, Columns::Off), &original);
        assert!(decompress(&packed).unwrap() == original, "{name}");
        if chunks_with_columns(&packed) != 1 || 10 * packed.len() > 9 * plain.len() {
            misses.push((name, packed.len(), plain.len()));
        }
    }
    assert_eq!(misses, []);
}

#[test]
fn one_table_is_about_as_small_in_every_syntax() {
    let size = |name| compress(Options::new().level(6), &of_kind(name, 5000)).len();
    let with_tabs = size("tabs");
    for (name, percent) in [
        ("Hive", 101),
        ("unit separators", 101),
        ("carets", 101),
        ("XML elements", 105),
        ("XML attributes", 105),
        ("key=value", 105),
        ("fields within fields", 105),
        ("fixed width", 125),
    ] {
        assert!(100 * size(name) <= percent * with_tabs, "{name}: {} for {with_tabs}", size(name));
    }
}

#[test]
fn levels_up_to_4_use_no_columns_unasked() {
    for (name, original) in each_kind(500) {
        for level in 0..=4 {
            let packed = compress(Options::new().level(level), &original);
            assert_eq!(chunks_with_columns(&packed), 0, "{name}, level {level}");
            assert!(
                packed == compress(at(level, Columns::Off), &original),
                "{name}, level {level}"
            );
        }
    }
}

#[test]
fn the_setting_and_the_level_decide() {
    let original = KINDS[0].1(&mut Rng::with_seed(1), 400);
    for level in crate::samples::DISTINCT_LEVELS {
        for (columns, is_used) in
            [(Columns::Off, false), (Columns::Auto, level >= 5), (Columns::On, level >= 1)]
        {
            let packed = compress(at(level, columns), &original);
            assert_eq!(chunks_with_columns(&packed), is_used.into(), "{columns:?}, level {level}");
            assert!(decompress(&packed).unwrap() == original, "{columns:?}, level {level}");
        }
    }
}

#[test]
fn bytes_without_records_get_no_columns() {
    for original in [samples::prose(50_000), samples::random(50_000), samples::f32s(12_000)] {
        assert!(
            compress(at(6, Columns::Auto), &original) == compress(at(6, Columns::Off), &original)
        );
    }
}

#[test]
fn records_may_be_cut_at_any_place() {
    for (name, records) in each_kind(80) {
        // More bytes than a record of any kind has.
        let with_columns = (0..200).filter(|&cut| {
            let original = &records[cut..records.len() - cut];
            let packed = compress(at(1, Columns::On), original);
            assert!(decompress(&packed).unwrap() == original, "{name}, cut by {cut}");
            chunks_with_columns(&packed) > 0
        });
        let count = with_columns.count();
        assert!(count >= 100, "{name} has columns after only {count} cuts");
    }
}

#[test]
fn awkward_values_come_back_exactly() {
    const CASES: u64 = 200;
    let with_columns = (0..CASES).filter(|&seed| {
        println!("seed {seed}");
        round_trip(1 + seed as u32 % 6, &awkward(&mut Rng::with_seed(seed)))
    });
    // Otherwise this would prove little about columns.
    let count = with_columns.count() as u64;
    assert!(count > CASES / 2, "only {count} cases have columns");
}

proptest! {
    #![proptest_config(seeded(60))]

    #[test]
    fn arbitrary_bytes_come_back_exactly(
        seed: u64,
        bytes in vec(any::<u8>(), 0..1500),
        is_punctuation: bool,
    ) {
        const MARKS: &[u8] = b"0123456789.-,;|\t \n\r\"'\\<>=/:{}[]()@+a\0\xFF";
        let mark = |byte| if is_punctuation { MARKS[usize::from(byte) % MARKS.len()] } else { byte };
        let bytes = Vec::from_iter(bytes.into_iter().map(mark));
        round_trip(3, &bytes);

        // Among records, they reach the splitter that those call for.
        let rng = &mut Rng::with_seed(seed);
        let records = KINDS[rng.usize(..KINDS.len())].1(rng, 300);
        let (before, after) = records.split_at([0, rng.usize(..records.len()), records.len()][rng.usize(..3)]);
        round_trip(3, &[before, &bytes, after].concat());
    }
}

/// Records of every kind in turn, in chunks that begin and end anywhere.
fn many_chunks() -> (Options, Vec<u8>, Vec<u8>) {
    let original = each_kind(1500).map(|(_, records)| records).concat();
    let options = Options::new().level(6).chunk_size(64 << 10);
    let packed = compress(options.clone().threads(1), &original);
    assert!(chunks_with_columns(&packed) > original.len() / (128 << 10));
    (options, original, packed)
}

#[test]
fn threads_and_adapters_give_the_same_bytes() {
    let (options, original, packed) = many_chunks();
    assert!(assert_writers_agree(options, &original, 7001) == packed);

    let mut read = Vec::new();
    Decompressor::new(Options::new().threads(3)).decompress_stream(&packed[..], &mut read).unwrap();
    assert!(read == original);
    read.clear();
    Decoder::new(&packed[..]).read_to_end(&mut read).unwrap();
    assert!(read == original);
}

#[test]
fn a_flush_may_fall_inside_a_record() {
    let original = KINDS[0].1(&mut Rng::with_seed(1), 2000);
    let mut encoder = Encoder::with_options(Vec::new(), Options::new().level(6));
    for piece in original.chunks(original.len().div_ceil(5)) {
        encoder.write_all(piece).and_then(|()| encoder.flush()).unwrap();
    }
    let packed = encoder.finish().unwrap();
    assert_eq!(chunks_with_columns(&packed), 5);
    assert!(decompress(&packed).unwrap() == original);
}

#[test]
fn a_seekable_decoder_reads_anywhere() {
    let (_, original, packed) = many_chunks();
    let mut decoder = SeekableDecoder::new(Cursor::new(packed)).unwrap();
    let mut rng = Rng::with_seed(1);
    for _ in 0..60 {
        let start = rng.usize(..original.len());
        let len = rng.usize(..100_000).min(original.len() - start);
        assert!(
            read_at(&mut decoder, start, len).unwrap() == original[start..][..len],
            "at {start}"
        );
    }
}

#[test]
fn an_id_costs_little_beside_a_code_of_thousands_of_values_that_tells_it() {
    let mut rng = Rng::with_seed(1);
    let mut airport = |_| (String::from_iter([(); 4].map(|()| rng.uppercase())), rng.u32(..90_000));
    let airports = Vec::from_iter((0..3000).map(&mut airport));
    let routes = Vec::from_iter((0..40_000).map(|_| (rng.usize(..3000), rng.u8(..9))));
    let size = |line: fn(&str, u32, u8) -> String| {
        let lines = routes.iter().map(|&(to, stops)| line(&airports[to].0, airports[to].1, stops));
        compress(at(6, Columns::On), String::from_iter(lines).as_bytes()).len()
    };
    let without = size(|code, _, stops| format!("R,{code},Y,{stops}\n"));
    let after = size(|code, id, stops| format!("R,{code},{id},Y,{stops}\n"));
    let before = size(|code, id, stops| format!("R,{id},{code},Y,{stops}\n"));
    // Each id is stored once, in under four bytes. An index for each row would take 60,000.
    assert!(after.max(before) < without + 4 * 3000, "{after} and {before} for {without}");
}

#[test]
fn a_column_keeps_its_partner_wherever_the_first_and_the_last_record_are_cut() {
    let forms: [fn(u64, u64) -> String; 3] = [
        |start, end| format!("{{\"start\":{start},\"by\":\"sensor\",\"end\":{end}}}\n"),
        |start, end| format!("{{\n \"start\": {start},\n \"end\": {end}\n}},\n"),
        |start, end| format!("start={start} by=sensor end={end}\n"),
    ];
    for form in forms {
        let mut rng = Rng::with_seed(1);
        let starts = (0..2000).map(|_| rng.u64(1 << 31..1 << 32));
        let text = String::from_iter(starts.map(|start| form(start, start + start % 2)));
        for cut in (0..60).step_by(3) {
            for part in [&text[cut..], &text[..text.len() - cut], &text[cut..text.len() - 2 * cut]]
            {
                // A start takes four bytes, and its end one bit.
                let size = compress(at(6, Columns::On), part.as_bytes()).len();
                assert!(size < 2000 * 5, "{size} with {cut} cut off {}", form(0, 0));
            }
        }
    }
}
