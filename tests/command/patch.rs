//! `--patch-from`.

use predicates::{prelude::*, str::contains};

use crate::{coders::compress, samples::prose, sandbox::Sandbox};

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
    let too_long = sandbox.shell("truncate -s 65G big; huff --patch-from big new");
    too_long.code(1).stderr(contains("at most 64 GiB"));
    if cfg!(target_os = "linux") {
        let limited =
            sandbox.shell("truncate -s 3G big; ulimit -d 3200000; huff --patch-from big new");
        limited.code(1).stderr(contains("the base big: it needs at least 3.25 GiB of memory"));
    }
    let chain = sandbox.shell("huff --patch-from old new; huff --patch-from new.huf old");
    chain.code(1).stderr(contains("the base new.huf: a patch cannot be a base"));
    sandbox.huff("-0 --patch-from old new").code(2).stderr(contains("needs a level"));
    sandbox.huff("--patch-from -").code(2).stderr(contains("both come from stdin"));
}

#[test]
fn a_base_is_its_contents_in_any_format() {
    let script =
        "gzip old; cp new copy; huff --rm --patch-from old.gz copy; test $(wc -c <copy.huf) -lt 100
        opens() { huff cat -q --patch-from $1 copy.huf | cmp - new; }
        huff -qk old.gz; opens old.gz.huf; opens <(cat old.gz.huf)
        huff --recompress --rm --parity old.gz; opens old.huf
        printf x | dd of=old.huf conv=notrunc status=none; mv old.huf base; opens base
        huff --patch-from base new 2>said; grep -q 'the base base: .* is damaged' said
        huff -q --repair base; huff cat --patch-from base new.huf | cmp - new";
    versions().shell(script).success().stderr("");
}

#[test]
fn a_patch_from_an_outer_layer_of_its_base_opens() {
    let sandbox = versions();
    let script =
        "gzip -k old; huff -q --parity old.gz; printf x | dd of=old.gz.huf conv=notrunc status=none
        head -c 9000 old.gz >cut.gz";
    sandbox.shell(script).success();
    let patch_from = |name| {
        let base = huff::Base::new(sandbox.read(name)).unwrap();
        let new = [&sandbox.read(name)[..], b"new"].concat();
        (compress(huff::Options::new().level(3).patch_from(base), &new), new)
    };
    let (patches, new): (Vec<_>, Vec<_>) =
        ["old.gz.huf", "old.gz", "old"].map(patch_from).into_iter().unzip();
    let run = sandbox.pipe(&patches.concat(), "-d --patch-from old.gz.huf").success();
    assert!(run.get_output().stdout == new.concat());

    let (patch, new) = patch_from("cut.gz");
    sandbox
        .pipe(&patch, "-d --patch-from cut.gz")
        .success()
        .stdout(new)
        .stderr(contains("truncated"));
    sandbox.fails("--patch-from cut.gz new", "the base cut.gz: truncated gzip data");

    // Recoding moves such a patch to the contents, after which its base may be converted.
    let run = sandbox.pipe(&patches[1], "--recompress -3 --patch-from old.gz").success();
    sandbox.pipe(&run.get_output().stdout, "-t --patch-from old").success();
}

#[test]
fn a_file_whose_compressed_bytes_a_patch_needs_is_not_given_up() {
    let sandbox = versions();
    let script = "mkdir -p d/patches; gzip <old >d/a.gz; gzip <new >d/other.gz
        huff -3 --parity old -o d/b.huf; printf x | dd of=d/b.huf conv=notrunc status=none";
    sandbox.shell(script).success();
    for (base, name) in [("d/a.gz", "d/patches/p.huf"), ("d/b.huf", "d/q.patch")] {
        let options = huff::Options::new().level(3);
        let options = options.patch_from(huff::Base::new(sandbox.read(base)).unwrap());
        std::fs::write(sandbox.path(name), compress(options, b"patched\n")).unwrap();
    }
    let said =
        contains("d/a.gz: left alone, because d/patches/p.huf is a patch from its compressed");
    sandbox.huff("--recompress -r --rm d").success().stderr(said);
    assert_eq!(sandbox.contents(), "d/a.gz d/b.huf d/other.huf d/patches/p.huf d/q.patch new old");
    sandbox
        .fails("--repair d/b.huf", "first run huff -6 --recompress --patch-from d/b.huf d/q.patch");
    let script = "huff -q -6 --recompress --patch-from d/b.huf d/q.patch; huff -q --repair d/b.huf
        huff -6 --recompress --patch-from d/a.gz d/patches/p.huf; huff --recompress -r --rm d
        test ! -e d/a.gz; huff cat --patch-from d/a.huf d/patches/p.huf d/q.patch";
    sandbox.shell(script).success().stdout("patched\npatched\n");
}

#[test]
fn a_second_base_or_table_is_a_usage_error() {
    let sandbox = versions();
    for command in ["", "compress", "-d", "cat", "test", "grep word"] {
        for flag in ["--patch-from", "--table"] {
            let run = sandbox.huff(&format!("{command} {flag} old {flag} new new"));
            run.code(2).stderr(contains(format!("{flag} can be given only once")));
        }
    }
    assert_eq!(sandbox.contents(), "new old");
}

#[test]
fn the_base_is_not_made_a_patch_from_itself() {
    let script =
        "huff -r --patch-from old .; huff cat old.huf | cmp - old; test $(wc -c <new.huf) -lt 100";
    versions().shell(script).success();
}

#[cfg(target_os = "linux")]
#[test]
fn the_recipe_for_nightly_dumps_keeps_every_dump() {
    let page = include_str!("../../docs/recipes.md").split("## Nightly dumps").nth(1).unwrap();
    let recipe = page.split("```bash\n").nth(1).unwrap().split("```").next().unwrap();
    let restore = page.lines().find(|line| line.ends_with("| psql shop")).unwrap();
    let sandbox = Sandbox::with(&[("recipe", recipe.as_bytes()), ("dumps/.keep", b"")]);
    // The dump fails on the second week's first night, and once in the middle of a week.
    let script = format!(
        r#"date() {{ command date -d "2027-01-$day" "$@"; }}
        pg_dump() {{ seq 20000; case $day in 07 | 11) return 1; esac; echo "day $day"; }}
        psql() {{ tail -1; }}
        export -f date pg_dump; export day; cd dumps; rm .keep
        for day in 04 05 06 07 10 11 12 13 13; do bash ../recipe 2>/dev/null || echo "failed $day"; done
        for name in $(LC_ALL=C ls -A); do
            echo $name $(huff cat --patch-from ${{name:0:13}}.sql.huf $name | tail -1)
        done
        {restore}"#
    );
    let expected = "failed 07\nfailed 11\nfailed 13
shop-2027-W01-2027-01-05.patch.huf day 05
shop-2027-W01-2027-01-06.patch.huf day 06
shop-2027-W01-2027-01-10.patch.huf day 10
shop-2027-W01.sql.huf day 04
shop-2027-W02-2027-01-13.patch.huf day 13
shop-2027-W02.sql.huf day 12
day 06\n";
    sandbox.shell(&script).success().stderr("").stdout(expected);
}
