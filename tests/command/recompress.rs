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
