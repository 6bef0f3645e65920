//! `--parity` and `--repair`.

use predicates::{prelude::*, str::contains};

use crate::{samples::prose, sandbox::Sandbox};

/// `a`, its protected file `sound.huf`, and `b.huf`, in which `len` bytes are overwritten.
fn damaged(len: usize) -> Sandbox {
    let sandbox = Sandbox::with(&[("a", &[&prose(400_000)[..], b"\nneedle\n"].concat())]);
    let script = format!(
        "huff -3 --chunk-size 64K --parity <a >sound.huf; cp sound.huf b.huf
        head -c {len} /dev/zero | dd of=b.huf conv=notrunc 2>/dev/null"
    );
    sandbox.shell(&script).success();
    sandbox
}

#[test]
fn every_reader_repairs_and_warns() {
    let sandbox = damaged(2000);
    for line in [
        "huff -dc b.huf | cmp - a",
        "cat b.huf | huff -d | cmp - a",
        "huff cat b.huf sound.huf | cmp - <(cat a a)",
        "huff -dc --salvage b.huf | cmp - a",
        "huff cat --range 5:9 b.huf | cmp - <(tail -c +6 a | head -c 9)",
        "test $(huff grep needle b.huf) = needle",
    ] {
        let run = sandbox.shell(&format!("set -o pipefail; {line}"));
        run.append_context("line", line).success().stderr(contains("--repair"));
    }
    sandbox.fails("test b.huf", "is damaged, but its parity makes up for that");
    sandbox.fails("test --salvage b.huf", "400008 bytes recovered, 0 lost; ");
    sandbox.huff("list sound.huf").success().stdout(contains("parity adds"));
    assert!(sandbox.json("list --json sound.huf")[0]["parity_size"].as_u64() > Some(2000));
}

#[test]
fn repair_restores_the_file_and_leaves_an_intact_one_alone() {
    let script = "chmod 640 b.huf; touch -t 200102030405 b.huf stamp; ln sound.huf link
        huff --repair b.huf sound.huf; cmp b.huf sound.huf; test sound.huf -ef link
        test ! b.huf -nt stamp; ls -l b.huf | grep -q rw-r-----
        tail -c +9 sound.huf | huff --repair -q | cmp - sound.huf";
    let said = contains("b.huf: repaired").and(contains("sound.huf").not());
    damaged(2000).shell(script).success().stderr(said);
}

#[test]
fn repair_writes_nothing_until_it_meets_damage() {
    let sandbox = damaged(2000);
    // Neither a limit on a file's size, nor a name that cannot be replaced, is in the way.
    let script = "ln -s sound.huf link.huf; ulimit -f 1; huff --repair -v sound.huf link.huf";
    sandbox.shell(script).success().stderr(contains("intact, and left alone").count(2));
    let script = "huff -c a >plain.huf; cat sound.huf plain.huf b.huf plain.huf >joined.huf
        huff --repair joined.huf; cat sound.huf plain.huf sound.huf plain.huf | cmp - joined.huf";
    sandbox.shell(script).success().stderr(contains("joined.huf: repaired"));
}

#[test]
fn repair_checks_the_chunks_that_have_no_parity() {
    let sandbox = damaged(2000);
    let mut flipped = huff::compress(&prose(5000));
    flipped[1000] ^= 4;
    for start in ["sound.huf", "b.huf"] {
        let joined = [&sandbox.read(start)[..], &flipped].concat();
        std::fs::write(sandbox.path("joined.huf"), &joined).unwrap();
        sandbox.fails("--repair joined.huf", "is damaged");
        sandbox.huff("--repair -c joined.huf").code(1).stdout("");
        assert!(sandbox.read("joined.huf") == joined);
    }
}

#[test]
fn repair_says_so_if_it_cannot_check_the_chunks() {
    let mut flipped = huff::compress(&prose(5000));
    flipped[1000] ^= 4;
    let sandbox = Sandbox::with(&[("a.huf", &flipped)]);
    sandbox.shell("huff --repair <a.huf").code(1).stdout("").stderr(contains("is damaged"));
    sandbox.pipe(&flipped, "--repair -o b.huf").code(1).stderr(contains("is damaged"));
    sandbox.pipe(&flipped, "--repair").success().stderr(contains("were not checked"));
}

#[test]
fn a_file_that_is_removed_gets_no_advice_to_repair_it() {
    let said = contains("is damaged, but").and(contains("--repair").not());
    damaged(2000).huff("-d --rm b.huf").success().stderr(said);
}

#[test]
fn grep_blames_no_other_file_for_damage_that_it_met_ahead_of_its_turn() {
    let sandbox = Sandbox::with(&[("long", &b"a line\n".repeat(1 << 20)), ("short", b"a line\n")]);
    // The first file prints too much for a worker, which gives up after it has met the damage.
    let script = "mkdir d; for n in 1 2 3 4; do
            huff -3 --parity <long | tail -c +2 >d/$n-damaged.huf; cp short d/$n-intact
        done
        huff grep --threads 2 -r line d >/dev/null";
    let said = contains("damaged.huf").count(4).and(contains("intact").not());
    sandbox.shell(script).success().stderr(said);
}

#[test]
fn too_much_damage_is_named_and_changes_nothing() {
    let sandbox = damaged(30_000);
    sandbox.shell("cp b.huf before").success();
    sandbox.fails("--repair b.huf", "--salvage");
    sandbox.fails("-d b.huf", "more damage than its parity can repair");
    sandbox.huff("test b.huf").code(1).stderr(contains("bytes 0 to").and(contains("are lost")));
    sandbox.shell("cmp b.huf before").success();
    assert_eq!(sandbox.contents(), "a b.huf before sound.huf");
}

#[test]
fn it_goes_with_the_other_flags_or_is_a_usage_error() {
    let sandbox = damaged(1);
    let script = "for flags in -0 '-6 --long' '--patch-from a' ; do
            huff --parity=30 $flags <a | tail -c +4 | huff -dq $flags --parity | cmp - a
        done
        huff -3 a -o c.huf; huff --parity --recompress c.huf; huff list c.huf | grep -q parity";
    sandbox.shell(script).success();
    for flags in ["--parity --rsyncable", "--flush-timeout 9 --parity", "--parity=101"] {
        sandbox.huff(&format!("-c {flags} a")).code(2).stdout("");
    }
}
