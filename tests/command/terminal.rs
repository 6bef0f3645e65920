//! What is different on a terminal.

use std::{
    fs::File,
    io::{Read, Write},
    os::fd::OwnedFd,
    process::{Command, Stdio},
    thread,
};

use assert_cmd::prelude::*;
use nix::pty::{Winsize, openpty};
use predicates::str::contains;

use crate::sandbox::Sandbox;

/// The side that a person sees, and the side that a program gets.
fn terminal() -> (File, OwnedFd) {
    let pair =
        openpty(&Winsize { ws_row: 24, ws_col: 72, ws_xpixel: 0, ws_ypixel: 0 }, None).unwrap();
    (pair.master.into(), pair.slave)
}

fn read_until(screen: &mut File, wanted: &str) -> String {
    let mut shown = Vec::new();
    while !shown.ends_with(wanted.as_bytes()) {
        let mut byte = [0];
        screen.read_exact(&mut byte).unwrap();
        shown.extend(byte);
    }
    String::from_utf8_lossy(&shown).into()
}

/// What a successful command writes to a stderr that is a terminal.
fn shown_by(mut command: Command) -> String {
    let (mut screen, program_side) = terminal();
    command.stdout(Stdio::null());
    assert!(command.stderr(program_side.try_clone().unwrap()).status().unwrap().success());
    let mut program_side = File::from(program_side);
    program_side.write_all(b"$").unwrap();
    read_until(&mut screen, "$")
}

#[test]
fn compressed_bytes_need_force() {
    let (sandbox, (_screen, terminal)) = (Sandbox::with(&[("a", b"data")]), terminal());
    let terminal = || terminal.try_clone().unwrap();
    sandbox
        .command("compress -c a")
        .stdout(terminal())
        .assert()
        .code(1)
        .stderr(contains("to a terminal"));
    sandbox.command("compress -cf a").stdout(terminal()).assert().success();
    for arguments in ["-d", "decompress", "test", "list"] {
        sandbox
            .command(arguments)
            .stdin(terminal())
            .assert()
            .code(1)
            .stderr(contains("from a terminal"));
    }
    sandbox.command("").stdin(terminal()).assert().code(2).stderr(contains("Usage: huff"));
}

#[test]
fn each_file_gets_a_summary_unless_quiet() {
    let sandbox = Sandbox::with(&[("a", &[0; 2048])]);
    assert_eq!(shown_by(sandbox.command("compress a")), "a: 2.00 KiB -> 20 B (0.98%), a.huf\r\n$");
    assert_eq!(shown_by(sandbox.command("compress -fq a")), "$");
}

#[test]
fn a_level_is_advised_once_and_only_where_it_halves_the_output() {
    let log = (0..2000).map(|line| format!("GET /page/{line} 200\n")).collect::<String>();
    let sandbox = Sandbox::with(&[("a", log.as_bytes()), ("b", log.as_bytes()), ("c", b"short")]);
    let hints = |arguments| shown_by(sandbox.command(arguments)).matches("with -6").count();
    assert_eq!(["compress a b", "-c a"].map(hints), [1, 1]);
    assert_eq!(["-f0 a", "-f3 a", "-fq a", "-f --long a", "-f c"].map(hints), [0; 5]);
    sandbox.command("-f a").assert().success().stderr("");
}

#[test]
fn long_work_shows_its_rate() {
    for arguments in ["compress -o a.huf", "-3", "-q --no-progress --progress"] {
        shows_rate(arguments);
    }
}

fn shows_rate(arguments: &str) {
    let (sandbox, (mut screen, terminal)) = (Sandbox::with(&[]), terminal());
    let mut command = sandbox.command(arguments);
    command.env("TERM", "xterm").stdin(Stdio::piped()).stdout(Stdio::piped());
    let mut child = command.stderr(terminal).spawn().unwrap();
    let watcher = thread::spawn(move || (read_until(&mut screen, "B/s"), screen));
    let started = std::time::Instant::now();
    while !watcher.is_finished() && started.elapsed() < crate::sandbox::PATIENCE {
        child.stdin.as_ref().unwrap().write_all(&[0; 100]).unwrap();
        thread::sleep(std::time::Duration::from_millis(10));
    }
    assert!(watcher.is_finished() && child.wait().unwrap().success());
    assert!(watcher.join().unwrap().0.contains("stdin"));
}

#[test]
fn help_and_manual_are_text_that_fits() {
    for arguments in ["--help", "man"] {
        let (sandbox, (mut screen, terminal)) = (Sandbox::with(&[]), terminal());
        let mut command = sandbox.command(arguments);
        let mut child = command.env("NO_COLOR", "1").stdout(terminal).spawn().unwrap();
        drop(command);
        let mut shown = Vec::new();
        // Linux ends a terminal's output with an error.
        let _ = screen.read_to_end(&mut shown);
        let shown = String::from_utf8(shown).unwrap();
        assert!(child.wait().unwrap().success() && shown.contains("--output-dir"));
        assert!(shown.lines().all(|line| line.len() <= 72 && !line.starts_with(".SH")), "{shown}");
    }
}
