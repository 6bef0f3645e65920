//! The flags that users of zstd and xz type, and the short help.

use predicates::str::contains;

use crate::{samples::prose, sandbox::Sandbox};

#[test]
fn the_flags_of_zstd_and_xz_change_nothing() {
    let sandbox = Sandbox::with(&[("a", &prose(9000))]);
    let packed = sandbox.succeeds("-19c a");
    for flags in ["-z", "--compress", "--ultra", "--progress", "--no-progress", "-d -z"] {
        for line in [format!("{flags} -19c a"), format!("-19c a {flags}")] {
            assert!(sandbox.succeeds(&line) == packed, "{line}");
        }
        sandbox.pipe(&packed, &format!("{flags} -d")).success().stdout(prose(9000));
    }
    assert!(sandbox.succeeds("compress -z --ultra -19ec a") == packed);
    sandbox.huff("decompress -z a").code(2).stderr(contains("huff compress"));
}

#[test]
fn the_short_help_fits_a_screen_and_names_only_what_exists() {
    let sandbox = Sandbox::with(&[]);
    let [short, long] =
        ["-h", "--help"].map(|flag| String::from_utf8(sandbox.succeeds(flag)).unwrap());
    assert!(short.lines().count() <= 40 && short.lines().all(|line| line.len() <= 80));
    assert!(short.lines().take(10).any(|line| line.contains("-6")));
    for flag in short.split([' ', ',', ';', '\n']).filter(|word| word.starts_with("--")) {
        assert!(long.contains(flag), "{flag}");
    }
    for command in long.split("Commands:\n").nth(1).unwrap().split("\n\n").next().unwrap().lines() {
        assert!(
            command.starts_with("   ")
                || short.contains(command.split_whitespace().next().unwrap()),
            "{command}"
        );
    }
    assert!(long.contains("--flush-timeout") && !short.contains("--flush-timeout"));
}
