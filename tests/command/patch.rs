//! `--patch-from`.

use predicates::{prelude::*, str::contains};

use crate::{samples::prose, sandbox::Sandbox};

fn versions() -> Sandbox {
    let old = prose(400_000);
    let new = [&old[..1000], b"\nwhat is new\n", &old[1010..]].concat();
    Sandbox::with(&[("old", &old), ("new", &new)])
}

#[test]
fn every_command_takes_a_base_that_is_plain_or_compressed() {
    let script = "huff -6 old; huff --patch-from old new; test $(wc -c <new.huf) -lt 100
        cat new | huff --patch-from old.huf -3 | cmp - new.huf
        for base in old old.huf; do
            huff test --patch-from $base new.huf; huff -dc --salvage -q new.huf --patch-from $base | cmp - new
            huff cat --patch-from <(cat $base) --range 1001:12 new.huf; huff grep --patch-from $base 'is new' new.huf
        done
        cp new copy; huff --rm --patch-from old copy; huff --recompress --patch-from old copy.huf
        huff -d --patch-from old copy.huf; cmp new copy";
    versions().shell(script).success().stderr("").stdout("what is new\n".repeat(4));
}

#[test]
fn a_missing_or_wrong_base_is_named_and_nothing_is_written() {
    let sandbox = versions();
    sandbox.succeeds("--patch-from old new -o p.huf");
    for (flags, said) in [
        ("", "missing base"),
        ("--patch-from new", "wrong base"),
        ("--patch-from no", "the base no"),
    ] {
        for command in ["-d", "-dc", "-t", "-d --salvage", "cat --range 5:5"] {
            let run = sandbox.huff(&format!("{command} {flags} p.huf")).code(1).stdout("");
            run.stderr(contains(said).and(contains("damage").not()));
        }
    }
    assert_eq!(sandbox.contents(), "new old p.huf");
    sandbox.huff("list p.huf").success().stdout(contains("needs a base of 400000 bytes"));
    assert_eq!(sandbox.json("list --json p.huf")[0]["base"]["size"], 400_000);
}

#[test]
fn the_base_is_never_removed_or_replaced() {
    let sandbox = versions();
    sandbox.huff("--rm --patch-from old old new").success().stderr(contains("old: kept"));
    sandbox.fails("-df --patch-from old new.huf -o old", "base");
    sandbox.fails("-df --patch-from old old.huf", "base");
    assert_eq!(sandbox.read("old"), prose(400_000));
}

#[test]
fn what_cannot_be_a_base_is_refused_at_once() {
    let sandbox = versions();
    sandbox
        .shell("truncate -s 3G big; huff --patch-from big new")
        .code(1)
        .stderr(contains("2 GiB"));
    sandbox.huff("-0 --patch-from old new").code(2).stderr(contains("needs a level"));
    sandbox.huff("--patch-from -").code(2).stderr(contains("both come from stdin"));
}
