//! The flags `-0` to `-9`.

use huff::{Compressor, Options};
use predicates::str::contains;

use crate::{samples::prose, sandbox::Sandbox};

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
        ("-10", 9),
        ("-12k", 9),
        ("-22", 9),
    ];
    for (flags, level) in spellings {
        let mut expected = Vec::new();
        Compressor::new(Options::new().level(level)).compress(&original, &mut expected);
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

#[test]
fn blocks_name_their_lanes() {
    let sandbox = Sandbox::with(&[("a", &prose(30_000))]);
    sandbox.succeeds("compress -3 a");
    sandbox.succeeds("compress a -o plain.huf");
    sandbox.huff("list --blocks a.huf").stdout(contains("coded block of literals at offset"));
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
