//! `--any-format`, on what the installed programs write.

use crate::{samples::prose, sandbox::Sandbox, skip::is_installed};

/// Runs `script` for each installed program `$p`, where `a.$e` is its archive of `text`.
fn for_each_program(script: &str) {
    for (p, e) in [("gzip", "gz"), ("zstd", "zst"), ("xz", "xz"), ("bzip2", "bz2"), ("lz4", "lz4")]
    {
        if !is_installed(p) {
            continue;
        }
        let sandbox = Sandbox::with(&[("text", &prose(400_000))]);
        sandbox
            .shell(&format!("set -xo pipefail; p={p} e={e}; $p -c <text >a.$e\n{script}"))
            .success();
    }
}

#[test]
fn archives_are_read_and_converted() {
    for_each_program(
        "trap '' CHLD
        huff cat --any-format a.$e text | cmp - <(cat text text)
        cat a.$e a.$e | huff -d --any-format | cmp - <(cat text text)
        huff cat --any-format --range 5:9 a.$e | cmp - <(head -c 14 text | tail -c 9)
        mkdir d; cp a.$e d/b.tgz; cp a.$e d/c.$e; cp text d/plain.gz; touch -t 200101010000 d/*
        cp -rp d u; huff test --any-format -r u; huff -d --any-format -r --rm u
        cmp u/b.tar text; cmp u/c text; test \"$(echo u/*)\" = 'u/b.tar u/c u/plain.gz'
        huff -3 --any-format -r --rm d
        test \"$(echo d/*)\" = 'd/b.tar.huf d/c.huf d/plain.gz.huf'; test ! d/c.huf -nt u/plain.gz
        huff -dc d/c.huf | cmp - text
        huff a.$e 2>said; grep -q any-format said; huff -dc a.$e.huf | cmp - a.$e
        huff -qf a.$e 2>said; test ! -s said",
    );
}

#[test]
fn a_range_may_end_long_before_its_archive() {
    for_each_program(
        "cat a.$e a.$e a.$e a.$e >long
        for round in $(seq 20); do huff cat --any-format --range 0:9 long >part; done
        head -c 9 text | cmp - part",
    );
}

#[test]
fn a_range_is_read_on_to_the_checksum() {
    for_each_program(
        "printf '\\x55\\xAA' | dd of=a.$e bs=1 seek=$(($(wc -c <a.$e) - 4)) conv=notrunc status=none
        huff cat --range 0:9 a.$e >part 2>said && exit 1
        grep -q \"damaged $p data\" said
        huff -d --any-format --range 0:9 a.$e -o new && exit 1
        test ! -e new",
    );
}

#[test]
fn damaged_archives_are_kept() {
    for_each_program(
        "mkdir d; head -c 5000 a.$e >d/cut.$e
        cat a.$e text >d/long.$e; (cat a.$e; echo some junk) >d/short.$e; (cat a.$e; printf x) >d/x.$e
        for mode in -3 -d; do
            huff $mode --any-format -r --rm d 2>said && exit 1
            test $(grep -c $p said) = 4
            test \"$(echo d/*)\" = \"d/cut.$e d/long.$e d/short.$e d/x.$e\"
        done",
    );
}

#[test]
fn two_archives_never_share_an_output() {
    for_each_program(
        "for flags in -3 -3f -d -df; do
            rm -rf d; mkdir d; cp a.$e d/a.gz; echo other | $p -c >d/a.zst
            huff $flags --any-format -r --rm d 2>said && exit 1
            grep -q 'another input' said; rm d/a.zst; huff cat d/* | cmp - text
        done",
    );
}
