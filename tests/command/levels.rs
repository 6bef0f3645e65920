//! The flags `-0` to `-19`, and `--chunk-size`.

use predicates::str::contains;

use crate::{coders::compress_at, samples::prose, sandbox::Sandbox};

#[test]
fn each_spelling_picks_its_level() {
    let original = prose(30_000);
    let sandbox = Sandbox::with(&[("a", &original)]);
    let spellings = [
        ("", 0),
        ("-0", 0),
        ("--fast", 1),
        ("-3", 3),
        ("-03", 3),
        ("-k6", 6),
        ("-6kT10", 6),
        ("-9 -2", 2),
        ("-1 -0", 0),
        ("--best", 9),
        ("-10", 10),
        ("-12k", 12),
        ("-k19q -1k16", 16),
        ("-19 --fast", 1),
        ("--planes=auto -10", 10),
        ("--suffix=.lzo -12", 12),
        ("-S -lzo -12", 12),
        ("-S -- -12", 12),
        ("-12S -10", 12),
        ("-16k1", 1),
        ("-22", 19),
        ("-99999999999999999999", 19),
    ];
    for (flags, level) in spellings {
        let expected = compress_at(level, &original);
        assert!(sandbox.succeeds(&format!("compress -c {flags} a")) == expected, "{flags}");
        sandbox.pipe(&original, flags).success().stdout(expected.clone());
        for command in ["-d", "decompress"] {
            sandbox.pipe(&expected, &format!("{command} {flags}")).stdout(original.clone());
        }
    }
}

#[test]
fn digits_in_names_and_values_stay() {
    let sandbox = Sandbox::with(&[("-10", b"one")]);
    sandbox.succeeds("compress -1o20 -- -10");
    assert_eq!(sandbox.contents(), "-10 20");
    assert_eq!(sandbox.json("explain --format json --text -10")["total_bits"], 5);
}

#[cfg(target_os = "linux")]
#[test]
fn a_cluster_need_not_be_unicode() {
    let sandbox = Sandbox::with(&[("a", &prose(30_000))]);
    let written = sandbox.shell(r"huff -10o$'\xff' a; cat $'\xff'").success();
    written.stdout(sandbox.succeeds("-10c a"));
}

#[test]
fn the_chunk_size_is_checked_and_used() {
    let sandbox = Sandbox::with(&[("a", &[7; 200_000])]);
    sandbox.succeeds("-3 --chunk-size 64KB a");
    sandbox.huff("--chunk-size 1.5MB a").code(2).stderr(contains("MB and MiB"));
    let listing = sandbox.json("list --json --blocks a.huf");
    assert_eq!(listing[0]["blocks"].as_array().unwrap().last().unwrap()["chunk"], 3);
    assert_eq!(sandbox.succeeds("decompress -c --chunk-size 8M a.huf"), [7; 200_000]);
    for flags in ["-3 --chunk-size 65535", "-3 --chunk-size 9M", "--chunk-size 2M"] {
        sandbox.huff(&format!("-c {flags} a")).code(2).stderr(contains("--chunk-size"));
    }
}

#[test]
fn blocks_name_their_lanes() {
    let sandbox = Sandbox::with(&[("a", &prose(15_000))]);
    sandbox.succeeds("compress -3 a");
    sandbox.succeeds("compress a -o plain.huf");
    sandbox.huff("list --blocks a.huf").stdout(contains("rounded block of literals at offset"));
    let listing = sandbox.json("list --json --blocks a.huf plain.huf");
    assert_eq!(listing[0]["blocks"][0]["lane"], "tokens");
    assert_eq!(listing[1]["blocks"][0].get("lane"), Some(&serde_json::Value::Null));
}

#[cfg(unix)]
#[test]
fn tar_passes_the_level_both_ways() {
    let sandbox = Sandbox::with(&[("in/a", &prose(30_000))]);
    let script = "tar -I 'huff -3' -cf t in; mkdir out; tar -I 'huff -3' -xf t -C out";
    sandbox.shell(script).success();
    assert!(sandbox.read("out/in/a") == prose(30_000));
}
