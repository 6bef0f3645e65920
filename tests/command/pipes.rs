//! Pipes, FIFOs and devices.

use std::{
    io::{Read, Write},
    net::Shutdown,
    os::{fd::OwnedFd, unix::net::UnixStream},
    process::Stdio,
    sync::mpsc,
    thread,
};

use huff::compress;

use crate::{
    samples::{MIB, text},
    sandbox::{PATIENCE, Sandbox},
};

pub fn without_hanging<T: Send + 'static>(work: impl FnOnce() -> T + Send + 'static) -> T {
    let (sender, receiver) = mpsc::channel();
    thread::spawn(move || sender.send(work()));
    receiver.recv_timeout(PATIENCE).expect("huff hangs")
}

#[cfg(target_os = "linux")]
#[test]
fn tar_creates_and_extracts() {
    let sandbox = Sandbox::with(&[("in/a", b"data")]);
    sandbox
        .shell("tar -I huff -cf t.huf in; rm -r in; huff test t.huf; tar -I huff -xf t.huf")
        .success()
        .stderr("");
    assert_eq!(sandbox.read("in/a"), b"data");
}

#[test]
fn fifos_and_substitutions_work_and_stay_what_they_are() {
    let script = "mkfifo -m 604 in out
        echo data >in & huff compress in -o out & huff decompress <(cat out); wait
        ls -l in out | cut -c1-10";
    Sandbox::with(&[]).shell(script).success().stdout("data\nprw----r--\nprw----r--\n");
}

#[test]
fn a_descriptor_is_written_to_not_replaced() {
    let sandbox = Sandbox::with(&[("a.huf", &compress(b"second")), ("log", b"first ")]);
    sandbox.shell("huff decompress a.huf -o /dev/stdout >>log").success();
    assert_eq!(sandbox.read("log"), b"first second");
}

#[test]
fn a_closed_pipe_ends_huff_silently() {
    let script = "huff </dev/urandom | head -c1 >/dev/null; echo ${PIPESTATUS[0]}";
    Sandbox::with(&[]).shell(script).success().stdout("141\n").stderr("");
}

#[test]
fn neither_a_chunk_nor_an_error_waits_for_more_input() {
    let original = text(2 * MIB);
    let mut packed = compress(&original);
    packed.truncate(packed.len() - 5);
    *packed.last_mut().unwrap() ^= 0x80;
    let second_chunk = compress(&original[..MIB]).len() - 4;

    let sandbox = Sandbox::with(&[]);
    let mut command = sandbox.command("-d -T3");
    let mut child =
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap();
    let exit_code = without_hanging(move || {
        let mut stdin = child.stdin.take().unwrap();
        stdin.write_all(&packed[..second_chunk]).unwrap();
        let mut first = vec![0; MIB];
        child.stdout.as_mut().unwrap().read_exact(&mut first).unwrap();
        assert!(first == original[..MIB]);
        stdin.write_all(&packed[second_chunk..]).unwrap();
        child.wait().unwrap().code()
    });
    assert_eq!(exit_code, Some(1));
}

#[test]
fn a_name_for_a_descriptor_shares_its_offset() {
    let sandbox = Sandbox::with(&[("a", b"one"), ("b", b"two")]);
    for name in ["/dev/stdout", "/dev/fd/1", "//dev/./fd/1", "link"] {
        let script =
            format!("ln -sf /dev/stdout link; {{ huff -o {name} a; huff -c b; }} >o; huff cat o");
        sandbox.shell(&script).success().stdout("onetwo");
    }
    let script =
        "printf 'skip\\nkeep' >c; { read -u 5; huff /dev/fd/5; cat <&5 >&2; } 5<c | huff -d";
    sandbox.shell(script).success().stdout("keep").stderr("");
    sandbox
        .shell("huff -c a /dev/fd/9 9<&- >o")
        .code(1)
        .stderr(predicates::str::contains("/dev/fd/9"));
}

#[test]
fn a_named_descriptor_may_be_a_socket() {
    let (mut ours, theirs) = UnixStream::pair().unwrap();
    ours.write_all(b"data").unwrap();
    ours.shutdown(Shutdown::Write).unwrap();
    let end = || OwnedFd::from(theirs.try_clone().unwrap());
    let sandbox = Sandbox::with(&[]);
    let status = sandbox.command("/dev/stdin -o /dev/stdout").stdin(end()).stdout(end()).status();
    assert!(status.unwrap().success());
    let mut packed = vec![0; compress(b"data").len()];
    ours.read_exact(&mut packed).unwrap();
    assert_eq!(packed, compress(b"data"));
}

#[cfg(target_os = "linux")]
#[test]
fn a_path_below_a_descriptor_is_an_ordinary_path() {
    for folder in ["/dev/fd/0", "/dev/stdin", "/proc/self/fd/0", "/proc/self/cwd/fd"] {
        let sandbox = Sandbox::with(&[("fd/a", b"data"), ("fd/out", b"precious")]);
        let refusal = sandbox.shell(&format!("huff fd/a -o {folder}/out <fd")).code(1);
        refusal.stderr(predicates::str::contains("already exists"));
        assert_eq!(sandbox.read("fd/out"), b"precious");
        sandbox.shell(&format!("huff --rm {folder}/a <fd")).success().stdout("");
        assert_eq!(sandbox.contents(), "fd/a.huf fd/out");
    }
}

#[cfg(target_os = "linux")]
#[test]
fn a_failed_flush_does_not_wait_for_more_input() {
    let sandbox = Sandbox::with(&[]);
    let full = std::fs::File::options().write(true).open("/dev/full").unwrap();
    let mut command = sandbox.command("--flush-timeout 1");
    let mut child =
        command.stdin(Stdio::piped()).stdout(full).stderr(Stdio::piped()).spawn().unwrap();
    let mut stdin = child.stdin.take().unwrap();
    stdin.write_all(b"line\n").unwrap();
    let output = without_hanging(|| child.wait_with_output().unwrap());
    assert_eq!(output.status.code(), Some(1));
    assert!(String::from_utf8_lossy(&output.stderr).contains("cannot write stdout"));
}

/// Other cuts would cost every user of `--rsyncable` a full transfer.
#[test]
fn rsyncable_cuts_stay_where_they_are() {
    let script = "seq 100000 141000 | huff --rsyncable --chunk-size 64K";
    let packed = Sandbox::with(&[]).shell(script).success().get_output().stdout.clone();
    let (mut rest, mut lens) = (&packed[..], Vec::new());
    while !rest.is_empty() {
        let mut stream = huff::Decoder::new(&mut rest).single_stream();
        lens.push(stream.read_to_end(&mut Vec::new()).unwrap());
    }
    assert_eq!(lens, [33970, 55040, 35014, 34240, 22385, 50106, 49020, 7232]);
}
