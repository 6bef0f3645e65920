//! Command lines that could be misread, and so must touch nothing.

use predicates::str::contains;

use crate::sandbox::Sandbox;

#[test]
fn a_long_flag_with_one_dash_is_refused() {
    let sandbox = Sandbox::with(&[("a", b"1")]);
    for (line, flag) in [
        ("-force --rm a", "--force"),
        ("compress --rm a -force", "--force"),
        ("-output=b a", "--output=b"),
        ("train -output a", "--output"),
    ] {
        sandbox.huff(line).code(2).stderr(contains(format!("did you mean {flag}?")));
    }
    assert_eq!(sandbox.contents(), "a");
}

#[test]
fn a_hyphen_among_flags_is_refused() {
    let sandbox = Sandbox::with(&[("a", b"1")]);
    for flags in ["-9-rm", "-19-rm", "-k-9", "-9-", "compress -f9-rm"] {
        sandbox.huff(&format!("{flags} a")).code(2).stderr(contains("hyphen"));
    }
    sandbox.huff("a -19S").code(2).stderr(contains("a value is required"));
    assert_eq!(sandbox.contents(), "a");
}

#[test]
fn values_and_files_may_look_like_those_mistakes() {
    let sandbox = Sandbox::with(&[("a", b"1"), ("-force", b"2"), ("-9-rm", b"3")]);
    for line in ["-fo out a", "-foutside a", "-9ob-c a", "-S -force a", "-- -force -9-rm"] {
        sandbox.succeeds(line);
    }
    assert_eq!(sandbox.contents(), "-9-rm -9-rm.huf -force -force.huf a a-force b-c out utside");
}

#[test]
fn a_guessed_command_gets_the_line_that_does_its_job() {
    let sandbox = Sandbox::with(&[("a", b"1"), ("logs/b", b"2")]);
    for (line, advice) in [
        ("zgrep -r word logs", "huff grep PATTERN FILE..."),
        ("rg -i word a", "huff grep PATTERN FILE..."),
        ("diff a logs/b", "diff <(huff cat FILE1) <(huff cat FILE2)"),
        ("less a", "huff cat FILE | less"),
        ("info a", "huff list"),
        ("ls -la", "huff list"),
        ("--rm Extract a", "huff decompress"),
        ("-d unpack a", "huff decompress"),
        ("bench a", "time huff"),
    ] {
        sandbox.huff(line).code(2).stdout("").stderr(contains(advice));
    }
    assert_eq!(sandbox.contents(), "a logs/b");
}

#[test]
fn a_file_may_be_named_like_a_guessed_command() {
    let sandbox = Sandbox::with(&[("diff", b"1"), ("a", b"2")]);
    sandbox.succeeds("--rm diff");
    assert_eq!(sandbox.succeeds("-dc diff"), b"1");
    sandbox.fails("a grep", "grep: cannot open");
    assert_eq!(sandbox.contents(), "a a.huf diff.huf");
}
