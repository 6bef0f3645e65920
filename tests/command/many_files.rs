//! Several files, folders and odd names.

use huff::{compress, decompress};

use crate::{
    samples::{MIB, prose},
    sandbox::Sandbox,
};

#[test]
fn one_bad_file_does_not_stop_the_rest() {
    let sandbox = Sandbox::with(&[("a", b"1"), ("folder/x", b""), ("b", b"2")]);
    sandbox.fails("compress a missing folder b", "folder: is a folder; -r");
    assert_eq!(sandbox.contents(), "a a.huf b b.huf folder/x");
    assert_eq!(decompress(&sandbox.succeeds("compress -c a b")).unwrap(), b"12");
}

#[test]
fn folders_are_recreated_in_the_output_folder() {
    let sandbox =
        Sandbox::with(&[("in/a", b"1"), ("in/sub/a", b"2"), ("in/old.HUF", &compress(b"3"))]);
    sandbox.succeeds("compress -r in --output-dir in/z/out --rm");
    assert_eq!(sandbox.contents(), "in/old.HUF in/z/out/in/a.huf in/z/out/in/sub/a.huf");
    sandbox.succeeds("decompress -r --rm .");
    assert_eq!(sandbox.contents(), "in/old in/z/out/in/a in/z/out/in/sub/a");
    assert_eq!(sandbox.read("in/z/out/in/sub/a"), b"2");
}

#[test]
fn two_inputs_never_share_an_output() {
    let sandbox = Sandbox::with(&[("one/a", b"1"), ("two/a", b"2")]);
    sandbox.fails(
        "compress -f --rm one/a two/a --output-dir out",
        "another input has just been written to it",
    );
    assert_eq!(sandbox.contents(), "out/a.huf two/a");
    assert_eq!(sandbox.read("out/a.huf"), compress(b"1"));
}

#[test]
fn an_output_never_replaces_another_input() {
    let (first, second) = (compress(b"1"), compress(&compress(b"2")));
    for arguments in [
        "decompress -f a.huf.huf a.huf",
        "decompress -f a.huf a.huf.huf",
        "decompress -rf .",
        "compress -f a.huf a.huf.huf",
    ] {
        let sandbox = Sandbox::with(&[("a.huf", &first), ("a.huf.huf", &second)]);
        sandbox.fails(arguments, "it is another input");
        assert!(sandbox.read("a.huf") == first && sandbox.read("a.huf.huf") == second);
    }
}

#[cfg(unix)]
#[test]
fn recursion_skips_links_and_special_files() {
    let sandbox = Sandbox::with(&[("in/a", b"1"), ("other/b", b"2")]);
    sandbox
        .shell("ln -s a in/link; ln -s ../other in/folder; mkfifo in/fifo; huff compress -r in")
        .success()
        .stderr("");
    assert_eq!(sandbox.contents(), "in/a in/a.huf in/fifo in/folder in/link other/b");
}

#[cfg(target_os = "linux")]
#[test]
fn any_name_works_and_is_shown_safely() {
    use std::{ffi::OsStr, fs, os::unix::ffi::OsStrExt};

    use assert_cmd::prelude::*;

    let sandbox = Sandbox::with(&[]);
    let longest = [b'x'; 251];
    for name in
        [&b"two words"[..], b"line\nbreak", b"-dash", b"caf\xE9", b".hidden", b"dot.", &longest]
    {
        let packed = [name, b".huf"].concat();
        let (name, packed) = (OsStr::from_bytes(name), OsStr::from_bytes(&packed));
        fs::write(sandbox.path(name), b"data").unwrap();
        sandbox.command("compress --rm --").arg(name).assert().success();
        sandbox.command("decompress --rm --").arg(packed).assert().success();
        assert_eq!(sandbox.read(name), b"data");
    }
    let hostile = OsStr::from_bytes(b"a\x1B[2J\n\xFF\xC2\x9B");
    sandbox
        .command("compress")
        .arg(hostile)
        .assert()
        .stderr(predicates::str::starts_with(r"huff: a\x1b[2J\n\xff\u{9b}: "));
}

#[test]
fn threads_change_neither_order_nor_outcome() {
    let sandbox = Sandbox::with(&[("in/big", &prose(MIB + 1)), ("in/empty", b"")]);
    for index in 0..40 {
        std::fs::write(sandbox.path(format!("in/{index}")), prose(1 + index * 7919 % 20_000))
            .unwrap();
    }
    let run = |threads| {
        sandbox.huff(&format!("-3crvT{threads} in/3 missing in")).code(1).get_output().clone()
    };
    assert!(run(1) == run(4));
    let joined = sandbox.succeeds("cat -r in");
    sandbox.succeeds("-3r --rm -T4 in in");
    assert!(sandbox.succeeds("-dcrT4 in") == joined);
}

#[test]
fn an_input_may_be_an_earlier_output() {
    let sandbox = Sandbox::with(&[("a", b"1")]);
    sandbox.fails("-qT4 --rm a a.huf a", "a: cannot open");
    assert_eq!(sandbox.contents(), "a.huf.huf");
    assert_eq!(sandbox.read("a.huf.huf"), compress(&compress(b"1")));
}
