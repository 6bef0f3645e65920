//! Every reader takes an input for the same thing.

use std::fs;

use predicates::{prelude::*, str::contains};

use crate::{
    samples::{prose, random},
    sandbox::Sandbox,
};

fn with_needle() -> Sandbox {
    Sandbox::with(&[("text", &[&prose(300_000)[..], b"\nneedle\n"].concat())])
}

#[test]
fn cat_decodes_other_formats_as_grep_does() {
    let script = "set -o pipefail; gzip -k text; xz -0 --format=lzma <text >unnamed; huff text
        for command in cat -dcf; do
            huff $command text.gz text unnamed text.huf | cmp - <(cat text text text text)
            cat text.gz | huff $command | cmp - text
        done
        huff -q text.gz; huff cat text.gz.huf | cmp - text.gz";
    with_needle().shell(script).success().stderr("");
}

#[test]
fn text_that_begins_as_a_signature_does_is_plain() {
    for text in ["LZIP is a format\n", "LZIP\n", "BZh9 begins a .bz2\n", "PK"] {
        let sandbox = Sandbox::with(&[("a", text.as_bytes())]);
        assert_eq!(sandbox.succeeds("cat a"), text.as_bytes());
        sandbox.pipe(text.as_bytes(), "cat").success().stdout(text).stderr("");
        sandbox.succeeds("--rm a");
        assert_eq!(sandbox.succeeds("grep -c ^ a.huf"), b"1\n");
        sandbox.pipe(text.as_bytes(), "-d").code(1).stderr(contains("--any-format").not());
    }
}

#[test]
fn what_is_compressed_and_cannot_be_decoded_is_never_taken_for_plain() {
    let sandbox = with_needle();
    let script = "gzip -k text; printf xx | dd of=text.gz conv=notrunc status=none
        compress <text >a.Z; tar -cf plain.tgz text; cp text plain.gz; huff -q a.Z text.gz";
    sandbox.shell(script).success();
    for (name, said) in [("text.gz", "wrong signature"), ("a.Z", "not decoded")] {
        sandbox.huff(&format!("cat {name}")).code(1).stdout("").stderr(contains(said));
        for name in [name, &format!("{name}.huf")] {
            sandbox.huff(&format!("grep needle {name}")).code(2).stderr(contains(said));
        }
    }
    sandbox
        .shell("head -c 5000 /dev/zero >z.lzma; huff cat z.lzma")
        .code(1)
        .stderr(contains("damaged"));
    assert_eq!(sandbox.succeeds("grep -ah needle plain.tgz plain.gz"), b"needle\nneedle\n");
}

#[test]
fn an_empty_archive_is_truncated() {
    let sandbox = with_needle();
    sandbox.shell("mkdir logs; : >plain").success();
    for suffix in ["gz", "zst", "xz", "bz2", "lz4", "lz", "lzma"] {
        let name = format!("logs/a.{suffix}");
        fs::write(sandbox.path(&name), "").unwrap();
        sandbox.huff("-tr --any-format logs").code(1).stderr(contains("truncated"));
        sandbox.huff(&format!("cat {name}")).code(1).stderr(contains("truncated"));
        sandbox.huff("grep -r needle logs").code(2).stderr(contains("truncated"));
        fs::remove_file(sandbox.path(&name)).unwrap();
    }
    assert_eq!(sandbox.succeeds("cat plain"), b"");
}

#[test]
fn one_wrong_byte_in_the_magic_number_is_damage_under_any_name() {
    let sandbox = with_needle();
    for (at, level) in [(0, "-0c"), (1, "-3c"), (2, "-0c"), (3, "-6c")] {
        let mut file = sandbox.succeeds(&format!("{level} text"));
        file[at] ^= 1;
        fs::write(sandbox.path("log.huf.1"), &file).unwrap();
        sandbox.huff("grep needle log.huf.1").code(2).stdout("needle\n");
        sandbox.pipe(&file, "grep needle").code(2);
        sandbox.pipe(&file, "cat").code(1).stdout("").stderr(contains("--salvage"));
    }
}

#[test]
fn grep_looks_through_four_layers() {
    let sandbox = with_needle();
    let script = "mkdir logs; gzip <text >logs/a.log.gz; huff -q -6 -r --rm logs
        huff grep -r --include '*.log' needle logs
        for layers in 'huff gzip' 'gzip huff' 'huff huff' 'zstd huff gzip huff' 'huff huff huff xz'; do
            cp text file
            for program in $layers; do $program -q -1 <file >next; mv next file; done
            huff grep needle file; cat file | huff grep needle
        done
        gzip <text >a.gz; (head -c 1 a.gz | huff; tail -c +2 a.gz | huff --chunk-size 64K) | huff grep needle";
    let expected = format!("logs/a.log.gz.huf:needle\n{}", "needle\n".repeat(11));
    sandbox.shell(script).success().stdout(expected).stderr("");
    for fifth in ["huff", "gzip"] {
        let run = sandbox.shell(&format!("{fifth} -q <file | huff grep needle"));
        run.code(2).stdout("").stderr(contains("more than 4 times"));
    }
    let cut = sandbox.shell("seq 50000 | gzip | head -c 30000 | huff | huff grep -x 7");
    cut.code(2).stdout("7\n").stderr(contains("truncated gzip"));
}

#[test]
fn grep_finds_all_of_contents_that_are_slow_to_show_what_they_are() {
    let binary = [&random(1_300_000)[..], b"\nneedle\n"].concat();
    for contents in [&binary[..], &binary[1_200_000..], b"needle"] {
        let sandbox = Sandbox::with(&[("a", contents)]);
        let script = "for pack in 'huff --chunk-size 64K' gzip; do
                $pack <a | LC_ALL=C huff grep -a '' | cmp - <(LC_ALL=C grep -a '' a)
            done";
        sandbox.shell(script).success();
    }
}

#[test]
fn every_reader_mends_a_start_whatever_it_has_become() {
    let sandbox = with_needle();
    let sound = sandbox.succeeds("-1c --parity text");
    fs::write(sandbox.path("sound"), &sound).unwrap();
    let other = huff::compress(b"another file\n");
    let bursts: [(usize, &[u8]); 7] = [
        (1, b"I"),
        (4, b"\x01\x01"),
        (4, b"\x01\x00"),
        (4, b"\x01\x01\x09\x09"),
        (0, b"\x1F\x8B\x08"),
        (0, &other),
        (0, &b"a line of text\n".repeat(200)),
    ];
    for (at, burst) in bursts {
        let mut file = sound.clone();
        file[at..][..burst.len()].copy_from_slice(burst);
        fs::write(sandbox.path("file"), file).unwrap();
        let script = "set -o pipefail; exec 2>said
            for command in cat -dc '-dc --any-format' '-dc --salvage' 'cat --range 0:' 'cat --range=-1M:'; do
                huff $command file | cmp - text; cat file | huff $command | cmp - text
            done
            huff grep needle file; cat file | huff grep needle; huff -q <file | huff grep needle
            huff list file | grep -c 300008; cat file | huff list --blocks | grep -c '300008.*stdin'
            test $(grep -c 'huff --repair' said) = 17
            huff -1 --recompress <file | cmp - sound; huff --any-format <file | huff -d | cmp - file
            huff -t file && exit 1; huff --repair file; cmp file sound";
        let run = sandbox.shell(script).append_context("burst", burst.escape_ascii().to_string());
        run.success().stdout("needle\nneedle\nneedle\n1\n1\n");
    }
}

#[test]
fn a_damaged_start_is_waited_for_and_a_tar_that_holds_one_stays_plain() {
    let script = "set -o pipefail; huff --parity text; printf I | dd of=text.huf bs=1 seek=1 conv=notrunc status=none
        (head -c 3 text.huf; sleep 0.3; tail -c +4 text.huf) | huff cat -q | cmp - text
        tar -cf a.tar text.huf; huff cat a.tar | cmp - a.tar; cat a.tar | huff cat | cmp - a.tar";
    with_needle().shell(script).success().stderr("");
}
