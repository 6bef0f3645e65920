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
    sandbox.pipe(&packed, "-d --salvage").success().stderr("").stdout(original.clone());
    let middle = packed.len() / 2;
    packed[middle] ^= 4;
    original[65_536..131_072].fill(0);

    for command in ["decompress", "-d"] {
        let sandbox = Sandbox::with(&[("a.huf", &packed)]);
        sandbox.fails(&format!("{command} a.huf"), "--salvage");
        let said = contains("a.huf: damaged at offset").and(contains("bytes 65536 to 131071"));
        sandbox.huff(&format!("{command} --salvage --rm -q a.huf")).code(1).stderr(said);
        assert_eq!(sandbox.contents(), "a a.huf");
        assert!(sandbox.read("a") == original);
    }
    sandbox.pipe(&packed, "-d --salvage").code(1).stdout(original);
    sandbox.huff("--salvage a").code(2);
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
