//! Damage never passes.

use huff::{
    Damage, Decompressor, Error, Kernel, Options, compress, decompress, decompress_with_limit,
};

use crate::{
    coders::compress_at,
    samples::{MIB, fibonacci, patchwork, prose, random, text, with_counts},
};

/// Small streams with every kind of block.
fn streams() -> Vec<Vec<u8>> {
    let originals = [
        vec![],
        vec![b'x'],
        vec![0; 500],
        random(40),
        text(700),
        with_counts(fibonacci(12)),
        with_counts([2, 1, 1, 2, 90, 90]),
        [vec![1; 16 << 10], text(300)].concat(),
    ];
    let rising: Vec<_> = (0..600u64).flat_map(|count| (count * 99_991).to_le_bytes()).collect();
    let with_matches = [prose(900), patchwork(2000, 1), rising].map(|bytes| compress_at(6, &bytes));
    originals.iter().map(|original| compress(original)).chain(with_matches).collect()
}

#[test]
fn every_truncation_names_its_offset() {
    for stream in streams() {
        for len in 0..stream.len() {
            let error = decompress(&stream[..len]).unwrap_err();
            assert!(
                matches!(error, Error::Truncated { offset, .. } if offset == len as u64),
                "{error}"
            );
        }
    }
}

#[test]
fn every_flipped_bit_is_caught_by_every_kernel() {
    for kernel in Kernel::available() {
        let mut decompressor = Decompressor::new(Options::new().kernel(kernel));
        for stream in streams() {
            for bit in 0..stream.len() * 8 {
                let mut damaged = stream.clone();
                damaged[bit / 8] ^= 1 << (bit % 8);
                let error = decompressor.decompress(&damaged, &mut Vec::new()).unwrap_err();
                assert!(error.to_string().contains("offset"), "{error}");
            }
        }
    }
}

#[test]
fn swapped_repeated_and_dropped_chunks_are_caught() {
    let stream = compress(&[vec![1; MIB], vec![2; MIB]].concat());
    let (start, rest) = stream.split_at(5);
    let (chunks, end) = rest.split_at(rest.len() - 5);
    let (first, second) = chunks.split_at(chunks.len() / 2);
    let cause = |chunks: &[&[u8]]| match decompress(&[start, &chunks.concat(), end].concat()) {
        Err(Error::Damaged { cause, .. }) => cause,
        other => panic!("{:?}", other.map(|bytes| bytes.len())),
    };
    assert!(matches!(cause(&[second, first]), Damage::Checksum { .. }));
    assert!(matches!(cause(&[first, first]), Damage::Checksum { .. }));
    assert!(matches!(cause(&[second]), Damage::Checksum { .. }));
    assert!(matches!(
        cause(&[first]),
        Damage::TotalLength { expected: 0x20_0000, found: 0x10_0000, .. }
    ));
}

#[test]
fn only_the_chunks_before_a_fault_are_written() {
    let original = text(4 * MIB);
    let mut stream = compress(&original);
    let in_third_chunk = stream.len() * 5 / 8;
    stream[in_third_chunk] ^= 1;
    for threads in [1, 2, 5] {
        let mut written = Vec::new();
        let outcome = Decompressor::new(Options::new().threads(threads))
            .decompress_stream(&stream[..], &mut written);
        assert!(matches!(outcome, Err(Error::Damaged { .. })));
        assert!(written == original[..2 * MIB]);
    }
}

#[test]
fn streams_concatenate_but_junk_does_not() {
    let first = compress(b"one");
    let second = compress(b"two");
    assert_eq!(decompress(&[&first[..], &compress(b""), &second].concat()).unwrap(), b"onetwo");
    let error = decompress(&[&first[..], b"\0"].concat()).unwrap_err();
    assert!(matches!(error, Error::TrailingJunk { offset, .. } if offset == first.len() as u64));
}

#[test]
fn the_limit_spans_streams() {
    let streams = compress(&[0; MIB]).repeat(3);
    assert_eq!(decompress_with_limit(&streams, 3 * MIB).unwrap().len(), 3 * MIB);
    assert!(matches!(
        decompress_with_limit(&streams, 3 * MIB - 1),
        Err(Error::LimitExceeded { .. })
    ));
}
