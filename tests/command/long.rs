//! `--long`: copies that lie far apart.

use predicates::{prelude::*, str::contains};
use serde_json::{Value, json};

use crate::{
    coders::compress,
    samples::{MIB, prose, random},
    sandbox::Sandbox,
};

const CHUNK: usize = 64 << 10;

/// Six chunks of noise, of which the fourth and fifth repeat the first two.
fn versions() -> Vec<u8> {
    let noise = random(4 * CHUNK);
    [&noise[..3 * CHUNK], &noise[..2 * CHUNK], &noise[3 * CHUNK..]].concat()
}

#[track_caller]
fn assert_has_copies(packed: &[u8]) {
    assert!(packed.len() < 4 * CHUNK + 2000, "{} bytes", packed.len());
}

/// `a` holds the versions, and `a.huf` has a window above the library's default limit.
fn packed_versions() -> Sandbox {
    let sandbox = Sandbox::with(&[("a", &versions())]);
    sandbox.succeeds("--long=2G --chunk-size 64K a");
    assert_has_copies(&sandbox.read("a.huf"));
    sandbox
}

fn window(sandbox: &Sandbox, packed: &[u8]) -> Value {
    let listed = sandbox.pipe(packed, "list --json").success();
    let files: Value = serde_json::from_slice(&listed.get_output().stdout).unwrap();
    files[0].get("window").unwrap().clone()
}

fn orders([a, b, c]: [&str; 3]) -> [String; 6] {
    [[a, b, c], [a, c, b], [b, a, c], [b, c, a], [c, a, b], [c, b, a]].map(|words| words.join(" "))
}

#[test]
fn the_flag_goes_anywhere_and_never_takes_the_next_word() {
    let original = prose(20_000);
    let sandbox = Sandbox::with(&[("20", &original)]);
    let expected =
        |level, window| compress(huff::Options::new().level(level).long(window), &original);
    for (flag, window) in [("--long", 128 * MIB), ("--long=12", 4096)] {
        for (word, level) in [("", 3), ("-1", 1), ("-10", 10), ("-k12", 12), ("--best", 9)] {
            let expected = expected(level, window);
            for line in orders([flag, word, "20"]) {
                for command in ["-c", "compress -c"] {
                    assert!(sandbox.succeeds(&format!("{command} {line}")) == expected, "{line}");
                }
            }
        }
    }
    for (variable, level) in [("0", 3), ("1", 1)] {
        let output = sandbox.command("-c --long 20").env("HUFF_LEVEL", variable).output().unwrap();
        assert!(output.stdout == expected(level, 128 * MIB), "{variable}");
    }
}

#[test]
fn a_window_is_a_size_or_a_power_of_two() {
    let sandbox = Sandbox::with(&[("a", &prose(5000))]);
    for (flags, size) in [
        ("--long=10", 1u64 << 10),
        ("--long=31", 2 << 30),
        ("--long=1K", 1 << 10),
        ("--long=5000", 5000),
        ("--long=24MiB", 24 << 20),
        ("--long=2g", 2 << 30),
        ("--long=1M --long", 128 << 20),
        ("--long --long=1M", 1 << 20),
    ] {
        assert_eq!(window(&sandbox, &sandbox.succeeds(&format!("-c {flags} a"))), size, "{flags}");
    }
    for size in ["0", "0K", "9", "32", "64", "1023", "2147483649", "3G", "1T"] {
        sandbox.huff(&format!("--long={size} a")).code(2).stderr(contains("1K to 2G"));
    }
    for size in ["", "-1", "1.5G", "big"] {
        sandbox.huff(&format!("--long={size} a")).code(2).stderr(contains("--long"));
    }
    assert_eq!(sandbox.contents(), "a");
}

#[test]
fn level_0_and_rsyncable_are_usage_errors() {
    let sandbox = Sandbox::with(&[("a", b"text")]);
    for (other, why) in [("-0", "--long needs a level"), ("--rsyncable", "depend on earlier")] {
        for line in orders(["--long", other, "a"]) {
            for command in ["", "compress"] {
                sandbox.huff(&format!("{command} {line}")).code(2).stderr(contains(why));
            }
        }
    }
    assert_eq!(sandbox.contents(), "a");
}

#[test]
fn readers_need_no_flag_and_ignore_it() {
    let (sandbox, original) = (packed_versions(), versions());
    for reader in ["cat", "-dc", "decompress -c"] {
        assert!(sandbox.succeeds(&format!("{reader} a.huf")) == original, "{reader}");
    }
    sandbox.succeeds("test a.huf a.huf");
    for flag in ["--long", "--long=1K"] {
        for reader in ["-dc", "decompress -c", "-dcf"] {
            assert!(sandbox.succeeds(&format!("{reader} {flag} a.huf")) == original, "{reader}");
        }
        sandbox.succeeds(&format!("-t {flag} a.huf"));
        assert_eq!(sandbox.succeeds(&format!("-l {flag} a.huf")), sandbox.succeeds("list a.huf"));
    }
}

#[test]
fn list_shows_the_window_and_keeps_its_rows() {
    let sandbox = packed_versions();
    sandbox.succeeds("-3 a -o plain.huf");
    for detail in ["", "--blocks"] {
        let listed = sandbox.json(&format!("list --json {detail} a.huf plain.huf"));
        assert_eq!(listed[0]["window"], 2u64 << 30);
        assert_eq!(listed[1].get("window"), Some(&json!(null)));
        let said = contains("  a.huf\n    window for long matches: 2.00 GiB\n");
        sandbox.huff(&format!("list {detail} a.huf")).success().stdout(said);
    }
    sandbox.huff("list plain.huf").success().stdout(contains("window").not());
    let rows = String::from_utf8(sandbox.succeeds("list -q a.huf")).unwrap();
    let fields = Vec::from_iter(rows.split_whitespace());
    assert!(matches!(fields[..], [_, "393216", _, "a.huf"]), "{rows}");

    let joined = ["--long=1M", "--long=2M", "-3"].map(|f| sandbox.succeeds(&format!("-c {f} a")));
    assert_eq!(window(&sandbox, &joined.concat()), 2 * MIB);
}

#[test]
fn pipes_and_threads_change_no_byte() {
    let original = [versions(), prose(3 * CHUNK + 5), versions()].concat();
    let sandbox = Sandbox::with(&[("a", &original)]);
    // The smaller window wraps around.
    for flags in ["--long", "--long=250K", "--long --columns on -1"] {
        let flags = format!("{flags} --chunk-size 64K");
        let packed = sandbox.succeeds(&format!("{flags} -T1 -c a"));
        assert!(packed.len() < original.len() - 4 * CHUNK, "{flags}");
        for threads in ["-T1", "-T2", "-T5"] {
            assert!(sandbox.succeeds(&format!("{flags} {threads} -c a")) == packed, "{flags}");
            sandbox.pipe(&original, &format!("{flags} {threads}")).success().stdout(packed.clone());
            let joined = sandbox.pipe(&packed.repeat(2), &format!("-d {threads}"));
            joined.success().stdout(original.repeat(2));
        }
    }
}

#[test]
fn a_range_may_lie_in_a_copy() {
    let (sandbox, original) = (packed_versions(), versions());
    for start in (0..6).map(|chunk| chunk * CHUNK + 60_000) {
        let (expected, flags) = (&original[start..], format!("-dc --range {start}:9000"));
        let expected = &expected[..expected.len().min(9000)];
        assert!(sandbox.succeeds(&format!("{flags} a.huf")) == expected, "{start}");
        sandbox.pipe(&sandbox.read("a.huf"), &flags).success().stdout(expected.to_vec());
    }
}

#[test]
fn salvage_loses_only_what_copies_from_the_damage() {
    let sandbox = packed_versions();
    sandbox.pipe(&sandbox.read("a.huf"), "-dq --salvage").success().stdout(versions());
    for lost in [&[0, 3][..], &[1, 4], &[2]] {
        let (mut packed, mut expected) = (sandbox.read("a.huf"), versions());
        packed[lost[0] * CHUNK + CHUNK / 2] ^= 1;
        lost.iter().for_each(|chunk| expected[chunk * CHUNK..][..CHUNK].fill(0));
        let said = contains(format!("recovered, {} lost", lost.len() * CHUNK));
        let run = sandbox.pipe(&packed, "-d --salvage").code(1).stderr(said);
        assert!(run.get_output().stdout == expected, "{lost:?}");
    }
}

#[test]
fn copies_reach_across_flushes() {
    let sandbox = Sandbox::with(&[]);
    let run = sandbox.pipe(&versions(), "--long --chunk-size 64K --flush-timeout 1").success();
    let packed = &run.get_output().stdout;
    // Where the chunks end depends on timing.
    assert!(packed.len() < 5 * CHUNK, "{} bytes", packed.len());
    sandbox.pipe(packed, "-d").success().stdout(versions());
}

#[test]
fn rm_verifies_any_window() {
    let sandbox = Sandbox::with(&[("a", &versions()), ("b", &versions())]);
    for threads in ["-T1", "-T2"] {
        sandbox.succeeds(&format!("--long=2G --chunk-size 64K --rm {threads} a b"));
        assert_eq!(sandbox.contents(), "a.huf b.huf");
        assert_has_copies(&sandbox.read("b.huf"));
        sandbox.succeeds(&format!("-d --rm {threads} a.huf b.huf"));
        assert_eq!(sandbox.contents(), "a b");
        assert!(sandbox.read("a") == versions() && sandbox.read("b") == versions());
    }
}

#[cfg(target_os = "linux")]
#[test]
fn tar_passes_the_flag_both_ways() {
    let file = random(5 * MIB);
    let sandbox = Sandbox::with(&[("in/monday/a", &file), ("in/tuesday/a", &file)]);
    let script = "unset HUFF_LEVEL; tar -I 'huff --long' -cf in.tar.huf in; mkdir with without
        tar -I 'huff --long' -xf in.tar.huf -C with; diff -r in with/in
        tar -I huff -xf in.tar.huf -C without; diff -r in without/in";
    sandbox.shell(script).success().stderr("");
    assert!(sandbox.read("in.tar.huf").len() < file.len() + 20_000);
}

#[cfg(all(target_os = "linux", target_arch = "x86_64"))]
mod memory_limits {
    use super::*;

    /// Small chunks at a quick level leave the memory to the window.
    const HUFF: &str = "huff -1 --chunk-size 64K";

    #[test]
    fn a_small_file_needs_little_of_a_large_window() {
        let sandbox = Sandbox::with(&[("a", &versions())]);
        let script = format!(
            "ulimit -v 40000; huff --long=2G -c a | huff -d | cmp - a
            cp a b; {HUFF} --long=2G --rm b; huff -dc b.huf | cmp - a
            huff -dc --range 0: b.huf | cmp - a; huff -dqc --salvage b.huf | cmp - a
            cat a | {HUFF} --long=2G --flush-timeout 1 | huff -d | cmp - a"
        );
        sandbox.shell(&script).success().stderr("");
        assert_has_copies(&sandbox.read("b.huf"));
    }

    #[test]
    fn a_window_that_does_not_fit_is_named_and_nothing_is_lost() {
        let sandbox = Sandbox::with(&[]);
        sandbox.shell(&format!("truncate -s 48M a; {HUFF} --long=64M a -o b.huf")).success();
        for (line, name) in [
            (format!("{HUFF} --long=64M --rm a"), "a"),
            (format!("{HUFF} --long=64M --rm -T1 a"), "a"),
            (format!("cat a | {HUFF} --long=64M -o c"), "stdin"),
            (format!("cat a | {HUFF} --long=64M --flush-timeout 1000 -o c"), "stdin"),
            ("huff -d --rm b.huf".into(), "b.huf"),
            ("huff -d --rm -T1 b.huf".into(), "b.huf"),
            ("huff -d --rm --salvage b.huf".into(), "b.huf"),
            ("huff -d --range 0: b.huf -o b".into(), "b.huf"),
            ("huff -t b.huf".into(), "b.huf"),
        ] {
            let said = || contains(format!("{name}: not enough memory")).and(contains("64 MiB"));
            for limit in ["-d 30000", "-v 48000"] {
                let run = sandbox.shell(&format!("ulimit {limit}; {line}"));
                run.append_context("line", format!("{limit} {line}")).code(1).stderr(said());
                assert_eq!(sandbox.contents(), "a b.huf");
            }
        }
        sandbox.shell("huff -dc b.huf | cmp - a").success();
    }

    #[test]
    fn rm_needs_room_for_only_one_window() {
        let sandbox = Sandbox::with(&[]);
        // The program and two windows would take over 96 MiB.
        let script = format!("truncate -s 44M a b; ulimit -v 88000; {HUFF} --long=40M --rm a b");
        sandbox.shell(&script).success().stderr("");
        assert_eq!(sandbox.contents(), "a.huf b.huf");
    }
}
