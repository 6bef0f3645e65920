//! Chunks with repeats that break one rule each.

use huff::{Decompressor, Kernel, Options};

use crate::forge::{Chunk, Lanes, stored, stream, with_repeats};

/// Two literals, and then six bytes from two back.
fn abab(change: impl FnOnce(&mut Lanes)) -> Chunk {
    let mut lanes = Lanes::of(&[(b"ab", 6, 2)], b"");
    change(&mut lanes);
    with_repeats(b"abababab", &lanes, stored)
}

#[test]
fn each_fault_has_its_name_even_after_a_sound_chunk() {
    let cases = [
        (
            abab(|lanes| lanes.lows[0] = 2),
            "a distance of 3 reaches before the chunk, from its byte 2",
        ),
        (abab(|lanes| lanes.lows.clear()), "the lane of distance-lows ends too early"),
        (abab(|lanes| lanes.classes[0] = 64), "the lane of distance-middles ends too early"),
        (abab(|lanes| lanes.literals.truncate(1)), "the lane of literals ends too early"),
        (abab(|lanes| lanes.runs.push(3)), "1 unused bytes in the lane of runs"),
        (abab(|lanes| lanes.escapes.extend([0; 3])), "3 unused bytes in the lane of escapes"),
        (abab(|lanes| lanes.literals.push(0)), "come to 9 bytes, in a chunk of 8"),
        (abab(|lanes| lanes.tokens[0] -= 4), "come to 7 bytes, in a chunk of 8"),
        (
            abab(|lanes| lanes.tokens = vec![0; 9]),
            "tokens claims 9 bytes, but its chunk has room for 8",
        ),
    ];
    for kernel in Kernel::available() {
        let (mut decompressor, mut output) =
            (Decompressor::new(Options::new().kernel(kernel)), vec![]);
        for (chunk, message) in &cases {
            decompressor.decompress(&stream(&[abab(|_| ())]), &mut output).unwrap();
            assert_eq!(output, b"abababab");
            let file = stream(&[abab(|_| ()), chunk.clone()]);
            let error = decompressor.decompress(&file, &mut output).unwrap_err().to_string();
            assert!(error.ends_with(message), "{error}");
        }
    }
}
