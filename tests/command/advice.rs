//! The hints that come with a failure to decode.

use predicates::{prelude::*, str::contains};

use crate::{samples::prose, sandbox::Sandbox};

#[test]
fn salvage_is_suggested_only_if_a_chunk_may_be_intact() {
    for (len, helps) in [(50_000, false), (200_000, true)] {
        let packed = Sandbox::with(&[("a", &prose(len))]).succeeds("-c --chunk-size 64K a");
        let (cut, mut flipped) = (&packed[..packed.len() - 1000], packed.clone());
        flipped[1000] ^= 4;
        let sandbox = Sandbox::with(&[("cut.huf", cut), ("flipped.huf", &flipped)]);
        let hint = || predicate::function(move |said: &str| said.contains("--salvage") == helps);
        sandbox.huff("-d cut.huf").code(1).stderr(hint());
        sandbox.huff("-t flipped.huf").code(1).stderr(hint());
        sandbox.pipe(cut, "-d").code(1).stderr(hint());
        // None of these has written anything when it meets the cut.
        for command in ["cat --range 199000:10", "--recompress", "--repair"] {
            sandbox.huff(&format!("{command} cut.huf")).code(1).stderr(hint());
        }
    }
}

#[test]
fn a_plain_tar_and_the_parts_of_a_split_file_are_named() {
    let mut tar = [b'a'; 1024];
    tar[257..262].copy_from_slice(b"ustar");
    let packed = huff::compress(&prose(5000));
    let (head, tail) = packed.split_at(1000);
    let sandbox =
        Sandbox::with(&[("x.tar.huf", &tar), ("xaa", head), ("xab", tail), ("whole", &packed)]);
    sandbox.fails("-d x.tar.huf", "plain tar");
    for command in ["-d", "-t", "cat"] {
        sandbox.fails(&format!("{command} xaa xab"), "cat PARTS");
        sandbox.huff(&format!("{command} xaa whole")).code(1).stderr(contains("PARTS").not());
    }
}

#[test]
fn damage_is_reported_with_the_offsets_of_its_chunk() {
    for level in ["-0", "-6"] {
        let mut packed = Sandbox::with(&[("a", &prose(200_000))]).succeeds(&format!("{level}c a"));
        // Level 0 has an end marker of four bytes after its chunk.
        let last = packed.len() - if level == "-0" { 5 } else { 1 };
        packed[last - 100] ^= 4;
        let said = format!("a.huf: the chunk at offsets 5 to {last} is damaged");
        Sandbox::with(&[("a.huf", &packed)]).fails("-t a.huf", &said);
    }
}
