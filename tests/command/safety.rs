//! Never lose data.

use std::{
    fs::{self, File, Permissions},
    io::Write,
    os::unix::{
        fs::{MetadataExt, PermissionsExt, chown},
        process::ExitStatusExt,
    },
    process::{Child, Stdio},
    time::{Duration, SystemTime},
};

use assert_cmd::prelude::*;
use huff::{compress, decompress};
use nix::{
    sys::signal::{Signal, kill},
    unistd::Pid,
};
use predicates::str::contains;

use crate::{
    samples::{MIB, random, text},
    sandbox::Sandbox,
    skip::root_can,
};

/// A huff that has opened its output and waits for more input.
fn midway(sandbox: &Sandbox, arguments: &str) -> Child {
    let mut child =
        sandbox.command(arguments).stdin(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    child.stdin.as_ref().unwrap().write_all(&random(3 * MIB)).unwrap();
    assert!(child.try_wait().unwrap().is_none());
    child
}

#[test]
fn a_signal_leaves_nothing_behind() {
    for signal in [Signal::SIGTERM, Signal::SIGUSR1] {
        let sandbox = Sandbox::with(&[]);
        let mut child = midway(&sandbox, "compress -o out.huf");
        assert!(!sandbox.path("out.huf").exists());
        let _keeps_input_open = child.stdin.take();
        kill(Pid::from_raw(child.id() as i32), signal).unwrap();
        assert_eq!(child.wait().unwrap().signal(), Some(signal as i32));
        assert_eq!(sandbox.contents(), "");
    }
}

#[test]
fn a_file_that_appears_meanwhile_is_not_overwritten() {
    let sandbox = Sandbox::with(&[]);
    let child = midway(&sandbox, "compress -o out.huf");
    fs::write(sandbox.path("out.huf"), "precious").unwrap();
    child.wait_with_output().unwrap().assert().code(1).stderr(contains("appeared meanwhile"));
    assert_eq!(
        (sandbox.contents(), sandbox.read("out.huf")),
        ("out.huf".into(), b"precious".into())
    );
}

#[test]
fn a_failed_forced_run_keeps_the_old_output() {
    let packed = compress(&text(3 * MIB));
    let sandbox = Sandbox::with(&[("a", b"precious"), ("a.huf", &packed[..packed.len() - 1])]);
    sandbox.fails("decompress -f --rm a.huf", "truncated");
    assert_eq!((sandbox.contents(), sandbox.read("a")), ("a a.huf".into(), b"precious".into()));
}

#[test]
fn the_input_is_never_the_output() {
    let sandbox = Sandbox::with(&[("a", b"precious")]);
    sandbox.shell("ln a hard; ln -s a soft; ln -s a a.huf").success();
    for rest in [
        "a -o a",
        "a -o ./a",
        "a -o hard",
        "a -o soft",
        "soft -o a",
        "a",
        "-o a <a",
        "-c a >>a",
        "<a >>hard",
    ] {
        sandbox
            .shell(&format!("huff compress -f {rest}"))
            .code(1)
            .stderr(contains("same file as the input"));
    }
    assert_eq!(sandbox.read("a"), b"precious");
}

#[test]
fn a_link_in_the_way_is_replaced_not_followed() {
    let sandbox = Sandbox::with(&[("a", b"new"), ("other", b"precious")]);
    sandbox
        .shell("ln -s nowhere a.huf; huff compress a")
        .code(1)
        .stderr(contains("already exists"));
    sandbox.shell("ln -sf other a.huf; huff compress -f a").success();
    assert_eq!(
        (sandbox.read("other"), sandbox.read("a.huf")),
        (b"precious".into(), compress(b"new"))
    );
}

#[test]
fn a_derived_name_is_never_written_through() {
    let runs = [
        ("a", "a.huf", compress(b"private")),
        ("-r in", "in/a.huf", compress(b"private")),
        ("a --output-dir out", "out/a.huf", compress(b"private")),
        ("-d b.huf", "b", b"private".to_vec()),
    ];
    let traps = ["mkfifo", "ln -s /dev/null", "ln -s /dev/stdout", "ln -s $PWD/out"];
    for ((arguments, name, expected), trap) in runs.iter().flat_map(|run| traps.map(|t| (run, t))) {
        let packed = compress(b"private");
        let sandbox = Sandbox::with(&[("a", b"private"), ("in/a", b"private"), ("b.huf", &packed)]);
        sandbox.shell(&format!("mkdir out; {trap} {name}")).success();
        sandbox.fails(arguments, "already exists");
        assert_eq!(sandbox.succeeds(&format!("-f {arguments}")), b"");
        assert!(sandbox.path(name).symlink_metadata().unwrap().is_file());
        assert_eq!(&sandbox.read(name), expected);
    }
}

#[cfg(target_os = "linux")]
#[test]
fn failed_reads_and_writes_are_errors() {
    let sandbox =
        Sandbox::with(&[("a", b"four"), ("a.huf", &compress(b"four")), ("big", &random(MIB))]);
    for command in ["compress -c a", "decompress -c a.huf", "list a.huf", "man", "completions bash"]
    {
        sandbox
            .shell(&format!("huff {command} >/dev/full"))
            .code(1)
            .stderr(contains("cannot write stdout"));
    }
    sandbox.fails("compress --rm a -o /dev/full", "cannot write /dev/full");
    sandbox.fails("compress /proc/self/mem -o mem.huf", "cannot read");
    sandbox
        .shell("ulimit -f 8; huff compress --rm big")
        .code(1)
        .stderr(contains("cannot write big.huf"));
    assert_eq!(sandbox.contents(), "a a.huf big");
}

#[test]
fn only_a_regular_file_that_went_into_a_regular_file_is_removed() {
    let sandbox = Sandbox::with(&[("a", b"precious")]);
    for script in [
        "huff compress --rm -c a >/dev/null",
        "huff compress --rm a -o /dev/null",
        "huff compress --rm a -o >(cat >/dev/null)",
        "ln -s a link; huff compress --rm link; rm link link.huf",
    ] {
        sandbox.shell(script).success().stderr(contains("kept, because"));
    }
    sandbox.succeeds("compress --rm -k a -o kept.huf");
    sandbox.succeeds("compress --rm a");
    assert_eq!(sandbox.contents(), "a.huf kept.huf");
}

/// Stops huff once it has begun its output, runs `meddle`, and expects it to fail with `message`.
#[cfg(target_os = "linux")]
fn interfere(meddle: &str, message: &str) -> Sandbox {
    let sandbox = Sandbox::with(&[("log.huf", b"old")]);
    let script = format!(
        "truncate -s 1G log; huff compress -fT1 --rm log &
        until [ $(stat -Lc %s /proc/$!/fd/4 2>/dev/null || echo 0) -gt 20 ]; do kill -0 $!; done
        kill -STOP $!; {meddle}; kill -CONT $!; wait $!"
    );
    sandbox.shell(&script).code(1).stderr(contains(message));
    assert_eq!(sandbox.contents(), "log log.huf");
    sandbox
}

#[cfg(target_os = "linux")]
#[test]
fn a_source_that_changes_is_not_removed() {
    interfere("echo more >>log", "changed while it was read").succeeds("test log.huf");
    interfere("echo new >next; mv next log", "replaced while it was read").succeeds("test log.huf");
}

#[cfg(target_os = "linux")]
#[test]
fn an_output_that_was_damaged_is_discarded_and_its_source_kept() {
    let damage = "printf xx | dd of=/proc/$!/fd/4 bs=1 seek=12 conv=notrunc status=none";
    assert_eq!(interfere(damage, "log.huf failed verification").read("log.huf"), b"old");
}

#[test]
fn permissions_times_and_owner_carry_over_both_ways() {
    let sandbox = Sandbox::with(&[("a", b"data")]);
    let modified = SystemTime::UNIX_EPOCH + Duration::new(1_000_000_000, 123_456_789);
    File::open(sandbox.path("a")).unwrap().set_modified(modified).unwrap();
    fs::set_permissions(sandbox.path("a"), Permissions::from_mode(0o450)).unwrap();
    if root_can("give a file away, to see that its owner carries over") {
        chown(sandbox.path("a"), Some(1234), Some(5678)).unwrap();
    }
    let attributes = |name| {
        let metadata = fs::metadata(sandbox.path(name)).unwrap();
        (metadata.mode(), metadata.modified().unwrap(), metadata.uid(), metadata.gid())
    };
    let expected = attributes("a");
    sandbox.succeeds("compress --rm a");
    assert_eq!(attributes("a.huf"), expected);
    assert_eq!(decompress(&sandbox.read("a.huf")).unwrap(), b"data");
    sandbox.succeeds("decompress a.huf");
    assert_eq!(attributes("a"), expected);
}

#[cfg(target_os = "linux")]
#[test]
fn a_private_file_is_private_while_it_is_written() {
    let script = "umask 0; truncate -s 50G a; chmod 640 a; huff compress a &
        until [ -s /proc/$!/fd/4 ]; do kill -0 $!; done
        stat -L -c %a /proc/$!/fd/4; kill $!";
    Sandbox::with(&[]).shell(script).success().stdout("600\n");
}

#[test]
#[cfg(all(target_os = "linux", target_env = "gnu"))]
fn a_closed_standard_stream_is_an_error_and_no_empty_file() {
    let sandbox = Sandbox::with(&[("a", b"data")]);
    sandbox.shell("huff compress -c a >&-").code(1).stderr(contains("cannot write stdout"));
    sandbox.shell("huff compress -o b <&-").code(1).stderr(contains("stdin: cannot read"));
    sandbox.shell("huff compress -v a 2>&-; huff test a.huf").success();
}
