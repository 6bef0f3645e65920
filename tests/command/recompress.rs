//! `--recompress`, and what keeps a conversion from losing data.

use std::fs::File;

use predicates::{prelude::*, str::contains};

use crate::{samples::prose, sandbox::Sandbox};

/// A folder `d` of archives of `text`, and a log that is not compressed.
fn archives() -> Sandbox {
    let sandbox = Sandbox::with(&[("text", &prose(300_000)), ("d/live.log", b"line\n")]);
    sandbox.shell("gzip <text >d/a.gz; huff text -o d/b.huf; huff -6 text -o six").success();
    sandbox
}

/// The empty block with which bgzip ends a file, as the SAM specification gives it.
const BGZF: &[u8] = b"\x1F\x8B\x08\x04\0\0\0\0\0\xFF\x06\0BC\x02\0\x1B\0\x03\0\0\0\0\0\0\0\0\0";

#[test]
fn only_compressed_files_are_taken_and_get_level_6() {
    let sandbox = archives();
    let script = "chmod 640 d/*; touch -d @99 d/*; h=$(command -v huff)
        PATH= $h --recompress -r --rm d; cmp six d/a.huf; cmp six d/b.huf; ls -l --time-style=+%s d";
    let has_attributes = |listing: &str| {
        listing.lines().skip(1).all(|line| line.starts_with("-rw-r-----") && line.contains(" 99 "))
    };
    sandbox.shell(script).success().stderr("").stdout(predicate::function(has_attributes));
    assert_eq!(sandbox.contents(), "d/a.huf d/b.huf d/live.log six text");

    sandbox.huff("--rm --recompress d/live.log").success().stderr(contains("left alone"));
    sandbox.pipe(b"plain", "--recompress").code(1).stdout("").stderr(contains("not compressed"));
    for flags in ["-1 --recompress", "compress --recompress -1 -k", "--recompress -f1 --rm"] {
        sandbox.succeeds(&format!("{flags} d/b.huf"));
        assert_eq!(sandbox.read("d/b.huf"), sandbox.succeeds("-1c text"), "{flags}");
    }
}

#[test]
fn a_recompressed_file_may_go_elsewhere() {
    let sandbox = archives();
    let script = "huff --recompress -r d --output-dir out; cmp six out/d/a.huf; cmp six out/d/b.huf
        huff --recompress <d/b.huf | cmp - six; huff -c text | cmp - d/b.huf";
    sandbox.shell(script).success().stderr("");
    sandbox.fails("--recompress d/b.huf -fo d/b.huf", "same file");
}

#[test]
fn a_huf_that_cannot_be_rewritten_is_untouched() {
    let sandbox = archives();
    let script = "cd d; rm a.gz; head -c -3 b.huf >cut.huf; cat b.huf live.log >junk.huf
        cp live.log plain.huf; ln -s b.huf link.huf; cksum * >../before
        for name in cut junk plain link; do huff --recompress --rm $name.huf && exit 1; done
        cksum * | cmp - ../before; test -L link.huf; ls -A | wc -l";
    let causes = contains("truncated").and(contains("junk after")).and(contains("not in huff"));
    sandbox.shell(script).success().stdout("6\n").stderr(causes.and(contains("not a regular")));
}

#[test]
fn damaged_chunks_are_not_copied_to_a_pipe() {
    let script = "seq 99999 | huff -3 >a.huf; printf XYZW | dd of=a.huf bs=1 seek=3000 conv=notrunc status=none
        huff --recompress -c a.huf";
    Sandbox::with(&[]).shell(script).code(1).stdout("").stderr(contains("damaged"));
}

#[test]
fn a_base_that_a_conversion_does_not_use_gets_a_warning() {
    let script = "seq 999 >a; gzip <a >b.gz; huff --recompress --patch-from a b.gz; huff cat b.huf | cmp - a";
    Sandbox::with(&[]).shell(script).success().stderr(contains("--any-format would use one"));
}

#[test]
fn a_conversion_implies_level_6_and_is_compared_with_the_old_file() {
    let sandbox = archives();
    let [old, new] = ["d/a.gz", "six"].map(|name| sandbox.read(name).len() as f64);
    let share = format!("({:.2}%), d/a.huf", 100.0 * new / old);
    sandbox.huff("-v --any-format d/a.gz text").success().stderr(contains(&share));
    assert_eq!(sandbox.read("d/a.huf"), sandbox.read("six"));
    assert_eq!(sandbox.read("text.huf"), sandbox.read("d/b.huf"));
    sandbox.huff("-fv --recompress d/a.gz").success().stderr(contains(share));
    assert_eq!(sandbox.succeeds("-0c --any-format d/a.gz"), sandbox.read("d/b.huf"));
}

#[test]
fn a_name_that_is_taken_is_never_a_reason_for_force() {
    let advice = || contains("rename").and(contains("-f").not());
    let sandbox = archives();
    sandbox.shell("mv d/a.gz d/live.log.gz").success();
    for flags in ["-6 --any-format", "-6 --any-format", "--recompress", "--recompress -f"] {
        sandbox.huff(&format!("{flags} -r --rm d")).code(1).stderr(advice());
    }
    assert_eq!(sandbox.succeeds("cat d/live.log.huf"), b"line\n");
    assert_eq!(sandbox.contents(), "d/b.huf d/live.log.gz d/live.log.huf six text");
}

#[test]
fn a_folder_keeps_the_bytes_of_formats_that_merely_use_gzip() {
    let sandbox = Sandbox::with(&[("d/a.vcf.gz", BGZF), ("d/x.bam", BGZF)]);
    let script = "echo '<svg/>' | gzip >d/pic.svgz; cp -r d before
        huff --recompress -r --rm d; diff -r before d
        huff --any-format -r --rm d; echo d/*; huff -dr --rm d; diff -r before d";
    let said =
        "huff: d/a.vcf.gz: left alone, because it is in BGZF format, which other programs index\n";
    let names = "d/a.vcf.gz.huf d/pic.svgz.huf d/x.bam.huf\n";
    sandbox.shell(script).success().stdout(names).stderr(said);
}

#[cfg(target_os = "linux")]
#[test]
fn a_file_that_is_open_for_writing_is_kept() {
    use std::io::Write;

    let sandbox = archives();
    let open = |name| File::options().append(true).open(sandbox.path(name)).unwrap();
    let (mut log, packed, before) = (open("d/live.log"), open("d/b.huf"), sandbox.read("d/b.huf"));
    sandbox.huff("--rm d/live.log").success().stderr(contains("kept, because another program"));
    sandbox.fails("--recompress d/b.huf", "another program has it open for writing");
    log.write_all(b"later\n").unwrap();
    assert_eq!(sandbox.read("d/live.log"), b"line\nlater\n");
    assert_eq!(sandbox.read("d/b.huf"), before);
    drop(packed);
}

#[test]
fn a_file_that_grows_while_it_is_read_gets_a_warning() {
    for input in ["log", "<log"] {
        let sandbox = Sandbox::with(&[("log", &prose(4_000_000))]);
        // The FIFO holds huff up after its first chunk.
        let script = format!(
            "mkfifo out; huff -cT1 {input} >out & exec 3<out; head -c 1 <&3 >/dev/null
            echo more >>log; cat <&3 >/dev/null; wait $!"
        );
        sandbox.shell(&script).success().stderr(contains("size changed while it was read"));
    }
}

/// A folder `d` of .huf files that were made from `text` in several ways, and a copy `before`.
fn made_in_several_ways() -> Sandbox {
    let text = prose(200_000).repeat(2);
    let sandbox = Sandbox::with(&[("text", &text), ("d/base", &text[9..])]);
    let script = "huff -q -19 --parity=20 text -o d/best.huf; huff -1 --long=1M text -o d/long.huf
        huff --parity=9 text -o d/zero.huf; huff --patch-from d/base text -o d/patch.huf
        huff -3 --rm d/base; cp -r d before";
    sandbox.shell(script).success();
    sandbox
}

#[test]
fn without_a_level_only_level_0_is_recoded() {
    let script = "huff --recompress -r --rm d; huff -6 --parity=9 -c text | cmp - d/zero.huf
        diff -r -x zero.huf before d; HUFF_LEVEL=1 huff --recompress -r d; diff -r -x zero.huf before d
        huff --recompress -r before --output-dir out; diff -r d out/before
        cat d/best.huf | huff --recompress | cmp - d/best.huf";
    let sandbox = made_in_several_ways();
    sandbox.shell(script).success().stderr("");
    sandbox.huff("--recompress --long d/best.huf").success().stderr(contains("no level is given"));
}

#[test]
fn parity_alone_wraps_the_chunks_as_they_are() {
    let script = "huff --recompress --parity -r d
        huff -19 --parity -c text | cmp - d/best.huf; huff -1 --long=1M --parity -c text | cmp - d/long.huf
        huff --patch-from d/base.huf --parity -c text | cmp - d/patch.huf
        huff --recompress --parity=0 -r d; diff -r -x zero.huf -x best.huf before d
        huff -19c text | cmp - d/best.huf; huff -6c text | cmp - d/zero.huf";
    let sandbox = made_in_several_ways();
    sandbox.shell(script).success().stderr("");
    let joined = "cat d/best.huf d/long.huf | tee was >j.huf; huff --recompress --parity j.huf
        cat j.huf | huff --recompress --parity=0 | cmp - was";
    sandbox.shell(joined).success().stderr(contains("2 joined streams"));

    // Parity around a damaged chunk would pass for protection.
    let damaged =
        "printf xx | dd of=d/best.huf bs=1 seek=999 conv=notrunc status=none; cp d/best.huf was
        huff --recompress --parity d/best.huf && exit 1; cmp was d/best.huf";
    sandbox.shell(damaged).success().stderr(contains("damaged"));
}

#[test]
fn a_recoded_file_keeps_its_parity_its_window_and_its_base_or_lack_of_one() {
    let script = "gzip <text >d/old.gz; huff -2 --recompress -r --rm --patch-from d/base.huf d
        huff -2 --parity=20 -c text | cmp - d/best.huf; huff -2 --long=1M -c text | cmp - d/long.huf
        huff -2 --patch-from d/base.huf -c text | cmp - d/patch.huf; huff -2c text | cmp - d/old.huf
        cmp d/base.huf before/base.huf
        cat d/best.huf | huff --recompress -4 | cmp - <(huff -4 --parity=20 -c text)
        huff -2 --recompress --parity=0 --long=2M d/best.huf d/long.huf; cmp d/best.huf d/long.huf
        huff -2 --long=2M -c text | cmp - d/long.huf";
    let sandbox = made_in_several_ways();
    let said = "huff: d/base.huf: left alone, because it is the table or the base\n";
    sandbox.shell(script).success().stderr(said);
    sandbox.fails("-2 --recompress --rsyncable d/zero.huf", "--parity=0 removes it");
    sandbox.fails("-2 --recompress d/patch.huf", "missing base");
}

#[test]
fn only_a_file_that_needed_the_table_needs_it_afterwards() {
    let sandbox = Sandbox::with(&[("a", b"abracadabra"), ("t", b"a,5\nb,2\nr,2\nc,1\nd,1\n")]);
    let script =
        "huff a -o whole.huf; huff --table t a; huff -0 --recompress --table t a.huf whole.huf
        huff cat whole.huf; huff cat --table t a.huf; huff cat a.huf";
    sandbox.shell(script).code(1).stdout("abracadabraabracadabra").stderr(contains("--table"));
}

#[cfg(target_os = "linux")]
#[test]
fn a_rewritten_file_keeps_its_extended_attributes_and_other_links_are_named() {
    let sandbox = Sandbox::with(&[("a", &prose(9000))]);
    if xattr::set(sandbox.path("a"), "user.origin", b"host 7").is_err() {
        return crate::skip::skip("this file system has no extended attributes");
    }
    for (script, held) in [
        ("chmod 444 a; huff --rm --parity a; ln a.huf one; huff --recompress a.huf", "old"),
        ("ln a.huf two; chmod u+w two; truncate -s -1 two; huff --repair a.huf", "damaged"),
    ] {
        let said = format!("other hard links, which still hold the {held} bytes");
        sandbox.shell(script).success().stderr(contains(said));
        assert_eq!(xattr::get(sandbox.path("a.huf"), "user.origin").unwrap().unwrap(), b"host 7");
    }
}

#[cfg(target_os = "linux")]
#[test]
fn many_tiny_archives_fit_under_a_limit_on_memory() {
    let sandbox = Sandbox::with(&[]);
    let archive = sandbox.shell("mkdir d; echo line | gzip").success().get_output().stdout.clone();
    for number in 0..3000 {
        std::fs::write(sandbox.path(format!("d/{number}.gz")), &archive).unwrap();
    }
    let script = "(ulimit -d 60000; huff --recompress -r d); huff cat d/*.huf | wc -l";
    sandbox.shell(script).success().stdout("3000\n");
}
