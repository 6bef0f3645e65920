//! `huff grep`, against GNU grep on the decompressed files.

use std::{
    fs,
    process::{Command, Output, Stdio},
};

use fastrand::Rng;
use huff::{Encoder, Options};
use predicates::str::contains;

use crate::{coders::compress, samples::prose, sandbox::Sandbox, skip::skip_without};

/// The same names in two folders: as they are in `plain`, and compressed in `packed`.
pub struct Twins(pub Sandbox);

impl Twins {
    /// Chunks end after every `chunk_len` bytes, wherever that is.
    pub fn new(files: &[(&str, &[u8])], chunk_len: usize) -> Option<Self> {
        let version = Command::new("grep").arg("--version").output();
        let minor = version.ok().and_then(|output| {
            let version = String::from_utf8(output.stdout).ok()?;
            version.lines().next()?.strip_prefix("grep (GNU grep) 3.")?.parse::<u32>().ok()
        });
        if minor.is_none_or(|minor| minor < 8) {
            skip_without("GNU grep 3.8");
            return None;
        }
        let sandbox = Sandbox::with(&[("plain/.keep", b""), ("packed/.keep", b"")]);
        for (name, bytes) in files {
            let mut encoder = Encoder::with_options(Vec::new(), Options::new().level(1));
            for piece in bytes.chunks(chunk_len) {
                std::io::Write::write_all(&mut encoder, piece).unwrap();
                std::io::Write::flush(&mut encoder).unwrap();
            }
            for (folder, bytes) in [("plain", *bytes), ("packed", &encoder.finish().unwrap())] {
                let path = sandbox.path(folder).join(name);
                fs::create_dir_all(path.parent().unwrap()).unwrap();
                fs::write(path, bytes).unwrap();
            }
        }
        Some(Self(sandbox))
    }

    #[track_caller]
    pub fn agree(&self, locale: &str, words: &[&str]) -> Option<i32> {
        let run = |mut command: Command, folder| {
            command.args(words).current_dir(self.0.path(folder)).env("LC_ALL", locale);
            // Debian's grep leaves these warnings out unless it is asked.
            command.env("DEB_GREP_ENABLE_STRAY_BACKSLASH_WARN", "1");
            let Output { status, stdout, stderr } =
                command.env_remove("GREP_COLORS").stdin(Stdio::null()).output().unwrap();
            let stderr = String::from_utf8_lossy(&stderr);
            let mut lines = Vec::from_iter(
                stdout.split_inclusive(|&it| it == b'\n').map(|it| it.escape_ascii().to_string()),
            );
            // GNU grep takes the files of a folder in no particular order.
            let recurses = ["-r", "-R", "recurse"].iter().any(|flag| words.contains(flag));
            lines.sort_by_key(|line| recurses.then(|| line.clone()));
            let has_warning = status.code() != Some(2) && stderr.contains("warning");
            (status.code(), lines, stderr.matches("binary file matches").count(), has_warning)
        };
        let expected = run(Command::new("grep"), "plain");
        assert_eq!(
            run(self.0.command("grep --threads 2"), "packed"),
            expected,
            "{locale}: {words:?}"
        );
        expected.0
    }
}

pub fn lines(rng: &mut Rng, count: usize) -> Vec<u8> {
    const PIECES: [&str; 20] = [
        "a", "a", "b", "ab", "ba", "c", "A", "B", " ", " ", "1", "_", "(", ")", "+", "*", ".", "é",
        "É", "{2}",
    ];
    let line = |_| String::from_iter((0..rng.usize(..7)).map(|_| rng.choice(PIECES).unwrap()));
    Vec::from_iter((0..count).map(line)).join("\n").into()
}

/// A pattern in the extended syntax. With backslashes before its operators, it is a basic one.
fn pattern(rng: &mut Rng, escape: &str, depth: u32, is_top: bool) -> String {
    // GNU grep misses lines if there are anchors in a repeated group.
    let anchors = if is_top { 6 } else { 1 };
    const ATOMS: [&str; 21] = [
        "a",
        "a",
        "b",
        "c",
        "B",
        "é",
        " ",
        ".",
        "\\.",
        "\\*",
        "[ab]",
        "[^a]",
        "[]a-c]",
        "[^[:alpha:] ]",
        "[[:digit:]_-]",
        "\\w",
        "\\W",
        "\\s",
        "\\S",
        "[(+]",
        "1",
    ];
    let branch = |_| {
        let mut branch = String::from(["", "", "", "^", "\\<", "\\b"][rng.usize(..anchors)]);
        for _ in 0..rng.usize(1..4) {
            branch += &match rng.u8(..6) {
                0 if depth > 0 => {
                    format!("{escape}({}{escape})", pattern(rng, escape, depth - 1, false))
                }
                _ => rng.choice(ATOMS).unwrap().into(),
            };
            let repeats = ["*", "\\+", "\\?", "\\{2\\}", "\\{1,2\\}", "\\{,1\\}"];
            branch += &repeats.get(rng.usize(..18)).unwrap_or(&"").replace('\\', escape);
        }
        branch + ["", "", "", "", "$", "\\>"][rng.usize(..anchors)]
    };
    Vec::from_iter((0..1 + depth.min(1)).map(branch)).join(&format!("{escape}|"))
}

#[test]
fn generated_patterns_and_flags_give_what_grep_gives() {
    const FLAGS: [&str; 23] = [
        "-2",
        "-z",
        "-i",
        "-v",
        "-w",
        "-x",
        "-c",
        "-l",
        "-L",
        "-n",
        "-b",
        "-o",
        "-o",
        "-q",
        "-h",
        "-H",
        "-m3",
        "-A2",
        "-B3",
        "-C1",
        "-C0",
        "-Z",
        "--color=always",
    ];
    let rounds = std::env::var("HUFF_GREP_ROUNDS").map_or(4, |it| it.parse().unwrap());
    for seed in 0..rounds {
        let rng = &mut Rng::with_seed(seed);
        let files = [("a", &lines(rng, 60)[..]), ("b", &lines(rng, 25)), ("empty", b"")];
        let Some(twins) = Twins::new(&files, [3, 40, 10_000][seed as usize % 3]) else { return };
        let with_matches = (0..100).filter(|_| {
            let (syntax, escape) = rng.choice([("-G", "\\"), ("-E", "")]).unwrap();
            let depth = rng.u32(..3);
            let pattern = pattern(rng, escape, depth, true);
            let mut words = Vec::from_iter((0..rng.usize(..5)).map(|_| rng.choice(FLAGS).unwrap()));
            // With -w, whether GNU grep takes an empty match depends on the locale.
            let may_be_empty = ["*", "?", "{,"].iter().any(|sign| pattern.contains(sign));
            words.retain(|&flag| flag != "-w" || !may_be_empty);
            words.extend([syntax, "-e", &pattern]);
            words.extend(&["a", "empty", "b"][..rng.usize(1..4)]);
            twins.agree(rng.choice(["C", "C.UTF-8"]).unwrap(), &words) == Some(0)
        });
        assert!(with_matches.count() > 50);
    }
}

#[test]
fn chosen_patterns_mean_what_they_mean_to_grep() {
    let text = "f(x)+1\na|b\nb\n*a\na{2}\naa\n^a$b\n-v\n[x]\\\na)\n{\n:\nfoo_bar foo\n\n";
    let Some(twins) = Twins::new(&[("a", text.as_bytes()), ("patterns", b"aa\nb\n")], 9) else {
        return;
    };
    fs::copy(twins.0.path("plain/patterns"), twins.0.path("packed/patterns")).unwrap();
    for pattern in [
        "f(x)+1",
        "a\\|b",
        "a|b",
        "*a",
        "^*",
        "\\(*a\\)",
        "a{2}",
        "a\\{2\\}",
        "a{",
        "a{1",
        "a{x",
        "a)",
        "^a$b",
        "a^",
        "\\^a",
        "a**",
        "a+?",
        "",
        "aa\nb",
        "-v",
        "[\\]",
        "[]x[]",
        "[a-]",
        "[[.a.]-b]",
        "[[=a=]]",
        "a|",
        "()",
        "a\\|ab\\|aa",
        "\\",
        "[",
        "[b-a]",
        "[[:nothing:]]",
        "[:alpha:]",
        "\\(",
        "\\)",
        "(",
        "a\\{2",
        "a\\{2,1\\}",
        "a{2,1}",
        "a{99999}",
        "foo",
        "\\d",
        "a\\-v",
        "a\\ ",
        "\\]\\}",
        "(?:a|b)",
        "a|+b",
        "\\+1",
    ] {
        for flags in ["-Gn", "-En", "-Fn", "-Go", "-Eow", "-Gxc"] {
            twins.agree("C", &[flags, "-e", pattern, "a"]);
        }
    }
    for line in [
        "-f patterns a",
        "-f /dev/null a",
        "-vf /dev/null a",
        "-e ^b -f patterns -c a",
        "-m0 a a",
        "-E -F a a",
    ] {
        twins.agree("C", &Vec::from_iter(line.split(' ')));
    }
}

#[test]
fn binary_files_folders_and_missing_files_are_treated_as_grep_treats_them() {
    let late = [&b"word\n"[..], &b"other\n".repeat(100_000), b"\0word\n"].concat();
    let files = [
        ("zero", &b"word\nx\0word\nword\n"[..]),
        ("late", &late),
        ("latin", b"word\nword \xE9\nword\n"),
        ("d/a.log", b"word\n"),
        ("d/e/b.txt", b"a word\n"),
    ];
    let Some(twins) = Twins::new(&files, 70_000) else { return };
    for line in [
        "word zero late latin",
        "-c word zero late latin",
        "-a word zero late latin",
        "-l word zero latin",
        "-o word latin",
        "nothing zero",
        "-r word d",
        "-r word d/a.log",
        "-r -c word",
        "-r --include *.log word d",
        "-r --exclude *.log --exclude l* word",
        "-r --include *.* --exclude a.* word",
        "--exclude a.log word d/a.log latin",
        "word missing d/a.log",
        "-s word missing",
        "-q word missing d/a.log",
        "word d",
        "-c word -",
    ] {
        for locale in ["C", "C.UTF-8"] {
            twins.agree(locale, &Vec::from_iter(line.split(' ')));
        }
    }
}

#[test]
fn what_cannot_be_searched_for_or_in_is_an_error() {
    let sandbox = Sandbox::with(&[("a", b"aa\n"), ("b.Z", b"\x1F\x9D\x90aa"), ("c.huf", b"aa\n")]);
    for (line, said) in [
        ("\\(a\\)\\1 a", "back-references"),
        ("-P (?=a) a", "look-ahead"),
        ("-P (?<!b)a a", "look-behind"),
        ("-P a\\Ka a", "\\K is not supported"),
        ("-P (a)\\1 a", "back-references"),
        ("-P a++ a", "possessive"),
        ("-t a a", "unexpected argument '-t' found"),
        ("a b.Z", "not decoded"),
        ("a c.huf", "not in huff format"),
    ] {
        sandbox.huff(&format!("grep {line}")).code(2).stdout("").stderr(contains(said));
    }
    let long_line = "head -c 135M /dev/zero | huff -1 | huff grep -ac x";
    sandbox.shell(long_line).code(2).stderr(contains("longer than 128 MiB"));
    sandbox.shell("huff grep a a >>a").code(2).stderr(contains("also the output"));
}

fn numbered(count: usize) -> String {
    String::from_iter((0..count).map(|line| format!("line {line}\n")))
}

#[test]
fn every_format_is_searched_from_files_and_pipes() {
    let sandbox = Sandbox::with(&[("a", numbered(40_000).repeat(2).as_bytes())]);
    let script = "gzip -k a; huff -6 a; huff --long --chunk-size 64K a -o long.huf
        (head -c 70001 a | huff; tail -c +70002 a | huff -3) >joined.huf; ln -s $(command -v huff) huffgrep
        grep -nb -C1 '77$' a >expected
        for name in a a.gz a.huf long.huf joined.huf; do
            huff grep -nb -C1 '77$' $name | cmp - expected; cat $name | ./huffgrep -nb -C1 '77$' | cmp - expected
        done
        huff grep -rl --include '[aj]*' --exclude joined 'line 5'";
    sandbox.shell(script).success().stdout("a\na.gz\na.huf\n");
}

#[test]
fn a_search_stops_as_soon_as_it_has_its_answer() {
    for flags in ["-q", "-l", "-m2"] {
        let script = format!("yes | huff -1 | huff grep {flags} y; (seq 99999 | huff --chunk-size 64K || :; exec sleep 999 2>&-) > >(huff grep {flags} 1; touch done) &
            until [ -e done ]; do sleep 0.01; done; kill $!");
        Sandbox::with(&[]).shell(&script).success();
    }
}

#[test]
fn all_that_is_intact_of_a_damaged_file_is_searched() {
    let text = numbered(40_000);
    let packed = compress(Options::new().level(1).chunk_size(64 << 10), text.as_bytes());
    let (mut flipped, cut) = (packed.clone(), &packed[..packed.len() - 9]);
    flipped[packed.len() / 2] ^= 1;
    let sandbox = Sandbox::with(&[("flipped.huf", &flipped), ("cut.huf", cut)]);
    let last = format!("0:line 0\n{}:line 39999\n", text.len() - 11);
    sandbox
        .huff("grep -b -e ^line.0 -e 39999 flipped.huf")
        .code(2)
        .stdout(last)
        .stderr(contains("damaged"));
    let count = text[..text.len() >> 16 << 16].matches("line").count();
    sandbox
        .huff("grep -c line cut.huf")
        .code(2)
        .stdout(format!("{count}\n"))
        .stderr(contains("truncated"));
    sandbox.pipe(cut, "grep -c line").code(2).stdout(format!("{count}\n"));
}

#[test]
fn a_file_named_grep_changes_nothing() {
    let files = [("grep", &b""[..]), ("pats", b"word\n"), ("a", b"word\n"), ("a.huf", b"precious")];
    let sandbox = Sandbox::with(&files);
    assert_eq!(sandbox.succeeds("grep -f pats a"), b"word\n");
    sandbox.huff("grep pats a").code(1).stderr("");
    assert_eq!(sandbox.contents(), "a a.huf grep pats");
    assert_eq!(sandbox.read("a.huf"), b"precious");
}

#[test]
fn bytes_that_are_not_utf8_lie_outside_any_word() {
    let text = b"\xABERROR\xBB\nERRORS\xBB\nx\xBBERROR\n\xC3\xA9ERROR \xFF\nERROR\nno\n\xFF\n\xABERROR\xAC y";
    let sandbox = Sandbox::with(&[("a", text)]);
    let numbers = |words: &[&str]| {
        let mut grep = sandbox.command("grep -an");
        let output = grep.args(words).arg("a").env("LC_ALL", "C.UTF-8").output().unwrap().stdout;
        String::from_iter(output.split_inclusive(|&it| it == b'\n').map(|line| line[0] as char))
    };
    for words in [&["-w", "ERROR"][..], &["\\bERROR\\b"], &["\\<ERROR\\>"], &["-owi", "error"]] {
        assert_eq!(numbers(words), "1358", "{words:?}");
    }
    assert_eq!(numbers(&["-vw", "ERROR"]), "2467");
    assert_eq!(numbers(&["-w", "^ERROR"]), "5");
    assert_eq!(numbers(&["-w", ".ERROR"]), "4");
    let script = "LC_ALL=C.UTF-8 huff grep -aobw $'\\xABERROR' a | cut -d: -f1";
    sandbox.shell(script).success().stdout("0\n45\n");
    if let Some(twins) = Twins::new(&[("a", text)], 11) {
        for flags in ["-aw", "-aow", "-cvw", "-w"] {
            twins.agree("C.UTF-8", &[flags, "ERROR", "a"]);
        }
    }
}

#[cfg(target_os = "linux")]
#[test]
fn running_out_of_memory_is_not_taken_for_no_match() {
    let script = "head -c 99M /dev/zero | (ulimit -d 30000; huff grep -a x)";
    let run = Sandbox::with(&[]).shell(script);
    run.code(2).stderr(contains("out of memory"));
}

#[test]
fn a_range_may_count_from_the_end() {
    let sandbox = Sandbox::with(&[("a", &prose(300_000))]);
    let script = "gzip -k a; huff -3 --chunk-size 64K a
        for name in a a.gz a.huf; do for len in 0 100 70000 900000; do
            huff cat --any-format --range=-$len: $name | cmp - <(tail -c $len a)
            cat $name | huff cat --any-format --range -$len:9 | cmp - <(tail -c $len a | head -c 9)
        done; done
        printf xx | dd of=a.huf bs=1 seek=100 conv=notrunc status=none; huff cat --range=-1K: a.huf | wc -c";
    sandbox.shell(script).success().stdout("1024\n");
}
