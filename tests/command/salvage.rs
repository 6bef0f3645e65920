//! `--salvage`, and `--flush-timeout`, which bounds what a killed writer loses.

use std::{
    io::{Read, Write},
    process::Stdio,
    sync::atomic::{AtomicBool, Ordering},
    thread,
    time::Duration,
};

use predicates::{prelude::*, str::contains};

use crate::{
    samples::prose,
    sandbox::{PATIENCE, Sandbox},
};

#[test]
fn a_loss_is_reported_and_both_files_are_kept() {
    let mut original = prose(200_000);
    let sandbox = Sandbox::with(&[("a", &original)]);
    let mut packed = sandbox.succeeds("-3c --chunk-size 64K a");
    sandbox.pipe(&packed, "-dq --salvage").success().stderr("").stdout(original.clone());
    let middle = packed.len() / 2;
    packed[middle] ^= 4;
    original[65_536..131_072].fill(0);

    for command in ["decompress", "-d"] {
        let sandbox = Sandbox::with(&[("a.huf", &packed)]);
        sandbox.fails(&format!("{command} a.huf"), "--salvage");
        let said = contains("a.huf: the chunk at offsets").and(contains("bytes 65536 to 131071"));
        sandbox.huff(&format!("{command} --salvage --rm -q a.huf")).code(1).stderr(said);
        assert_eq!(sandbox.contents(), "a a.huf");
        assert!(sandbox.read("a") == original);
    }
    sandbox.pipe(&packed, "-d --salvage").code(1).stdout(original);
    sandbox.huff("--salvage a").code(2);
}

/// Salvages `a.huf` in a dry run and in earnest, which must report alike. Returns the report.
fn report(sandbox: &Sandbox, exit_code: i32, ending: &str) -> String {
    let stderr = |line| {
        let run = sandbox.huff(line).code(exit_code).stdout("");
        String::from_utf8(run.get_output().stderr.clone()).unwrap()
    };
    let before = sandbox.contents();
    let report = stderr("test --salvage a.huf");
    for line in ["-t --salvage a.huf", "--salvage -dt --rm a.huf"] {
        assert_eq!(stderr(line), report);
    }
    assert_eq!(sandbox.contents(), before);
    assert_eq!(stderr("-df --salvage a.huf"), format!("{}{ending}\n", report.trim_end()));
    report
}

#[test]
fn the_last_line_counts_what_was_recovered_and_lost() {
    let packed = Sandbox::with(&[("a", &prose(200_000))]).succeeds("-3c --chunk-size 64K a");
    let mut flipped = packed.clone();
    flipped[packed.len() / 2] ^= 4;
    let cut = packed.len() - 100;
    for (file, exit_code, counts, len) in [
        (&packed[..], 0, "200000 bytes recovered, 0 lost", 200_000),
        (&huff::compress(b""), 0, "0 bytes recovered, 0 lost", 0),
        (&flipped, 1, "134464 bytes recovered, 65536 lost", 200_000),
        (&packed[..cut], 1, "196608 bytes recovered, an unknown number lost", 196_608),
        (
            &flipped[..cut],
            1,
            "131072 bytes recovered, 65536 lost, and an unknown number more",
            196_608,
        ),
    ] {
        let sandbox = Sandbox::with(&[("a.huf", file)]);
        let report =
            report(&sandbox, exit_code, if exit_code == 0 { "" } else { "; written to a" });
        assert_eq!(report.lines().last().unwrap(), format!("huff: a.huf: {counts}"));
        assert_eq!(sandbox.read("a").len(), len);
    }
}

#[test]
fn a_guessed_length_is_worded_as_a_guess() {
    // The damage runs from the end of one stream through the first chunk of the next.
    let packed = Sandbox::with(&[("a", &prose(200_000))]).succeeds("-3c --chunk-size 64K a");
    let joined = [&packed[..packed.len() - 100], &[0xFF; 200], &packed[100..]].concat();
    let report = report(&Sandbox::with(&[("a.huf", &joined)]), 1, "; written to a");
    assert!(report.contains("the length is not certain"), "{report}");
    assert!(report.ends_with("lost (not certain)\n"), "{report}");
}

#[test]
fn nothing_is_written_if_nothing_is_recovered() {
    let mut flipped = huff::compress(&prose(9000));
    flipped[2000] ^= 4;
    for file in [&b"\x1F\x8B\x08\0 and the rest of a gzip file"[..], b"", &flipped] {
        let sandbox = Sandbox::with(&[("a.huf", file), ("a", b"old")]);
        let report = report(&sandbox, 1, "; nothing was written");
        assert!(report.lines().last().unwrap().starts_with("huff: a.huf: 0 bytes recovered, "));
        for flags in ["-c", "-o new", "-f --rm"] {
            sandbox.huff(&format!("-d --salvage {flags} a.huf")).code(1).stdout("");
        }
        assert_eq!((sandbox.contents(), sandbox.read("a")), ("a a.huf".into(), b"old".into()));
    }
}

#[test]
fn zeros_that_were_recovered_are_written() {
    let (sandbox, zeros) = (Sandbox::with(&[]), vec![0; 2_500_000]);
    for original in [zeros.clone(), [&zeros[..], b"end"].concat()] {
        let junked = [&huff::compress(&original)[..], b"junk"].concat();
        assert!(sandbox.pipe(&junked, "-d --salvage").code(1).get_output().stdout == original);
    }
}

#[test]
fn a_missing_table_is_no_damage() {
    let sandbox = Sandbox::with(&[("a", b"abracadabra"), ("t", b"a,5\nb,2\nr,2\nc,1\nd,1\n")]);
    sandbox.succeeds("--table t a");
    sandbox.fails("-df --salvage a.huf", "name it with --table");
    assert_eq!(sandbox.read("a"), b"abracadabra");
}

#[test]
fn a_trickle_comes_out_while_it_goes_on_and_survives_a_kill() {
    let sandbox = Sandbox::with(&[]);
    let mut huff = sandbox.command("-3 --flush-timeout 50");
    let mut huff = huff.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    let mut unhuff = sandbox.command("-d");
    let unhuff = unhuff.stdin(huff.stdout.take().unwrap()).stdout(Stdio::piped());
    let mut unhuff = unhuff.stderr(Stdio::piped()).spawn().unwrap();
    let (mut stdin, has_arrived) = (huff.stdin.take().unwrap(), AtomicBool::new(false));
    thread::scope(|scope| {
        let trickle = scope.spawn(|| {
            let pause = Duration::from_millis(5);
            (0..PATIENCE.as_millis() / 5).any(|_| {
                stdin.write_all(b"line\n").unwrap();
                thread::sleep(pause);
                has_arrived.load(Ordering::Relaxed)
            })
        });
        let mut lines = [0; 10];
        unhuff.stdout.as_mut().unwrap().read_exact(&mut lines).unwrap();
        has_arrived.store(true, Ordering::Relaxed);
        assert!(trickle.join().unwrap() && lines == *b"line\nline\n");
    });
    huff.kill().and_then(|()| huff.wait()).unwrap();
    let output = unhuff.wait_with_output().unwrap();
    assert!(String::from_utf8_lossy(&output.stderr).contains("truncated"));
}

#[test]
fn input_that_ends_in_time_is_coded_as_usual() {
    let (sandbox, original) = (Sandbox::with(&[]), prose(300_000));
    let expected = sandbox.pipe(&original, "-1 --rsyncable").get_output().stdout.clone();
    for timeout in ["0", "600000", "18446744073709551615"] {
        let flags = format!("-1 --rsyncable --flush-timeout {timeout}");
        sandbox.pipe(&original, &flags).success().stdout(expected.clone());
        sandbox.pipe(&expected, &format!("{flags} -d")).success().stdout(original.clone());
    }
}
