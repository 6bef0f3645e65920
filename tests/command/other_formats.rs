//! The decoders of other formats, on what those formats' own programs write.

use std::fs;

use predicates::str::contains;

use crate::{samples::prose, sandbox::Sandbox, skip::is_installed};

/// A format's name, its suffix, and a command that writes it.
const FORMATS: [(&str, &str, &str); 8] = [
    ("gzip", "gz", "gzip"),
    ("zstd", "zst", "zstd"),
    ("xz", "xz", "xz -0"),
    ("bzip2", "bz2", "bzip2 -1"),
    ("lz4", "lz4", "lz4 -B4 -BD"),
    ("lz4", "lz4", "lz4 -l"),
    ("lzip", "lz", "lzip -0"),
    ("lzma", "lzma", "xz -0 --format=lzma"),
];
const SKIPPABLE: &[u8] = b"\x5A\x2A\x4D\x18\x03\0\0\0abc";

fn text() -> Vec<u8> {
    prose(150_000)
}

/// What `command` makes of the file `text`, if its program is installed.
fn archive(command: &str) -> Option<Vec<u8>> {
    archive_of(&text(), command)
}

fn archive_of(bytes: &[u8], command: &str) -> Option<Vec<u8>> {
    let program = command.split(' ').next().unwrap();
    if !is_installed(program) {
        return None;
    }
    let made = Sandbox::with(&[("text", bytes)]).shell(&format!("{command} -c <text")).success();
    Some(made.get_output().stdout.clone())
}

fn for_each_format(test: impl Fn(&str, &str, &[u8])) {
    for (name, suffix, command) in FORMATS {
        if let Some(archive) = archive(command) {
            test(name, suffix, &archive);
        }
    }
}

#[track_caller]
fn decodes(suffix: &str, archive: &[u8], expected: &[u8]) {
    let file = format!("a.{suffix}");
    let decoded = Sandbox::with(&[(&file, archive)]).succeeds(&format!("cat --any-format {file}"));
    assert!(decoded == expected, "{file} decodes to other bytes");
}

/// Expects an error that keeps the input and leaves no output.
#[track_caller]
fn is_refused(suffix: &str, archive: &[u8], message: &str) {
    let file = format!("a.{suffix}");
    let sandbox = Sandbox::with(&[(&file, archive)]);
    for mode in ["cat", "--rm", "-d --rm"] {
        sandbox.fails(&format!("{mode} --any-format {file}"), message);
        assert_eq!(sandbox.contents(), file);
    }
}

/// `archive` with a bit changed at `offset`, which counts from the end if it is negative.
fn flipped(archive: &[u8], offset: isize) -> Vec<u8> {
    let mut damaged = archive.to_vec();
    damaged[offset.rem_euclid(archive.len() as isize) as usize] ^= 1;
    damaged
}

#[test]
fn every_member_is_decoded_without_any_program() {
    for_each_format(|name, suffix, archive| {
        let members = if name == "lzma" { 1 } else { 3 };
        let (file, expected) = (format!("a.{suffix}"), text().repeat(members));
        decodes(suffix, &archive.repeat(members), &expected);
        for (mode, output) in [("-d", "a"), ("", "a.huf")] {
            let sandbox = Sandbox::with(&[(&file, &archive.repeat(members))]);
            let mut huff = sandbox.command(&format!("{mode} --any-format --rm {file}"));
            assert!(huff.env("PATH", "").status().unwrap().success());
            assert_eq!(sandbox.contents(), output);
            assert!(sandbox.succeeds(&format!("cat --any-format {output}")) == expected);
        }
    });
}

#[test]
fn empty_archives_are_decoded() {
    for (_, suffix, command) in FORMATS {
        if let Some(archive) = archive_of(b"", command) {
            decodes(suffix, &archive, b"");
        }
    }
}

#[test]
fn junk_after_the_end_is_an_error() {
    for_each_format(|name, suffix, archive| {
        let message = format!("junk after the end of the {name} data");
        for junk in [b"x", &archive[..1], b"some more junk"] {
            is_refused(suffix, &[archive, junk].concat(), &message);
        }
    });
}

#[test]
fn zeros_may_follow_the_last_member() {
    for_each_format(|name, suffix, archive| {
        for len in [3, 512, 10_240 - archive.len() % 10_240, 300_000] {
            decodes(suffix, &[archive, &vec![0; len]].concat(), &text());
        }
        let apart = [archive, &[0; 8], archive].concat();
        match name {
            "xz" => decodes(suffix, &apart, &text().repeat(2)),
            _ => is_refused(suffix, &apart, "junk after the end"),
        }
        is_refused(suffix, &[archive, &[0; 7], archive].concat(), "junk after the end");
    });
}

#[test]
fn a_cut_is_an_error() {
    for_each_format(|name, suffix, archive| {
        let message = format!("truncated {name} data");
        is_refused(suffix, &archive[..archive.len() / 2], &message);
        is_refused(suffix, &archive[..archive.len() - 1], &message);
        if name != "lzma" {
            is_refused(suffix, &[archive, &archive[..9]].concat(), &message);
        }
    });
}

#[test]
fn a_damaged_last_member_is_an_error() {
    for_each_format(|name, suffix, archive| {
        // Zeros are an invalid match even in legacy lz4, which has no checksum.
        let mut damaged = archive.to_vec();
        damaged[archive.len() / 2..][..500].fill(0);
        let first = if name == "lzma" { &[] } else { archive };
        is_refused(suffix, &[first, &damaged].concat(), &format!("{name} data"));
    });
}

#[test]
fn every_checksum_and_length_is_verified() {
    const CHECKSUM: &str = "data: checksum mismatch";
    const HEADER: &str = "header checksum mismatch";
    const LENGTH: &str = "length mismatch";
    // liblzma has one error for all that can be wrong.
    const XZ: &str = "damaged xz data";
    const LZIP: &str = "damaged lzip data";
    let verifies = |suffix, command, fields: &[(isize, &str)]| {
        let Some(archive) = archive(command) else { return };
        decodes(suffix, &archive, &text());
        for &(offset, message) in fields {
            is_refused(suffix, &flipped(&archive, offset), message);
        }
    };
    verifies("gz", "gzip", &[(-8, CHECKSUM), (-4, LENGTH)]);
    verifies("zst", "zstd text", &[(-1, CHECKSUM), (5, "damaged zstd data")]);
    verifies("bz2", "bzip2", &[(10, "checksum mismatch"), (-2, "checksum mismatch")]);
    verifies("lz4", "lz4 -BX", &[(6, HEADER), (-9, "block checksum mismatch"), (-1, CHECKSUM)]);
    verifies("lz", "lzip -0", &[(-20, LZIP), (-16, LZIP), (-8, LZIP)]);
    verifies("xz", "xz -0 -T1 --check=none", &[(8, XZ), (20, XZ), (-1, XZ)]);
    verifies("xz", "xz -0", &[(-22, XZ), (-13, XZ), (-12, XZ)]);
    for command in ["xz -0 --check=crc32", "xz -0 --check=crc64", "xz -0 --check=sha256"] {
        verifies("xz", command, &[(-25, XZ)]);
    }
}

#[test]
fn the_checksum_of_a_gzip_header_is_verified() {
    let Some(plain) = archive("gzip") else { return };
    let header = b"\x1F\x8B\x08\x02\0\0\0\0\0\x03";
    let archive = [header, &crc32fast::hash(header).to_le_bytes()[..2], &plain[10..]].concat();
    decodes("gz", &archive, &text());
    is_refused("gz", &flipped(&archive, 10), "header checksum mismatch");
}

#[test]
fn lengths_under_a_sound_checksum_are_verified() {
    let command = "lz4 --content-size text";
    if let (Some(long), Some(short)) = (archive(command), archive_of(&text()[1..], command)) {
        decodes("lz4", &long, &text());
        is_refused("lz4", &[&short[..15], &long[15..]].concat(), "length mismatch");
    }
    // With threads, xz states both lengths in the header of a block.
    let Some(sound) = archive("xz -0 -T2") else { return };
    let (end, footer) = (12 + 4 * usize::from(sound[12]), sound.len() - 12);
    for (offset, covered, crc) in
        [(14, 12..end, end), (17, 12..end, end), (footer + 4, footer + 4..footer + 10, footer)]
    {
        let mut archive = flipped(&sound, offset as isize);
        let checksum = crc32fast::hash(&archive[covered]);
        archive[crc..][..4].copy_from_slice(&checksum.to_le_bytes());
        is_refused("xz", &archive, "damaged xz data");
    }
}

#[test]
fn options_of_the_programs_are_decoded() {
    let program = &fs::read(crate::sandbox::HUFF).unwrap()[..300_000];
    let bytes = [program, &text()].concat();
    for (suffix, command) in [
        ("zst", "zstd --long=31"),
        ("zst", "zstd --no-check"),
        ("zst", "pzstd -q -p2"),
        ("xz", "xz -0 -T2 --block-size=50000"),
        ("xz", "xz --x86 --lzma2=preset=0"),
        ("xz", "xz --delta=dist=3 --arm --x86=start=64 --lzma2=preset=0"),
        ("lz4", "lz4 -B4 -BD -BX --no-frame-crc"),
        ("lz", "lzip -0 -b100kB"),
    ] {
        if let Some(archive) = archive_of(&bytes, command) {
            decodes(suffix, &archive, &bytes);
        }
    }
}

#[test]
fn skippable_frames_are_skipped() {
    for (suffix, commands) in [("zst", ["zstd", "zstd"]), ("lz4", ["lz4 -l", "lz4"])] {
        let [Some(a), Some(b)] = commands.map(archive) else { continue };
        let frames = [SKIPPABLE, SKIPPABLE, &a, SKIPPABLE, &b, &a, &b, SKIPPABLE].concat();
        decodes(suffix, &frames, &text().repeat(4));
        is_refused(suffix, &frames[..frames.len() - 1], "truncated");
    }
}

#[test]
fn an_lzma_file_may_state_its_length() {
    let Some(mut archive) = archive("xz -0 --format=lzma") else { return };
    let len = text().len() as u64;
    archive[5..13].copy_from_slice(&len.to_le_bytes());
    decodes("lzma", &archive, &text());
    for wrong in [len - 1, len + 1] {
        archive[5..13].copy_from_slice(&wrong.to_le_bytes());
        is_refused("lzma", &archive, "lzma data");
    }
}

#[cfg(target_os = "linux")]
#[test]
fn a_window_that_does_not_fit_is_named() {
    for command in ["zstd --long=31", "xz -T1 --lzma2=preset=0,dict=128MiB"] {
        let Some(archive) = archive(command) else { continue };
        let sandbox = Sandbox::with(&[("a", &archive)]);
        let run = sandbox.shell("ulimit -v 70000; huff cat --any-format a");
        run.code(1).stderr(contains("not enough memory for the"));
    }
}

#[test]
fn a_cut_archive_gives_all_that_its_own_program_does() {
    for (program, flags) in [("zstd", ""), ("xz", "-0"), ("gzip", "")] {
        let Some(archive) = archive_of(&prose(900_000), &format!("{program} {flags}")) else {
            continue;
        };
        let sandbox = Sandbox::with(&[("cut", &archive[..archive.len() * 2 / 3])]);
        let own = sandbox.shell(&format!("{program} -dc <cut | grep e")).success();
        assert!(own.get_output().stdout.len() > 400_000);
        let run = sandbox.huff("grep e cut").code(2).stderr(contains("truncated"));
        assert!(run.get_output().stdout == own.get_output().stdout, "{program}");
    }
}

#[test]
fn compress_is_recognised_but_not_decoded() {
    // What `compress` makes of "aaaaaaaaaa".
    let sandbox = Sandbox::with(&[("a.Z", b"\x1F\x9D\x90\x61\x02\x0A\x1C\x08")]);
    sandbox.fails("-d --any-format --rm a.Z", "not decoded");
    assert_eq!(sandbox.contents(), "a.Z");
    for mode in ["cat", "-c"] {
        sandbox.huff(&format!("{mode} --any-format a.Z")).stderr(contains("not decoded"));
    }
}

#[test]
fn a_long_archive_is_read_on_a_second_thread_up_to_its_damage() {
    let script = "seq 900000 >a; gzip -k a; huff cat -T2 a.gz | cmp - a
        test $(huff grep --threads 2 -c 7 a.gz) = $(grep -c 7 a)
        test $(huff grep --threads 2 -m1 500000 a.gz) = 500000
        head -c 1500000 a.gz >cut.gz
        for threads in 1 2; do huff cat -T$threads cut.gz >$threads 2>said && exit 1; grep -q truncated said; done
        cmp 1 2; cmp -n 4000000 2 a";
    Sandbox::with(&[]).shell(script).success();
}
