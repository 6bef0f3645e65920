//! gzip's command lines, without a command.

use huff::{compress, decompress};
use predicates::str::contains;

use crate::sandbox::Sandbox;

#[test]
fn files_go_there_and_back() {
    let sandbox = Sandbox::with(&[("a", b"one"), ("in/b", b"two")]);
    sandbox.succeeds("-9kn a");
    sandbox.succeeds("-r --rm --no-name in");
    assert_eq!(sandbox.contents(), "a a.huf in/b.huf");
    sandbox.succeeds("-tr a.huf in");
    sandbox.huff("-l a.huf").success().stdout(contains("a.huf"));
    sandbox.fails("-t a", "not in huff format");
    sandbox.fails("-d a.huf", "already exists");
    for flags in ["-dc", "--uncompress --stdout", "decompress -dc", "uncompress -c", "-do -"] {
        assert_eq!(sandbox.succeeds(&format!("{flags} a.huf")), b"one");
    }
    sandbox.succeeds("-dt --rm a.huf");
    sandbox.succeeds("-dfr --rm a.huf in");
    assert_eq!((sandbox.contents(), sandbox.read("in/b")), ("a in/b".into(), b"two".into()));
}

#[test]
fn a_command_is_one_only_as_the_first_word() {
    let sandbox = Sandbox::with(&[("list", b"1"), ("a", b"2"), ("test", b"3"), ("cat", b"4")]);
    for line in ["-f list", "a test", "-- cat"] {
        sandbox.succeeds(line);
    }
    assert_eq!(sandbox.contents(), "a a.huf cat cat.huf list list.huf test test.huf");
}

#[test]
fn a_mistyped_command_touches_nothing() {
    let sandbox = Sandbox::with(&[("a", b"1")]);
    for (line, hint) in [
        ("compres a", "Did you mean 'compress'?"),
        ("Decomp a", "Did you mean 'decompress'?"),
        ("lsit a", "Did you mean 'list'?"),
        ("-v compress a", "flags go after the command"),
    ] {
        sandbox.huff(line).code(2).stderr(contains(hint));
    }
    assert_eq!(sandbox.contents(), "a");
    sandbox.fails("b a", "b: cannot open");
    assert_eq!(sandbox.contents(), "a a.huf");
}

#[test]
fn cat_copies_other_files_but_not_damaged_ones() {
    let packed = compress(b"packed ");
    let sandbox = Sandbox::with(&[
        ("a.huf", &packed),
        ("unnamed", &packed),
        ("plain", b"plain "),
        ("zeroed.huf", &[&[0; 8], &packed[8..]].concat()),
        ("short", b"\x89H"),
        ("empty", b""),
        ("cut", &packed[..9]),
        ("flipped.huf", &[b"\x88", &packed[1..]].concat()),
        ("empty.huf", b""),
    ]);
    for command in ["cat", "-dcf", "cat -T1"] {
        let joined = sandbox.succeeds(&format!("{command} a.huf plain empty unnamed short"));
        assert_eq!(joined, b"packed plain packed \x89H");
        sandbox.pipe(b"piped", command).success().stdout("piped");
        for damaged in ["cut", "flipped.huf", "zeroed.huf", "empty.huf"] {
            sandbox.huff(&format!("{command} {damaged}")).code(1).stdout("");
        }
    }
    for command in ["-dc", "decompress -cf"] {
        sandbox.fails(&format!("{command} plain"), "not in huff format");
    }
}

#[cfg(unix)]
#[test]
fn other_names_imply_flags() {
    let sandbox = Sandbox::with(&[("a.huf", &compress(b"one ")), ("list", b"two")]);
    let script = "for name in huffcat unhuff; do ln -s $(command -v huff) $name; done
        ./huffcat list a.huf; ./unhuff a.huf; cat a";
    sandbox.shell(script).success().stdout("twoone one ");
}

#[test]
fn compressing_twice_works_with_a_warning() {
    let sandbox = Sandbox::with(&[("a.huf", b"1")]);
    sandbox.huff("a.huf").success().stderr(contains("already ends in .huf"));
    assert_eq!(decompress(&sandbox.read("a.huf.huf")).unwrap(), b"1");
    sandbox.succeeds("-fq a.huf");
    sandbox.succeeds("-c a.huf");
}

#[test]
fn every_reader_accepts_padding_to_a_record() {
    let padded = |len| {
        let mut file = compress(b"data");
        file.resize(len, 0);
        file
    };
    let with_junk = [padded(1023), vec![1]].concat();
    let sandbox =
        Sandbox::with(&[("good", &padded(10_240)), ("odd", &padded(513)), ("junk", &with_junk)]);
    for reader in ["-dc", "cat", "test", "list", "list --blocks", "decompress -c --range 0:"] {
        sandbox.huff(&format!("{reader} good")).success().stderr(contains("ends in 10220 zero"));
        sandbox
            .pipe(&padded(512), &reader.replace(" -c", ""))
            .success()
            .stderr(contains("padding"));
        sandbox.fails(&format!("{reader} odd"), "junk after the end");
        sandbox.fails(&format!("{reader} junk"), "junk after the end");
    }
    for reader in ["grep data", "cat good", "test --salvage", "--repair", "--recompress -c"] {
        sandbox.huff(&format!("{reader} good")).success().stderr(contains("tar's padding"));
    }
    sandbox.succeeds("decompress -q --rm good -o out");
    assert_eq!(sandbox.contents(), "junk odd out");
}

#[test]
fn another_suffix_and_a_missing_one() {
    let sandbox =
        Sandbox::with(&[("in/a", b"one"), ("in/b.huf", &compress(b"two")), ("lst", b"3")]);
    sandbox.succeeds("-r --rm -S -10 in");
    sandbox.succeeds("compress --rm --suffix=_Z lst");
    assert_eq!(sandbox.contents(), "in/a-10 in/b.huf lst_Z");
    sandbox.fails("-d in/a-10", "does not end in .huf");
    assert_eq!(sandbox.succeeds("-dc in/b"), b"two");
    let listing = String::from_utf8(sandbox.succeeds("-lqr -S-10 in")).unwrap();
    assert!(listing.lines().count() == 2 && !listing.contains("ratio"), "{listing}");
    sandbox.succeeds("-dr --rm -S-10 in");
    sandbox.succeeds("-d --rm -S_Z lst");
    assert_eq!(sandbox.contents(), "in/a in/b lst");
    sandbox.succeeds("--rm lst");
    sandbox.huff("--rm lst in/a").code(2).stderr(contains("Did you mean 'list'?"));
    sandbox.succeeds("-d -S uf lst");
    assert_eq!(sandbox.contents(), "in/a in/b lst lst.huf");
    sandbox.huff("-S /a lst").code(2);
    sandbox.huff("--suffix= lst").code(2);
}

#[test]
fn the_given_suffix_wins_over_the_usual_one() {
    for (name, suffix) in [("u.h", "uf"), ("u.hu", "F"), ("u", ".x.huf")] {
        let sandbox = Sandbox::with(&[(name, b"one")]);
        sandbox.succeeds(&format!("--rm -S {suffix} {name}"));
        sandbox.succeeds(&format!("-d --rm -S {suffix} {name}{suffix}"));
        assert_eq!((sandbox.contents(), sandbox.read(name)), (name.into(), b"one".into()));
    }
}

#[test]
fn the_environment_sets_defaults() {
    let sandbox = Sandbox::with(&[("a", &crate::samples::prose(9000))]);
    let run = |name: &str, value: &str, flags: &str| {
        let mut huff = assert_cmd::Command::from_std(sandbox.command(&format!("-c {flags} a")));
        huff.env(name, value).assert().success()
    };
    let [plain, packed] = ["-c a", "-6c a"].map(|line| sandbox.succeeds(line));
    run("HUFF_LEVEL", "6", "").stdout(packed.clone()).stderr("");
    run("HUFF_LEVEL", "6", "-0").stdout(plain.clone());
    run("HUFF_LEVEL", "high", "-6").stdout(packed).stderr("");
    run("HUFF_THREADS", "3", "").stdout(plain.clone()).stderr("");
    for name in ["HUFF_LEVEL", "HUFF_THREADS"] {
        run(name, "-1", "").stdout(plain.clone()).stderr(contains(format!("{name} is ignored")));
    }
}

#[test]
fn flags_of_one_mode_need_it() {
    let sandbox = Sandbox::with(&[("a.huf", &compress(b"abcdef"))]);
    assert_eq!(sandbox.succeeds("-dc --range 2:3 a.huf"), b"cde");
    assert_eq!(sandbox.json("-l --json --blocks a.huf")[0]["blocks"][0]["original_size"], 6);
    for flags in ["-c --range 2:3", "-d --range 2:3", "--json", "-dtc --range 2:3", "-dl --salvage"]
    {
        sandbox.huff(&format!("{flags} a.huf")).code(2);
    }
}

#[cfg(target_os = "linux")]
#[test]
fn no_sparse_writes_the_zeros() {
    use std::os::unix::fs::MetadataExt;
    let sandbox = Sandbox::with(&[("a.huf", &compress(&vec![0; 1 << 20]))]);
    sandbox.succeeds("-d --no-sparse a.huf");
    assert!(sandbox.path("a").metadata().unwrap().blocks() * 512 >= 1 << 20);
}

#[test]
fn cat_takes_a_range_of_each_file() {
    let sandbox = Sandbox::with(&[("a.huf", &compress(b"packed")), ("b", b"plain"), ("c", b"x")]);
    assert_eq!(sandbox.succeeds("cat --range 2:3 a.huf b c"), b"ckeain");
    sandbox.pipe(&compress(b"packed"), "cat --range 2:").success().stdout("cked");
    sandbox.pipe(b"abc", "cat --range 2:").success().stdout("c");
}
