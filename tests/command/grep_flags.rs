//! `huff grep`'s flags for kinds of pattern and of file, against GNU grep.

use fastrand::Rng;
use predicates::str::{contains, starts_with};

use crate::{
    grep::{Twins, lines},
    sandbox::Sandbox,
};

fn agree_on_each(twins: &Twins, command_lines: &[&str]) {
    for line in command_lines {
        for locale in ["C", "C.UTF-8"] {
            twins.agree(locale, &Vec::from_iter(line.split(' ')));
        }
    }
}

#[test]
fn a_number_is_the_context() {
    let text = String::from_iter((0..50).map(|line| format!("{line}\n")));
    let Some(twins) = Twins::new(&[("a", text.as_bytes())], 9) else { return };
    agree_on_each(
        &twins,
        &["-12 25 a", "-n3 25 a", "-3n 25 a", "-1 -2 25 a", "-5 -C1 25 a", "-C1 -5 25 a"],
    );
    agree_on_each(&twins, &["-2 -A0 25 a", "-m1 -e -1 -e 2 a", "-1e25 a", "25 a -9", "-- -1 a"]);
}

#[test]
fn binary_files_are_skipped_or_read_as_the_last_flag_says() {
    let late = [&b"word\n"[..], &b"other\n".repeat(100_000), b"\0word\n"].concat();
    let files =
        [("zero", &b"word\nx\0word\n"[..]), ("late", &late), ("latin", b"word \xE9\nword\n")];
    let Some(twins) = Twins::new(&files, 300_000) else { return };
    let kinds = ["-I", "-Ia", "-aI", "-I --binary-files=binary", "--binary-files=without-match"];
    for kind in kinds.into_iter().chain(["--binary-files text", "--binary-files=text -I"]) {
        for shown in ["-n", "-c", "-l", "-L", "-o"] {
            agree_on_each(&twins, &[&format!("{kind} {shown} word zero late latin")]);
        }
    }
}

#[test]
fn lines_may_end_in_zeros() {
    let Some(twins) = Twins::new(&[("a", b"a\nb\0b c\0\0\na\n\0last\nb")], 3) else { return };
    for pattern in ["^b", "b$", "a.b", "a\\sb", "a[^x]b", "^$", "\\W", "b", "[[:space:]]a"] {
        for flags in ["-z", "-zc", "-zonb", "-zw", "-zx", "-zvn", "-zP", "-zPo", "-znC1"] {
            twins.agree("C.UTF-8", &[flags, pattern, "a"]);
        }
    }
    agree_on_each(&twins, &["-zPo (?s)a.*?b a", "-zPo a\\nb a", "-zPc a\\Nb a", "-zl a a"]);
}

#[cfg(unix)]
#[test]
fn folders_are_entered_or_skipped_as_the_flags_say() {
    let names = ["a", "d/a", "d/.git/a", "d/e/a", "d/e/f/a", "other/a"];
    let Some(twins) = Twins::new(&names.map(|name| (name, &b"word\n"[..])), 9) else { return };
    let links = "for top in plain packed; do ln -s ../other $top/d/link; ln -s ../a $top/d/file
        ln -s .. $top/d/e/loop; mkdir $top/broken; ln -s missing $top/broken/link; done";
    twins.0.shell(links).success();
    agree_on_each(
        &twins,
        &[
            "-r word d",
            "-R word d",
            "-R word broken a",
            "-R --exclude-dir=link --exclude-dir=e word d",
            "-r --exclude-dir=.git word",
            "-r --exclude-dir .* word",
            "-r --exclude-dir=e/ word d",
            "-r --exclude-dir=d/e word d",
            "-r --exclude-dir=e word d/e a",
            "-r --exclude-dir=e/f word d/e/f a",
            "-r --exclude-dir=a word a",
            "-d skip word d a",
            "-d read word d a",
            "-d recurse word d",
            "-r -d skip word d a",
            "-d skip -r word d a",
            "--label=name -Hc word",
            "--label name --line-buffered -c word a -",
        ],
    );
}

#[test]
fn perls_patterns_mean_what_they_mean_to_grep() {
    let text =
        "GET /a 200\nPOST /b 404\n{\"a\":1}\n<a&b>\tx-y\né É ٣ aab\n[x]\\ a{,2}\nfoo_bar foo\n\n";
    let Some(twins) = Twins::new(&[("a", text.as_bytes())], 9) else { return };
    let patterns = r#"(?:GET|POST)\s/ \d{3} \d+? /\D\W\w \S+$ ^\h*$ \h \bfoo\b \Bo a|aab (?i)get (?i:p)OST
        (?i)g(?-i)ET (?<n>a)b (?P<n>a)b (?'n'a) (?#x)a (?x)G\tE (?U)a+ {"a" a{,2} a{2} a{1,}b
        \Q[x]\E\\ \x47\x{45} \011 \<a [a&&b] [a-] []x] [^\d\s] [\w.]+ [[x] [[:upper:]]+ [[:^alpha:]] [\]]
        [:alpha:] [\d-x] [b-a] \Afoo foo\z .\. é . \/ (a (a)) *a a** \y (?|a|b)"#;
    for pattern in patterns.split_whitespace() {
        for flags in ["-Pn", "-Po", "-Piw", "-Pxc"] {
            agree_on_each(&twins, &[&format!("{flags} -e {pattern} a")]);
        }
    }
    for pattern in [r"\p{Lu}", r"\pL\PL", r"[\p{Arabic}x]", r"\p{Nothing}"] {
        twins.agree("C.UTF-8", &["-Po", pattern, "a"]);
    }
}

#[test]
fn a_long_list_of_strings_finds_what_grep_finds() {
    for seed in 0..3 {
        let rng = &mut Rng::with_seed(seed);
        let text = [&lines(rng, 300)[..], "\nſ ȿ Ȿab ab\u{212A}".as_bytes()].concat();
        let Some(twins) = Twins::new(&[("a", &text)], 500) else { return };
        let some = lines(rng, 400);
        let mut strings = Vec::from_iter(some.split(|&it| it == b'\n').filter(|it| it.len() > 3));
        strings.extend(["ȿa".as_bytes(), b"ab"]);
        assert!(strings.len() > 100);
        std::fs::write(twins.0.path("list"), strings.join(&b'\n')).unwrap();
        for flags in ["-n", "-i", "-ob", "-oib", "-wn", "-niw", "-xi", "-vc", "-z"] {
            agree_on_each(&twins, &[&format!("{flags} -Ff ../list a")]);
        }
    }
}

#[test]
fn a_pattern_that_was_meant_for_perl_gets_a_warning_that_names_the_flag() {
    let sandbox = Sandbox::with(&[("a", b"GET / 1\n")]);
    for pattern in ["(?:GET|POST)", "\\d"] {
        sandbox.huff(&format!("grep -E {pattern} a")).stderr(contains("use -P"));
        sandbox.huff(&format!("grep -cP {pattern} a")).success().stdout("1\n").stderr("");
    }
}

#[test]
fn it_tells_its_version() {
    let version = concat!("huff ", env!("CARGO_PKG_VERSION"));
    for flag in ["--version", "-V"] {
        Sandbox::with(&[]).huff(&format!("grep {flag}")).success().stdout(starts_with(version));
    }
}
