//! `-e`, alone and with other flags.

use huff::Options;
use predicates::str::contains;

use crate::{coders::compress, samples::sentences, sandbox::Sandbox};

/// `text`, which is sorted whole, and `table`, which has such text in one column.
fn sandbox() -> Sandbox {
    let text = sentences(300_000);
    let lines = (1000..).zip(text.split(|&byte| byte == b'\n'));
    let row =
        |(id, line)| [format!("{}\t{}\t", 7919 * id, id % 7).as_bytes(), line, b"\n"].concat();
    Sandbox::with(&[("text", &text), ("table", &Vec::from_iter(lines.flat_map(row)))])
}

#[test]
fn it_is_level_9_unless_a_level_is_given() {
    let sandbox = sandbox();
    let text = sandbox.read("text");
    for (flags, level) in [("-e", 9), ("--extreme", 9), ("-3e", 3), ("-e --long=1K -12", 12)] {
        let mut options = Options::new().level(level).extreme(true);
        if flags.contains("--long") {
            options = options.long(1024);
        }
        assert!(
            sandbox.succeeds(&format!("-c {flags} text")) == compress(options, &text),
            "{flags}"
        );
    }
    let script = "HUFF_LEVEL=0 huff -e <text | cmp - <(huff -9e <text)
        HUFF_LEVEL=3 huff -e <text | cmp - <(huff -9e <text)
        HUFF_LEVEL=12 huff -e <text | cmp - <(huff -12e <text)
        gzip <text | huff -e --any-format | cmp - <(huff -9e <text)
        huff -e <text | huff -de | cmp - text";
    sandbox.shell(script).success();
    sandbox.huff("-0e text").code(2).stderr(contains("-e needs a level"));
}

#[test]
fn list_shows_what_was_sorted() {
    let sandbox = sandbox();
    for (name, has_columns) in [("text", false), ("table", true)] {
        let sorted_sections = |flag| {
            sandbox.succeeds(&format!("-f {flag} {name}"));
            let listing = sandbox.json(&format!("list --json --blocks {name}.huf"));
            let blocks = listing[0]["blocks"].as_array().unwrap().iter();
            let sorted = blocks.filter(|block| block["lane"] == "sorted-tokens");
            Vec::from_iter(sorted.map(|block| block["section"].is_string()))
        };
        assert!(sorted_sections("-19").is_empty());
        assert!(sorted_sections("-e").contains(&has_columns), "{name}");
    }
}

#[test]
fn it_goes_with_the_other_flags() {
    let script = r#"set -o pipefail
        head -c 100000 text >old
        for name in text table; do
            for flags in '' --long --parity --rsyncable '--patch-from old' '--columns off'; do
                base=$(echo "$flags" | grep patch || true)
                cat $name | huff -e -T3 --chunk-size 64K $flags >a.huf
                huff -ec -T1 --chunk-size 64K $flags $name | cmp - a.huf
                test $(wc -c <a.huf) -lt $(huff -9c --chunk-size 64K $flags $name | wc -c)
                cat a.huf | huff -d $base | cmp - $name
                huff -dcq --salvage $base a.huf | cmp - $name
                huff cat $base --range 200000:999 a.huf | cmp - <(tail -c +200001 $name | head -c 999)
                huff grep $base -n 'e t' a.huf | cmp - <(grep -n 'e t' $name)
            done
        done"#;
    sandbox().shell(script).success();
}

#[test]
fn recompress_takes_it_for_a_level_and_keeps_the_parity() {
    let script = "huff -9 --parity text; huff -e --recompress text.huf
        huff -ec --parity text | cmp - text.huf
        cp text.huf before; huff --recompress text.huf; cmp before text.huf";
    sandbox().shell(script).success().stderr("");
}

#[test]
fn damage_costs_one_sorted_chunk() {
    let sandbox = sandbox();
    let mut packed = sandbox.succeeds("-ec --chunk-size 64K text");
    let mut expected = sandbox.read("text");
    let middle = packed.len() / 2;
    packed[middle] ^= 1;
    expected[2 << 16..3 << 16].fill(0);
    sandbox.pipe(&packed, "-d --salvage").code(1).stdout(expected);
}
