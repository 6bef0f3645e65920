//! `--columns`, alone and with other flags, and columns in `huff list --blocks`.

use std::{
    collections::BTreeMap,
    io::{Read, Write},
    process::Stdio,
    sync::mpsc,
    thread,
};

use huff::{Columns, Decoder, Inspector, Options};
use predicates::str::contains;
use serde_json::{Value, json};

use crate::{
    coders::compress,
    samples::prose,
    sandbox::{PATIENCE, Sandbox},
};

const CHUNK: usize = 64 << 10;

/// `len` bytes of a table of a rising time, one of a few words and a random number.
fn table(len: usize) -> Vec<u8> {
    let (mut random, mut time, mut bytes) =
        (fastrand::Rng::with_seed(1), 1_700_000_000, Vec::new());
    while bytes.len() < len {
        time += random.u32(..4);
        let city = ["Amsterdam", "Lima", "Nairobi", "Osaka"][random.usize(..4)];
        writeln!(bytes, "{time},{city},{}", random.u32(..1_000_000)).unwrap();
    }
    bytes.truncate(len);
    bytes
}

fn packed(original: &[u8], level: u32, columns: Columns) -> Vec<u8> {
    compress(Options::new().level(level).columns(columns), original)
}

fn has_columns(packed: &[u8]) -> bool {
    let mut found = false;
    let walked = Inspector::new(std::io::Cursor::new(packed)).for_each_block(|block| {
        found |= block.section.is_some();
        Ok::<_, huff::Error>(())
    });
    walked.unwrap();
    found
}

#[test]
fn each_spelling_picks_its_level_and_columns() {
    let original = table(40_000);
    let sandbox = Sandbox::with(&[("a", &original)]);
    for (flags, level, columns, is_split) in [
        ("--columns auto", 0, Columns::Auto, false),
        ("--columns off", 0, Columns::Off, false),
        ("-4", 4, Columns::Auto, false),
        ("-5", 5, Columns::Auto, true),
        ("--columns=auto -6", 6, Columns::Auto, true),
        ("-6 --columns off", 6, Columns::Off, false),
        ("--columns on", 3, Columns::On, true),
        ("--columns=on", 3, Columns::On, true),
        ("--columns on -1", 1, Columns::On, true),
        ("-1 --columns=on", 1, Columns::On, true),
        ("--columns on -10", 10, Columns::On, true),
        ("-0 --columns on -2", 2, Columns::On, true),
        ("--columns off --columns on", 3, Columns::On, true),
        ("--columns on -0 --columns off", 0, Columns::Off, false),
    ] {
        let expected = packed(&original, level, columns);
        assert_eq!(has_columns(&expected), is_split, "{flags}");
        assert!(sandbox.succeeds(&format!("compress -c {flags} a")) == expected, "{flags}");
        sandbox.pipe(&original, flags).success().stdout(expected.clone());
        sandbox.pipe(&expected, "-d").success().stdout(original.clone());
    }
    sandbox.succeeds("--columns on --chunk-size 8M a");
    sandbox.huff("--columns a").code(2).stderr(contains("auto, on, off"));
}

#[test]
fn level_0_is_wrong_usage_unless_decompressing() {
    let original = table(10_000);
    let (sandbox, file) = (Sandbox::with(&[("a", &original)]), packed(&original, 6, Columns::On));
    for flags in ["-0 --columns on", "--columns=on -0", "-6 --columns on -k0"] {
        for command in ["", "compress"] {
            let run = sandbox.huff(&format!("{command} {flags} a"));
            run.code(2).stderr(contains("--columns on needs a level from -1 up"));
        }
        for command in ["-d", "decompress", "-d --columns off"] {
            sandbox.pipe(&file, &format!("{command} {flags}")).success().stdout(original.clone());
        }
    }
    sandbox.pipe(&file, "decompress --columns off").success().stdout(original);
    assert_eq!(sandbox.contents(), "a");
}

#[test]
fn the_variable_counts_as_a_level_unless_it_is_0() {
    // Prose too, on which the levels differ.
    let original = [table(30_000), prose(30_000)].concat();
    let sandbox = Sandbox::with(&[("a", &original)]);
    let run = |variable, flags| {
        let mut command = sandbox.command(&format!("-c --columns on {flags} a"));
        command.env("HUFF_LEVEL", variable).output().unwrap()
    };
    let [first, third, ninth] = [1, 3, 9].map(|level| packed(&original, level, Columns::On));
    assert!(first != third && third != ninth && ninth != first);
    for (variable, flags, expected) in
        [("9", "", &ninth), ("0", "", &third), ("", "", &third), ("9", "-1", &first)]
    {
        assert!(run(variable, flags).stdout == *expected, "{variable} {flags}");
    }
    assert_eq!(run("9", "-0").status.code(), Some(2));
}

#[test]
fn a_column_is_listed_with_the_sum_of_its_blocks() {
    let split = packed(&table(40_000), 6, Columns::On);
    let plain = packed(&table(40_000), 6, Columns::Off);
    let joined = [&split[..], &plain, &split].concat();
    let sandbox = Sandbox::with(&[("a.huf", &joined), ("plain.huf", &plain)]);
    let listing = sandbox.json("list --json --blocks a.huf plain.huf");
    assert_eq!(listing[1]["columns"], json!([]));
    assert_eq!(sandbox.json("list --json a.huf")[0].get("columns"), None);

    let place = |item: &Value| (item["chunk"].as_u64().unwrap(), item["column"].as_u64());
    let size = |item: &Value| item["compressed_size"].as_u64().unwrap();
    let mut sums = BTreeMap::new();
    for block in listing[0]["blocks"].as_array().unwrap() {
        assert_eq!(block["section"].is_null(), block["chunk"] == 1);
        if let Some(section) = block["section"].as_str() {
            assert_eq!(block["column"].is_null(), section == "skeleton");
            *sums.entry(place(block)).or_default() += size(block);
        }
    }
    let columns = listing[0]["columns"].as_array().unwrap();
    assert_eq!(columns.len(), sums.len());
    assert_eq!(BTreeMap::from_iter(columns.iter().map(|item| (place(item), size(item)))), sums);
    let codings: Vec<_> = columns.iter().map(|item| item["coding"].as_str()).collect();
    assert_eq!(codings, [Some("delta"), Some("dictionary"), Some("number"), None].repeat(2));
    assert_eq!(columns.iter().max_by_key(|item| size(item)).unwrap()["column"], 2);
}

/// The table that ends the listing of `file`: size, share, field, coding and first value.
fn fields(file: &[u8], status: i32) -> Vec<Vec<String>> {
    let sandbox = Sandbox::with(&[]);
    let run = sandbox.pipe(file, "list --blocks").code(status);
    let listing = str::from_utf8(&run.get_output().stdout).unwrap();
    let cells = |line: &str| {
        line.split("  ").map(str::trim).filter(|cell| !cell.is_empty()).map(String::from).collect()
    };
    listing.split_once("first value\n").unwrap().1.lines().map(cells).collect()
}

fn cells(rows: &[Vec<String>], index: usize) -> Vec<&str> {
    rows.iter().map(|row| row.get(index).map_or("", String::as_str)).collect()
}

/// A stream with one chunk of lines in columns.
fn lines(line: impl Fn(&mut fastrand::Rng) -> String) -> Vec<u8> {
    let mut random = fastrand::Rng::with_seed(1);
    packed(
        String::from_iter((0..1000).map(|_| line(&mut random) + "\n")).as_bytes(),
        6,
        Columns::On,
    )
}

#[test]
fn fields_are_summed_over_chunks_that_number_them_differently() {
    let varying = lines(|random| format!("{},{},end", random.u8(..9), random.u32(..)));
    let constant = lines(|random| format!("7,{},end", random.u32(..)));
    let file = [varying, constant].concat();
    let sandbox = Sandbox::with(&[("a.huf", &file)]);
    let listing = sandbox.json("list --json --blocks a.huf");
    let columns = listing[0]["columns"].as_array().unwrap();
    let sizes =
        Vec::from_iter(columns.iter().map(|item| item["compressed_size"].as_u64().unwrap()));
    let [digit, wide, skeleton, wide_again, skeleton_again] = sizes[..] else {
        panic!("{sizes:?}")
    };
    let sums = [wide + wide_again, digit, skeleton + skeleton_again];

    let rows = fields(&file, 0);
    assert_eq!(cells(&rows, 2), ["2 of 3", "1 of 3", "skeleton"]);
    assert_eq!(cells(&rows, 0), sums.map(|sum| sum.to_string()));
    let shares = sums.map(|sum| format!("{:.2}%", 100.0 * sum as f64 / file.len() as f64));
    assert_eq!(cells(&rows, 1), shares);
    let text = String::from_utf8(huff::decompress(&file).unwrap()).unwrap();
    let first = Vec::from_iter(text.split(',').take(2));
    assert_eq!(cells(&rows, 4), [first[1], first[0], ""]);
    assert_eq!(sandbox.succeeds("list --blocks a.huf").split(|&byte| byte == b'\n').count(), 7);
}

#[test]
fn different_records_keep_their_own_fields() {
    let file = [
        lines(|random| format!("a,\"b,c\",{}", random.u32(..))),
        lines(|random| format!("a\tb\t{}\tc", random.u32(..1 << 24))),
        lines(|random| format!("{{\"kind\":\"a\",\"user id\":{}}}", random.u16(..))),
        lines(|random| format!("job done pid={} ok", random.u8(..))),
    ];
    let expected = ["3 of 3", "3 of 4", "after \"user id\":", "after pid=", "skeleton"];
    assert_eq!(cells(&fields(&file.concat(), 0), 2), expected);
}

#[test]
fn a_first_value_is_escaped_and_shortened() {
    let header = format!("\x1b[2Jtime,a{},id\n", "é".repeat(30));
    let rows = fields(&packed(&[header.as_bytes(), &table(40_000)].concat(), 6, Columns::On), 0);
    let values = BTreeMap::from_iter(cells(&rows, 2).into_iter().zip(cells(&rows, 4)));
    assert_eq!(values["1 of 3"], r"\x1b[2Jtime");
    assert_eq!(values["2 of 3"], format!("a{}...", "é".repeat(15)));
}

#[test]
fn small_fields_are_summed_in_one_row() {
    let file = lines(|random| {
        let pairs = (0..60u8).map(|key| [b'a' + key / 8, b'a' + key % 8].map(char::from));
        let pairs = pairs.map(|[a, b]| format!("\"{a}{b}\":{}", random.u8(..)));
        format!("{{{}}}", Vec::from_iter(pairs).join(","))
    });
    let rows = fields(&file, 0);
    assert_eq!((rows.len(), &rows[40][2][..]), (41, "smaller fields, summed"));
    let listing = Sandbox::with(&[("a.huf", &file)]).json("list --json --blocks a.huf");
    let blocks = listing[0]["blocks"].as_array().unwrap();
    let total: u64 = blocks.iter().map(|block| block["compressed_size"].as_u64().unwrap()).sum();
    assert_eq!(rows.iter().map(|row| row[0].parse::<u64>().unwrap()).sum::<u64>(), total);
}

#[test]
fn a_damaged_chunk_is_listed_without_first_values() {
    let sound = lines(|random| format!("a,{}", random.u32(..)));
    let mut damaged = sound.clone();
    damaged[sound.len() / 2] ^= 1;
    let rows = fields(&[&sound[..], &damaged].concat(), 0);
    assert_eq!(cells(&rows, 2), ["2 of 2", "column 0, not decoded", "skeleton"]);
    assert_eq!((&rows[0][0], rows[0].len(), rows[1].len()), (&rows[1][0], 5, 4));

    let listing = Sandbox::with(&[("a.huf", &sound)]).json("list --json --blocks a.huf");
    damaged[listing[0]["blocks"][0]["offset"].as_u64().unwrap() as usize] = 0xFF;
    assert_eq!(cells(&fields(&[sound, damaged].concat(), 1), 2), ["2 of 2", "skeleton"]);
}

#[test]
fn json_stays_valid_when_a_chunk_with_columns_is_malformed() {
    let sound = packed(&table(40_000), 6, Columns::On);
    let sandbox = Sandbox::with(&[("a.huf", &sound)]);
    let offset = sandbox.json("list --json --blocks a.huf")[0]["blocks"][0]["offset"].as_u64();
    let mut damaged = sound.clone();
    damaged[offset.unwrap() as usize] = 0xFF;
    let run = sandbox.pipe(&[sound, damaged].concat(), "list --json --blocks - a.huf").code(1);
    let listing: Value = serde_json::from_slice(&run.get_output().stdout).unwrap();
    assert_eq!(listing[1]["columns"][0]["coding"], "delta");
}

#[test]
fn threads_and_ranges_work_on_chunks_that_end_inside_a_record() {
    let original = table(5 * CHUNK);
    let sandbox = Sandbox::with(&[("a", &original)]);
    for flags in ["--columns on --chunk-size 64K", "--rsyncable --chunk-size 64K --columns on"] {
        sandbox.succeeds(&format!("-f -T1 {flags} a"));
        let file = sandbox.read("a.huf");
        assert!(has_columns(&file), "{flags}");
        sandbox.pipe(&original, &format!("{flags} -T3")).success().stdout(file);
        for threads in [1, 3] {
            assert!(sandbox.succeeds(&format!("-dc -T{threads} a.huf")) == original);
            let part = sandbox.succeeds(&format!("-dc -T{threads} --range 65000:70000 a.huf"));
            assert!(part == original[65_000..135_000], "{flags}");
        }
    }
}

#[test]
fn salvage_loses_only_the_damaged_chunk() {
    let mut original = table(3 * CHUNK);
    let sandbox = Sandbox::with(&[("a", &original)]);
    let mut file = sandbox.succeeds("-c --columns on --chunk-size 64K a");
    assert!(has_columns(&file));
    let middle = file.len() / 2;
    file[middle] ^= 4;
    // Each chunk ends with its last whole line.
    let end = |start: usize| {
        start + original[start..][..CHUNK].iter().rposition(|&byte| byte == b'\n').unwrap() + 1
    };
    let lost = end(0)..end(end(0));
    let totals = format!("{} bytes recovered, {} lost", 3 * CHUNK - lost.len(), lost.len());
    original[lost].fill(0);
    sandbox.pipe(&file, "-d --salvage").code(1).stderr(contains(totals)).stdout(original);
}

#[test]
fn an_edit_leaves_the_end_of_an_rsyncable_file_as_it_was() {
    let original = table(8 * CHUNK);
    let edited = [b"1,Quito,2\n", &original[..]].concat();
    let sandbox = Sandbox::with(&[("a", &original), ("b", &edited)]);
    let [before, after] = ["a", "b"]
        .map(|name| sandbox.succeeds(&format!("-6c --rsyncable --chunk-size 64K {name}")));
    assert!(has_columns(&before) && before != after);
    assert!(after.ends_with(&before[before.len() / 2..]));
}

#[test]
fn waiting_records_are_flushed_in_columns() {
    let (sandbox, original) = (Sandbox::with(&[]), table(30_000));
    let mut command = sandbox.command("--flush-timeout 50 --columns on");
    let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    let (mut stdin, mut stdout) = (child.stdin.take().unwrap(), child.stdout.take().unwrap());
    let (sender, pieces) = mpsc::channel();
    thread::spawn(move || {
        let mut piece = [0; 4096];
        while let Ok(len @ 1..) = stdout.read(&mut piece) {
            sender.send(piece[..len].to_vec()).unwrap();
        }
    });
    stdin.write_all(&original).unwrap();

    // The input is still open, so only the timeout can bring the records out.
    let (mut file, mut restored) = (Vec::new(), vec![0; original.len()]);
    while Decoder::new(&file[..]).read_exact(&mut restored).is_err() {
        file.extend(pieces.recv_timeout(PATIENCE).unwrap());
    }
    assert!(restored == original);
    drop(stdin);
    file.extend(pieces.iter().flatten());
    assert!(child.wait().unwrap().success() && has_columns(&file));
}
