//! Coding into the caller's slice.

use huff::{Compressor, Decompressor, Error, Options, max_compressed_len};

use crate::{
    coders::{compress, compress_at},
    samples::{MIB, alternating, f32s, prose, random},
};

#[test]
fn a_slice_needs_exactly_the_room_that_is_used() {
    for (level, original) in [(0, vec![]), (0, f32s(3000)), (3, prose(900)), (1, prose(MIB + 70))] {
        let expected = compress_at(level, &original);
        let mut compressor = Compressor::new(Options::new().level(level));
        let mut decompressor = Decompressor::default();
        let mut packed = vec![0xAA; expected.len() + 1];
        let mut restored = vec![0xAA; original.len() + 1];
        for spare in [1, 0] {
            let len =
                compressor.compress_into(&original, &mut packed[..expected.len() + spare]).unwrap();
            assert!(packed[..len] == expected && packed[len] == 0xAA);
            let len = decompressor
                .decompress_into(&expected, &mut restored[..original.len() + spare])
                .unwrap();
            assert!(restored[..len] == original && restored[len] == 0xAA);
        }
        for room in [0, 5, expected.len() / 2, expected.len() - 1] {
            let outcome = compressor.compress_into(&original, &mut packed[..room]);
            assert!(
                matches!(outcome, Err(Error::OutputTooSmall { available, .. }) if available == room)
            );
        }
        if let Some(room) = original.len().checked_sub(1) {
            let outcome = decompressor.decompress_into(&expected, &mut restored[..room]);
            assert!(matches!(outcome, Err(Error::OutputTooSmall { .. })));
        }
    }
}

#[test]
fn a_damaged_chunk_leaves_only_zeros() {
    let mut packed = compress_at(3, &prose(900));
    let mut restored = [0xAA; 900];
    *packed.last_mut().unwrap() ^= 1;
    assert!(matches!(
        Decompressor::default().decompress_into(&packed, &mut restored),
        Err(Error::Damaged { .. })
    ));
    assert_eq!(restored, [0; 900]);
}

#[test]
fn the_bound_holds_and_is_close() {
    let randoms = [0, 1, 127, 128, 20_000, MIB, 2 * MIB + 1].map(random);
    for original in randoms.iter().chain([&alternating(32 << 10, 9)]) {
        let bound = max_compressed_len(original.len());
        for level in [0, 1] {
            let packed = compress(Options::new().level(level).chunk_size(0), original);
            assert!(packed.len().max(compress_at(level, original).len()) <= bound);
        }
        assert!(bound <= original.len() + original.len() / 512 + 64);
    }
    assert_eq!(max_compressed_len(usize::MAX), usize::MAX);
}
