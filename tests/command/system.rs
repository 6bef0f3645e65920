//! Access lists, capabilities, limits, holes and syncs, as Linux has them.

use std::{
    fs, io,
    os::unix::fs::{MetadataExt, chown},
};

use huff::{compress, decompress};
use nix::unistd::Uid;
use predicates::str::contains;

use crate::{
    samples::{MIB, prose, random},
    sandbox::Sandbox,
    skip::{is_installed, root_can, skip},
};

const OWN_LIST: &str = "system.posix_acl_access";

/// What runs a command with no capabilities but these.
fn only(capabilities: &str) -> String {
    let drop = format!("setpriv --inh-caps=-all --bounding-set=-all{capabilities}");
    if Uid::effective().is_root() { drop } else { String::new() }
}

/// The rights of the owner, of user 4321, of the group, the mask, and the rights of all others.
fn access_list(rights: [u8; 5]) -> Vec<u8> {
    let entry = |(tag, rights)| {
        let id = if tag == 2 { 4321 } else { u32::MAX };
        [[tag, 0, rights, 0], id.to_le_bytes()].concat()
    };
    [2, 0, 0, 0]
        .into_iter()
        .chain([1, 2, 4, 16, 32].into_iter().zip(rights).flat_map(entry))
        .collect()
}

#[test]
fn access_lists_never_widen() {
    let sandbox = Sandbox::with(&[("listed", b"1"), ("plain", b"2"), ("open/x", b"")]);
    let list = access_list([6, 6, 0, 6, 0]);
    if xattr::set(sandbox.path("listed"), OWN_LIST, &list).is_err() {
        return skip("this file system has no access lists");
    }
    xattr::set(sandbox.path("open"), "system.posix_acl_default", &access_list([7; 5])).unwrap();
    let access = |name| {
        let path = sandbox.path(name);
        (fs::metadata(&path).unwrap().mode() & 0o777, xattr::get(path, OWN_LIST).unwrap())
    };
    sandbox.shell("chmod 640 plain; huff listed; huff listed plain --output-dir open").success();
    assert_eq!(access("listed.huf"), (0o660, Some(list.clone())));
    assert_eq!(access("open/listed.huf"), (0o660, Some(list)));
    assert_eq!(access("open/plain.huf"), (0o640, None));

    if root_can("give a file with an access list any group") {
        xattr::set(sandbox.path("listed"), OWN_LIST, &access_list([6, 4, 6, 6, 0])).unwrap();
        chown(sandbox.path("listed"), None, Some(5678)).unwrap();
        sandbox.shell(&format!("{} huff -f listed", only(""))).success();
        assert_eq!(access("listed.huf").1, Some(access_list([6, 4, 0, 6, 0])));
    }
}

#[test]
fn a_recreated_folder_is_never_more_open() {
    const DEFAULT_LIST: &str = "system.posix_acl_default";
    let sandbox = Sandbox::with(&[("src/in/a", b"1"), ("open/x", b"")]);
    let script = "chmod 750 src; chmod 555 src/in; umask 0; huff -r src --output-dir out
        (cd src; huff -r . --output-dir ../dot); chmod 755 src/in; stat -c %a out/src out/src/in dot";
    sandbox.shell(script).success().stdout("750\n755\n750\n");

    if xattr::set(sandbox.path("open"), DEFAULT_LIST, &access_list([7; 5])).is_err() {
        return skip("this file system has no access lists");
    }
    sandbox.shell("huff -r src --output-dir open; stat -c %a open/src").success().stdout("750\n");
    for list in [OWN_LIST, DEFAULT_LIST] {
        assert_eq!(xattr::get(sandbox.path("open/src"), list).unwrap(), None);
    }

    if !root_can("give a folder any group") {
        return;
    }
    let script = format!(
        "chgrp 5678 src; huff -r src --output-dir with; {} huff -r src --output-dir without
        stat -c '%g %a' with/src; stat -c %a without/src",
        only("")
    );
    sandbox.shell(&script).success().stdout("5678 750\n700\n");
}

#[test]
fn a_link_in_place_of_a_recreated_folder_is_not_followed() {
    let sandbox = Sandbox::with(&[("src/a", b"1")]);
    sandbox.shell("mkdir out theirs; ln -s ../theirs out/src").success();
    sandbox.fails("-r src --output-dir out", "a link is in its place");
    sandbox.succeeds("-rf src --output-dir out");
    assert_eq!(sandbox.contents(), "out/src/a.huf src/a");
}

#[test]
fn the_owner_changes_last() {
    if !root_can("give a file away") {
        return;
    }
    let sandbox = Sandbox::with(&[("a", b"data")]);
    let huff = only(",+chown") + " huff";
    let script = format!(
        "chown 1234:5678 a; chmod 644 a; touch -d @99 a; {huff} a; {huff} -f a
        chmod 6755 a; huff a -o b; stat -c '%u %g %a %Y' a.huf b"
    );
    sandbox.shell(&script).success().stderr("").stdout("1234 5678 644 99\n1234 5678 6755 99\n");
}

#[test]
fn folders_need_no_more_rights_than_gzip_does() {
    let sandbox = Sandbox::with(&[("drop/a", b"1"), ("drop/b", b"2"), ("shut/in/c", b"3")]);
    let huff = only("") + " huff";
    let script = format!(
        "top=$PWD; trap 'chmod 755 $top/drop $top/shut' EXIT
        chmod 333 drop; {huff} --rm drop/a; {huff} --rm drop/b --output-dir drop/new
        cd shut/in; chmod 0 ..; {huff} c; {huff} -f --rm c"
    );
    sandbox.shell(&script).success().stderr("");
    assert_eq!(sandbox.contents(), "drop/a.huf drop/new/b.huf shut/in/c.huf");
}

#[cfg(target_arch = "x86_64")]
#[test]
fn little_memory_means_fewer_threads_or_an_error() {
    let original = prose(6 * MIB);
    let sandbox = Sandbox::with(&[("a", &original)]);
    sandbox.shell("ulimit -v 30000; huff -T8 a; huff -tT8 a.huf a.huf").success();
    assert!(decompress(&sandbox.read("a.huf")).unwrap() == original);
    sandbox.shell("ulimit -d 4000; huff -9 --rm a -o b").code(1).stderr(contains("out of memory"));
    assert_eq!(sandbox.contents(), "a a.huf");
}

#[cfg(target_arch = "x86_64")]
#[test]
fn a_dense_table_gets_only_the_threads_that_fit() {
    let mut random = fastrand::Rng::with_seed(1);
    let byte = |at: usize| match at % 16 {
        15 => b'\n',
        odd if odd % 2 == 1 => b',',
        _ => b'0' + random.u8(..2),
    };
    let original = Vec::from_iter((0..40 * MIB).map(byte));
    let sandbox = Sandbox::with(&[("a", &original)]);
    sandbox.shell("ulimit -v 400000; huff -6 -T8 a").success();
    assert!(decompress(&sandbox.read("a.huf")).unwrap() == original);
}

#[cfg(target_arch = "x86_64")]
#[test]
fn threads_that_cannot_start_lose_nothing_when_chunks_grow() {
    let original = prose(12 * MIB);
    let sandbox = Sandbox::with(&[("a", &original)]);
    // No thread can get such a stack, and the later chunks leave memory for only one.
    let script = "huff -c a >j.huf; huff -1c --chunk-size 8M a >>j.huf
        ulimit -v 70000; RUST_MIN_STACK=4000000000 huff -dT4 j.huf";
    sandbox.shell(script).success();
    assert!(sandbox.read("j") == original.repeat(2));
}

#[test]
fn what_is_swapped_for_a_link_during_a_walk_is_skipped() {
    for threads in [1, 2] {
        let sandbox =
            Sandbox::with(&[("in/b", b"1"), ("in/c/d", b"2"), ("in/e", b"3"), ("secret/d", b"4")]);
        // The output is a FIFO, which holds huff up in the first file until it is read.
        fs::write(sandbox.path("in/a"), random(MIB)).unwrap();
        let script = format!(
            "mkfifo out; huff -rcT{threads} in >out & exec 3<out; dd bs=1 count=1 status=none <&3 >all
            ln -sf ../secret/d in/b; mv in/c moved; ln -s ../secret in/c; rm in/e; mkfifo in/e
            cat <&3 >>all; wait $!"
        );
        sandbox.shell(&script).success().stderr("");
        assert!(decompress(&sandbox.read("all")).unwrap() == sandbox.read("in/a"));
    }
}

#[test]
fn zeros_become_holes_in_new_files_only() {
    let original = [random(100), vec![0; 3 * MIB], random(5000), vec![0; 2 * MIB - 5100]].concat();
    let sandbox = Sandbox::with(&[("a.huf", &compress(&original)), ("old", &vec![1; 5 * MIB])]);
    let script = "huff -d a.huf; huff -dc a.huf 1<>old; huff -do /dev/stdout a.huf >>appended
        truncate -s 5M probe";
    sandbox.shell(script).success();
    for name in ["a", "old", "appended"] {
        assert!(sandbox.read(name) == original, "{name}");
    }
    let is_sparse = |name| fs::metadata(sandbox.path(name)).unwrap().blocks() * 512 < MIB as u64;
    if !is_sparse("probe") {
        skip("this file system has no holes");
    }
    assert_eq!(is_sparse("a"), is_sparse("probe"));
}

#[test]
fn a_hole_may_span_chunks() {
    let original = [random(100), vec![0; 32 * MIB], random(100)].concat();
    let sandbox = Sandbox::with(&[("a", &original)]);
    sandbox.shell("truncate -s 32M probe").success();
    let is_sparse = |name| fs::metadata(sandbox.path(name)).unwrap().blocks() * 512 < 256 << 10;
    if !is_sparse("probe") {
        skip("this file system has no holes");
    }
    for flags in ["-0 --chunk-size 100000", "-1 --chunk-size 65537"] {
        sandbox.shell(&format!("huff {flags} <a | huff -dfo b")).success();
        assert!(sandbox.read("b") == original, "{flags}");
        assert_eq!(is_sparse("b"), is_sparse("probe"), "{flags}");
    }
}

#[test]
fn an_input_with_holes_gives_the_same_bytes_as_its_zeros() {
    let sandbox = Sandbox::with(&[("data", &prose(5000))]);
    let script = "truncate -s 9M a
        for at in 1000 1500000 3000001; do dd if=data of=a seek=$at oflag=seek_bytes conv=notrunc; done";
    sandbox.shell(script).success();
    for level in ["-0", "-1", "-6"] {
        let flags = format!("{level} --chunk-size 256K");
        let packed = sandbox.succeeds(&format!("{flags} -T2 -c a"));
        sandbox.shell(&format!("cat a | huff {flags} -T1 >piped")).success();
        assert!(packed == sandbox.read("piped"), "{level}");
        assert!(decompress(&packed).unwrap() == sandbox.read("a"), "{level}");
    }
}

fn can_trace() -> bool {
    if !is_installed("strace") {
        return false;
    }
    let works = Sandbox::with(&[]).shell("strace true").try_success().is_ok();
    if !works {
        skip("strace may not trace");
    }
    works
}

#[test]
fn an_input_goes_only_after_the_named_output_and_its_folder_are_synced() {
    if !can_trace() {
        return;
    }
    let sandbox = Sandbox::with(&[("in/a", b"data"), ("in/a.huf", b"old")]);
    let steps = |arguments| {
        let script = format!("strace -fy -o trace -e trace=%file,fsync,fchown huff {arguments}");
        sandbox.shell(&script).success();
        let step = |line: &str| match line.split_once('(')?.0.rsplit(' ').next()? {
            "fsync" if line.contains("/in>") => Some("sync-folder"),
            "fsync" => Some("sync"),
            "link" | "linkat" | "rename" | "renameat" | "renameat2" => Some("name"),
            "fchown" => Some("own"),
            "unlink" | "unlinkat" if !line.contains(".huff-") => Some("remove"),
            _ => None,
        };
        let trace = String::from_utf8(sandbox.read("trace")).unwrap();
        let mut steps: Vec<_> = trace.lines().filter_map(step).collect();
        steps.dedup();
        steps.join(" ")
    };
    for arguments in ["-f --rm in/a", "-d --rm in/a.huf", "--rm -r in", "-d --rm in/a.huf -o in/a"]
    {
        assert_eq!(steps(arguments), "sync name sync sync-folder remove", "{arguments}");
    }
    assert_eq!(steps("in/a"), "name");
    assert_eq!(steps("--recompress --rm in/a.huf"), "sync name sync sync-folder");
    if root_can("give a file away, to trace when its owner changes") {
        chown(sandbox.path("in/a"), Some(1234), None).unwrap();
        assert_eq!(steps("-f --rm in/a"), "sync name own sync sync-folder remove");
    }
}

#[test]
fn holes_are_taken_on_trust_only_if_the_input_stays() {
    if !can_trace() {
        return;
    }
    let asks = |flags| {
        let script = format!("truncate -s 9M a; strace -fo trace -e trace=lseek huff {flags} a");
        let sandbox = Sandbox::with(&[]);
        sandbox.shell(&script).success();
        String::from_utf8(sandbox.read("trace")).unwrap().contains("SEEK_DATA")
    };
    assert_eq!(["-k", "--rm", "--no-sparse"].map(asks), [true, false, false]);
}

#[test]
fn any_failed_sync_keeps_the_input() {
    if !can_trace() {
        return;
    }
    for (nth, left) in [(1, "a"), (2, "a a.huf"), (3, "a a.huf")] {
        let sandbox = Sandbox::with(&[("a", b"data")]);
        let script =
            format!("strace -o /dev/null -e inject=fsync:error=EIO:when={nth} huff --rm a");
        sandbox.shell(&script).code(1).stderr(contains("cannot write a.huf"));
        assert_eq!(sandbox.contents(), left);
    }
}

#[test]
fn salvage_keeps_what_it_had_before_a_read_fails() {
    if !can_trace() {
        return;
    }
    let original = prose(6 << 20);
    let sandbox = Sandbox::with(&[("a.huf", &huff::compress(&original))]);
    // The first call counts the reads, so that the second can fail the last but three.
    let script = "strace -o reads -P a.huf -e read huff -tq --salvage a.huf
        strace -o /dev/null -P a.huf -e inject=read:error=EIO:when=$(($(grep -c read reads) - 3))+ \\
            huff -d --salvage a.huf";
    sandbox.shell(script).code(1).stderr(contains("all the rest is lost"));
    let recovered = sandbox.read("a");
    assert!(recovered.len() >= 1 << 20 && original.starts_with(&recovered));
}

#[test]
fn a_pipe_is_widened_only_for_much_data() {
    use nix::fcntl::{FcntlArg, fcntl};
    let sandbox = Sandbox::with(&[]);
    let is_widened = |len| {
        fs::write(sandbox.path("a.huf"), compress(&vec![0; len])).unwrap();
        let (mut reader, writer) = io::pipe().unwrap();
        let before = fcntl(&reader, FcntlArg::F_GETPIPE_SZ).unwrap();
        let mut child = sandbox.command("-dc a.huf").stdout(writer).spawn().unwrap();
        io::copy(&mut reader, &mut io::sink()).unwrap();
        assert!(child.wait().unwrap().success());
        fcntl(&reader, FcntlArg::F_GETPIPE_SZ).unwrap() > before
    };
    assert_eq!([2 * MIB, 20 * MIB].map(is_widened), [false, true]);
}

#[test]
fn bytes_in_a_pipe_stay_as_they_are_when_its_reader_passes_them_on() {
    use std::io::Read;

    use nix::fcntl::{SpliceFFlags, splice};
    let original = prose(12 * MIB);
    let sandbox = Sandbox::with(&[("a.huf", &compress(&original))]);
    let (mut reader, writer) = io::pipe().unwrap();
    let mut child = sandbox.command("-dc a.huf").stdout(writer).spawn().unwrap();
    reader.read_exact(&mut vec![0; 5 * MIB]).unwrap();

    // A splice moves references to pages, and these are read only after huff has ended.
    let (mut held, holder) = io::pipe().unwrap();
    let len = splice(&reader, None, holder, None, 4096, SpliceFFlags::empty()).unwrap();
    let (mut bytes, mut rest) = (Vec::new(), Vec::new());
    reader.read_to_end(&mut rest).unwrap();
    assert!(child.wait().unwrap().success());
    assert_eq!(held.read_to_end(&mut bytes).unwrap(), len);
    assert!([bytes, rest].concat() == original[5 * MIB..]);
}

#[test]
fn a_pipe_gets_every_byte_when_splicing_fails() {
    if !can_trace() {
        return;
    }
    let original = prose(8 * MIB);
    let sandbox = Sandbox::with(&[("a", &original), ("a.huf", &compress(&original))]);
    for fault in ["EPERM:when=1", "EAGAIN:when=2", "EINTR:when=3"] {
        let strace = format!("strace -fo /dev/null -e inject=vmsplice:error={fault}");
        let script = format!("set -o pipefail; {strace} huff -dc -T1 a.huf | cmp - a");
        sandbox.shell(&script).success().stderr("");
    }
}
