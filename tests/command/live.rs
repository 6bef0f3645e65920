//! Input that trickles in, and files that are still being written.

use std::{
    fs::{self, File},
    io::{BufRead, BufReader, Read, Write},
    os::unix::process::ExitStatusExt,
    process::{Child, Stdio},
    thread,
    time::{Duration, Instant},
};

use nix::{
    sys::signal::{Signal, kill},
    unistd::Pid,
};
use predicates::str::contains;

use crate::sandbox::{PATIENCE, Sandbox};

/// Starts huff appending to `log.huf`, and waits until it has written `line` there.
fn start_logging(sandbox: &Sandbox, line: &str) -> Child {
    let log = File::options().create(true).append(true).open(sandbox.path("log.huf")).unwrap();
    let mut command = sandbox.command("-3 --flush-timeout 20");
    let mut huff = command.stdin(Stdio::piped()).stdout(log).spawn().unwrap();
    huff.stdin.as_mut().unwrap().write_all(line.as_bytes()).unwrap();
    let start = Instant::now();
    while !sandbox.huff("cat log.huf").get_output().stdout.ends_with(line.as_bytes()) {
        assert!(start.elapsed() < PATIENCE);
        thread::sleep(Duration::from_millis(5));
    }
    huff
}

#[test]
fn a_signal_finishes_the_stream_with_all_that_was_sent() {
    let (sandbox, mut expected) = (Sandbox::with(&[]), String::new());
    // A test runner in the background or under nohup passes some of these on as ignored.
    let is_heeded = |signal: &Signal| {
        sandbox.shell(&format!("kill -s {signal} $$")).get_output().status.signal().is_some()
    };
    for signal in [Signal::SIGTERM, Signal::SIGINT, Signal::SIGHUP].into_iter().filter(is_heeded) {
        let mut huff = start_logging(&sandbox, &format!("before {signal}\n"));
        let mut stdin = huff.stdin.take().unwrap();
        stdin.write_all(b"last\n").unwrap();
        for _ in 0..2 {
            kill(Pid::from_raw(huff.id() as i32), signal).unwrap();
        }
        assert_eq!(huff.wait().unwrap().signal(), Some(signal as i32));
        expected += &format!("before {signal}\nlast\n");
    }
    assert_eq!(sandbox.succeeds("cat log.huf"), expected.as_bytes());
}

#[test]
fn a_signal_ends_huff_even_if_nobody_reads_its_output() {
    let sandbox = Sandbox::with(&[]);
    let mut command = sandbox.command("--flush-timeout 20");
    let noise = File::open("/dev/urandom").unwrap();
    let mut huff = command.stdin(noise).stdout(Stdio::piped()).spawn().unwrap();
    let mut stdout = huff.stdout.take().unwrap();
    // The first chunk has begun, and it is far larger than the pipe.
    stdout.read_exact(&mut [0; 100]).unwrap();
    kill(Pid::from_raw(huff.id() as i32), Signal::SIGTERM).unwrap();
    let status = crate::pipes::without_hanging(move || huff.wait().unwrap());
    assert_eq!(status.signal(), Some(Signal::SIGTERM as i32));
}

#[test]
fn the_end_of_a_file_that_is_being_written_comes_before_the_error() {
    let sandbox = Sandbox::with(&[("log.huf", &huff::compress(b"yesterday\n"))]);
    let mut huff = start_logging(&sandbox, "today\n");
    // The start of a chunk that is not all there yet.
    let cut = [&sandbox.read("log.huf")[..], b"\x10\x08"].concat();
    fs::write(sandbox.path("cut.huf"), cut).unwrap();
    for (range, expected) in [("-1M:", "yesterday\ntoday\n"), ("-8:4", "y\nto")] {
        for input in ["log.huf", "cut.huf", "<(cat log.huf)"] {
            let run = sandbox.shell(&format!("huff cat --range={range} {input}"));
            run.code(1).stdout(expected).stderr(contains("truncated"));
        }
    }
    drop(huff.stdin.take());
    assert!(huff.wait().unwrap().success());
}

#[test]
fn a_line_of_a_live_log_does_not_wait_for_the_next() {
    let sandbox = Sandbox::with(&[]);
    let mut encoder = huff::Encoder::new(Vec::new());
    encoder.write_all(b"a line\n").and_then(|()| encoder.flush()).unwrap();
    for command in ["cat", "grep -a line"] {
        for sent in [&b"a line\n"[..], b"a line\n\xE9\n", b"a line\n\0\0\n", encoder.get_ref()] {
            let mut command = sandbox.command(command);
            command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::null());
            let mut huff = command.spawn().unwrap();
            huff.stdin.as_mut().unwrap().write_all(sent).unwrap();
            let mut lines = BufReader::new(huff.stdout.take().unwrap()).lines();
            let (line, _lines) = crate::pipes::without_hanging(move || (lines.next(), lines));
            assert_eq!(line.unwrap().unwrap(), "a line");
            drop(huff.stdin.take());
            huff.wait().unwrap();
        }
    }
}
