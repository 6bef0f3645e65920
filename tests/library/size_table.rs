//! The size of each input at each level, so that a change to the encoder shows its cost in the diff.
//!
//! To rewrite the table: `HUFF_REWRITE_SIZES=1 cargo test --test library size_table`

use std::{env, fs, sync::LazyLock, thread};

use fastrand::Rng;

use crate::{
    coders::compress_at,
    records::of_kind,
    samples::{DISTINCT_LEVELS, MIB, bf16s, f32s, patchwork, prose, random, signal, with_counts},
};

const TABLE: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/library/sizes.txt");

fn inputs() -> Vec<(&'static str, Vec<u8>)> {
    let mut rng = Rng::with_seed(1);
    let log = (0..4000).map(|line| {
        let path = rng.u32(..40);
        let status = [200, 200, 304, 404][rng.usize(..4)];
        format!("{} GET /page/{path} {status} {}\n", 1_700_000_000 + line / 3, rng.u32(..9000))
    });
    let log = String::from_iter(log).into_bytes();
    let ids = String::from_iter((5_000_000..5_020_000).map(|id| format!("id={id};\n")));
    let times = (0..20_000u64).flat_map(|index| (index * 1_000_003 + (1 << 60)).to_le_bytes());
    // Long stretches repeat, which keeps the high levels quick.
    let words = prose(90_000);
    let weights = f32s(MIB / 32);
    let mixture = [
        of_kind("access log", 3000),
        words.repeat(40),
        of_kind("commas", 8000),
        signal(50_000, 2, 2, 90.0),
        of_kind("JSON Lines", 3000),
    ];
    vec![
        ("prose-300", prose(300)),
        ("prose-4k", prose(4000)),
        ("prose-40k", prose(40_000)),
        ("prose", prose(200_000)),
        ("log", log),
        ("ids", ids.into_bytes()),
        ("bases", with_counts([20_000; 4])),
        ("patchwork", patchwork(150_000, 1)),
        ("random-twice", random(150_000).repeat(2)),
        ("bf16", bf16s(70_000)),
        ("audio", signal(35_000, 2, 2, 90.0)),
        ("times", times.collect()),
        ("text+array", [&words.repeat(24)[..2 * MIB], &bf16s(MIB / 8)].concat()),
        ("arrays+text", [weights.repeat(8), words.repeat(12), bf16s(70_000)].concat()),
        ("csv", of_kind("commas", 6000)),
        ("json", of_kind("JSON Lines", 3000)),
        ("dump", of_kind("pg_dump", 6000)),
        ("mixture", mixture.concat()),
    ]
}

/// One input's line of the table.
pub struct Row {
    pub name: &'static str,
    pub original_len: usize,
    /// In the order of [`DISTINCT_LEVELS`].
    pub sizes: [usize; DISTINCT_LEVELS.len()],
}

/// The sizes that the encoder gives. They take long to compute, so two tests share them.
pub static ROWS: LazyLock<Vec<Row>> = LazyLock::new(|| {
    let measure = |name, original: Vec<u8>| {
        let sizes = DISTINCT_LEVELS.map(|level| compress_at(level, &original).len());
        Row { name, original_len: original.len(), sizes }
    };
    thread::scope(|scope| {
        let mut threads = Vec::new();
        for (name, original) in inputs() {
            threads.push(scope.spawn(move || measure(name, original)));
        }
        threads.into_iter().map(|thread| thread.join().unwrap()).collect()
    })
});

#[test]
fn sizes_are_those_of_the_table() {
    let levels = DISTINCT_LEVELS.map(|level| format!("{:>8}", format!("-{level}"))).concat();
    let mut found = format!("{:<13}{:>8}{levels}\n", "input", "bytes");
    for row in ROWS.iter() {
        let sizes = row.sizes.map(|size| format!("{size:>8}")).concat();
        found += &format!("{:<13}{:>8}{sizes}\n", row.name, row.original_len);
    }
    if env::var_os("HUFF_REWRITE_SIZES").is_some() {
        fs::write(TABLE, &found).unwrap();
    }
    let expected = fs::read_to_string(TABLE).unwrap();
    for (found, expected) in found.lines().zip(expected.lines()) {
        assert_eq!(found, expected, "if this is meant, set HUFF_REWRITE_SIZES=1");
    }
    assert_eq!(found.lines().count(), expected.lines().count());
}
