//! `huff list` and `--range`, which hop over chunks.

use huff::compress;
use predicates::str::contains;
use serde_json::json;

use crate::{
    samples::{MIB, text},
    sandbox::Sandbox,
};

#[test]
fn sizes_go_past_four_gibibytes() {
    let packed = compress(&[0; MIB]).repeat(5000);
    let sandbox = Sandbox::with(&[("big.huf", &packed)]);
    let listed = &sandbox.json("list --json big.huf")[0];
    assert_eq!(listed["file"], "big.huf");
    assert_eq!(listed["original_size"], 5000u64 << 20);
    assert_eq!(listed["compressed_size"], packed.len());
    sandbox.pipe(&packed, "list").success().stdout(contains("5242880000"));
}

#[test]
fn blocks_show_their_frequency_tables() {
    let packed = compress(&b"aaab".repeat(100));
    let sandbox = Sandbox::with(&[("a.huf", &packed)]);
    let block = &sandbox.json("list --json --blocks a.huf")[0]["blocks"][0];
    assert_eq!(
        block["frequencies"],
        json!([{"byte": 97, "count": 300}, {"byte": 98, "count": 100}])
    );
    sandbox.pipe(&packed, "list --blocks").success().stdout(contains("a 300"));
}

#[test]
fn json_stays_valid_when_a_file_is_bad() {
    let packed = compress(&text(50_000));
    let sandbox = Sandbox::with(&[("good.huf", &packed), ("cut.huf", &packed[..20_000])]);
    let run = sandbox.huff("list --json cut.huf good.huf").code(1).stderr(contains("offset 20000"));
    let listed: Vec<serde_json::Value> = serde_json::from_slice(&run.get_output().stdout).unwrap();
    assert_eq!(listed.len(), 1);
    sandbox
        .pipe(&packed[..20_000], "list --json")
        .code(1)
        .stdout("[]\n")
        .stderr(contains("offset 20000"));
}

#[test]
fn a_range_needs_only_its_own_chunks() {
    let original = text(4 * MIB);
    let (first, second) = original.split_at(2 * MIB + 100);
    let mut packed = [compress(first), compress(second)].concat();
    packed[1000] ^= 1;
    let sandbox = Sandbox::with(&[("a.huf", &packed)]);
    assert_eq!(sandbox.succeeds("decompress -c --range 2M:300 a.huf"), original[2 * MIB..][..300]);
    assert!(sandbox.succeeds("decompress -c --range 3M: a.huf") == original[3 * MIB..]);
    assert_eq!(sandbox.succeeds("decompress -c --range 1T:5 a.huf"), b"");
    sandbox
        .pipe(&packed, "decompress --range 4194300:99")
        .success()
        .stdout(original[4_194_300..].to_vec());
    sandbox.fails("decompress -o part --range 5:5 a.huf", "is damaged");
    assert_eq!(sandbox.contents(), "a.huf");
}

#[test]
fn blocks_show_the_transform_unless_planes_are_off() {
    let sandbox = Sandbox::with(&[("a", &[&b"abc"[..], &crate::samples::bf16s(20_000)].concat())]);
    sandbox.succeeds("compress a");
    sandbox.succeeds("compress --planes off a -o off.huf");
    sandbox.huff("list --blocks a.huf").stdout(contains("in planes: width 2, phase 1, rotated"));
    let listing = sandbox.json("list --json --blocks a.huf off.huf");
    let expected =
        serde_json::json!({"planes": 2, "width": 2, "phase": 1, "rotated": true, "stride": null});
    assert_eq!(listing[0]["blocks"][0]["transform"], expected);
    assert!(listing[1]["blocks"][0]["transform"].is_null());
}
