//! `sniff` knows every file that a decoder reads, however its start is damaged and its bytes arrive.
#![no_main]

mod damage;

use std::{
    io::{self, Cursor, Read, Seek, SeekFrom},
    sync::LazyLock,
};

use huff::{Compressor, Options, Sniffed, sniff};

/// No file, and files with and without parity. The longest reaches beyond the first sample.
static FILES: LazyLock<[Vec<u8>; 8]> = LazyLock::new(|| {
    let kinds =
        [(0, 0), (11, 0), (3000, 0), (11, 5), (900, 100), (6000, 30), (30_000, 5), (90_000, 100)];
    kinds.map(|(len, percent)| {
        let mut rng = fastrand::Rng::with_seed(1);
        let original = Vec::from_iter((0..len).map(|_| rng.u8(..)));
        let mut file = Vec::new();
        if len > 0 {
            Compressor::new(Options::new().parity(percent)).compress(&original, &mut file);
        }
        file
    })
});

/// Gives no more than so many bytes at a time.
struct Trickle<'a>(Cursor<&'a [u8]>, usize);

impl Read for Trickle<'_> {
    fn read(&mut self, bytes: &mut [u8]) -> io::Result<usize> {
        let len = bytes.len().min(self.1);
        self.0.read(&mut bytes[..len])
    }
}

impl Seek for Trickle<'_> {
    fn seek(&mut self, target: SeekFrom) -> io::Result<u64> {
        self.0.seek(target)
    }
}

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let Some((&[kind, repeats], rest)) = input.split_first_chunk() else { return };
    let Some((edits, start)) = rest.split_at_checked(4 * usize::from(kind / 8 % 4)) else { return };
    let mut file = FILES[usize::from(kind % 8)].clone();
    let start = start.repeat(if kind & 32 == 0 { 1 } else { repeats.into() });
    let overwritten = if kind & 64 == 0 { start.len().min(file.len()) } else { 0 };
    file.splice(..overwritten, start);
    damage::edit(&mut file, edits);

    let sniffed = sniff(Cursor::new(&file)).unwrap();
    let behind_others = [b"before", &file[..]].concat();
    let mut trickle = Trickle(Cursor::new(&behind_others), 7 + 16 * usize::from(repeats));
    trickle.0.set_position(6);
    assert_eq!(sniff(&mut trickle).unwrap(), sniffed);
    assert_eq!(trickle.0.position(), 6);

    let is_huffs = matches!(sniffed, Sniffed::Huff | Sniffed::DamagedHuff);
    assert!(is_huffs || !file.starts_with(b"\x89HUF"));
    assert!(is_huffs || huff::decompress_with_limit(&file, 1 << 20).is_err());
});
