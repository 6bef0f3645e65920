//! One file in, one file out, and what is said when that cannot be.

use assert_cmd::prelude::*;
use huff::compress;
use predicates::str::contains;

use crate::{
    samples::{MIB, text},
    sandbox::Sandbox,
};

#[test]
fn a_file_goes_there_and_back_and_inputs_are_kept() {
    let original = text(3 * MIB);
    let sandbox = Sandbox::with(&[("a.txt", &original)]);
    sandbox.succeeds("compress -k a.txt");
    assert!(sandbox.read("a.txt.huf") == compress(&original));
    sandbox.fails("decompress a.txt.huf", "a.txt: it already exists");
    sandbox.succeeds("decompress -T3 a.txt.huf -o b.txt");
    sandbox.succeeds("decompress -f a.txt.huf");
    sandbox.succeeds("test a.txt.huf");
    assert!(sandbox.read("a.txt") == original && sandbox.read("b.txt") == original);
    assert_eq!(sandbox.contents(), "a.txt a.txt.huf b.txt");
}

#[test]
fn every_spelling_of_a_filter() {
    let (sandbox, packed) = (Sandbox::with(&[]), compress(b"hello"));
    for arguments in ["", "-", "-c -T2", "compress", "compress -", "compress -o -"] {
        sandbox.pipe(b"hello", arguments).success().stderr("").stdout(packed.clone());
    }
    for arguments in ["-d", "-dc", "-T2 -d -", "decompress", "decompress -c -"] {
        sandbox.pipe(&packed, arguments).success().stderr("").stdout("hello");
    }
}

#[test]
fn wrong_usage_exits_2_with_a_hint() {
    let sandbox = Sandbox::with(&[]);
    for (arguments, hint) in [
        ("compress -t a.huf", "huff test FILE"),
        ("compress -l a.huf", "huff list FILE"),
        ("-t a.huf -o a", "cannot be used with"),
        ("compress -d a.huf", "huff decompress FILE"),
        ("a b -o c", "--output-dir"),
        ("cat --table /dev/stdin", "both come from stdin"),
        ("compress a b -o c", "--output-dir"),
        ("compress --level 9", "unexpected argument"),
        ("decompress --range 1:2 a.huf", "-c or -o"),
        ("decompress -c --range 12 a.huf", "START:LENGTH"),
    ] {
        sandbox.huff(arguments).code(2).stdout("").stderr(contains(hint));
    }
}

#[test]
fn other_formats_are_named_whatever_their_suffix() {
    let signatures: [(&str, &[u8]); 5] = [
        ("gzip", b"\x1F\x8B\x08\0"),
        ("zstd", b"\x28\xB5\x2F\xFD"),
        ("xz", b"\xFD7zXZ\0"),
        ("bzip2", b"BZh9"),
        ("zip", b"PK\x03\x04"),
    ];
    for (format, signature) in signatures {
        let sandbox = Sandbox::with(&[("a.huf", signature), ("a.other", signature)]);
        sandbox.fails("decompress a.huf", &format!("signature of {format}"));
        sandbox.fails("decompress a.other", &format!("signature of {format}"));
    }
}

#[test]
fn bad_input_is_named_with_its_cause() {
    let packed = compress(b"hello");
    let junk = [&packed[..], b"junk"].concat();
    let sandbox = Sandbox::with(&[
        ("new.huf", b"\x89HUF\x03"),
        ("empty.huf", b""),
        ("junk.huf", &junk),
        ("plain", &packed),
    ]);
    sandbox.fails("decompress new.huf", "a newer huff is needed");
    sandbox.fails("test empty.huf", "empty.huf: truncated");
    sandbox.fails(
        "decompress --rm junk.huf",
        &format!("junk after the end of the stream, at offset {}", packed.len()),
    );
    sandbox.fails("decompress plain", "does not end in .huf");
    sandbox.fails("compress missing", "missing: cannot open");
    assert_eq!(sandbox.contents(), "empty.huf junk.huf new.huf plain");
}

#[test]
fn an_unusable_kernel_is_an_error() {
    let sandbox = Sandbox::with(&[("a", b"a")]);
    sandbox
        .command("compress a")
        .env("HUFF_KERNEL", "mmx")
        .assert()
        .code(1)
        .stderr(contains("unknown kernel \"mmx\""));
    sandbox.command("compress a").env("HUFF_KERNEL", "portable").assert().success();
}

#[test]
fn verbose_prints_a_summary_in_a_script() {
    let sandbox = Sandbox::with(&[("a", &[0; 2048])]);
    sandbox.huff("compress -v a").success().stderr("a: 2.00 KiB -> 20 B (0.98%), a.huf\n");
}

#[test]
fn help_completions_and_manual_know_the_flags() {
    let sandbox = Sandbox::with(&[]);
    sandbox.huff("--help").success().stdout(contains("Examples:"));
    sandbox.huff("man").success().stdout(contains(r"\-\-output\-dir"));
    for shell in ["bash", "zsh", "fish"] {
        sandbox.huff(&format!("completions {shell}")).success().stdout(contains("output-dir"));
    }
}
