//! `Encoder` and `Decoder`, over a writer and a reader that stall and move a few bytes at a time.
#![no_main]

use std::{
    io::{self, ErrorKind, Read, Write},
    iter::Cycle,
    slice,
};

use huff::{Compressor, Decoder, Decompressor, Encoder, Options};

const LIMIT: u64 = 400_000;

/// Each byte of the script says what the next call does.
struct Unsteady<'a, T> {
    inner: T,
    script: Cycle<slice::Iter<'a, u8>>,
    has_stalled: bool,
}

impl<'a, T> Unsteady<'a, T> {
    fn new(inner: T, script: &'a [u8]) -> Self {
        Self { inner, script: script.iter().cycle(), has_stalled: false }
    }

    /// How many of `len` bytes the call may move. It never fails twice in a row.
    fn allow(&mut self, len: usize) -> io::Result<usize> {
        let step = usize::from(*self.script.next().unwrap());
        let kind =
            [ErrorKind::WouldBlock, ErrorKind::TimedOut, ErrorKind::Interrupted].get(step % 8);
        self.has_stalled = kind.is_some() && !self.has_stalled;
        kind.filter(|_| self.has_stalled)
            .map_or(Ok(len.min(1 + step * step)), |&kind| Err(kind.into()))
    }
}

impl Write for Unsteady<'_, Vec<u8>> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.allow(bytes.len()).and_then(|len| self.inner.write(&bytes[..len]))
    }

    fn flush(&mut self) -> io::Result<()> {
        self.allow(0).map(drop)
    }
}

impl Read for Unsteady<'_, &[u8]> {
    fn read(&mut self, bytes: &mut [u8]) -> io::Result<usize> {
        self.allow(bytes.len()).and_then(|len| self.inner.read(&mut bytes[..len]))
    }
}

fn retry<T>(mut call: impl FnMut() -> io::Result<T>) -> io::Result<T> {
    loop {
        match call() {
            Err(error) if matches!(error.kind(), ErrorKind::WouldBlock | ErrorKind::TimedOut) => {}
            outcome => return outcome,
        }
    }
}

/// Checks that the `Decoder` makes of `file` what the `Decompressor` does, and returns that.
fn decode(file: &[u8], script: &[u8]) -> Option<Vec<u8>> {
    let options = Options::new().limit(LIMIT);
    let mut expected = Vec::new();
    let mut found = Vec::new();
    let is_sound = Decompressor::new(options.clone()).decompress(file, &mut expected).is_ok();
    let mut decoder = Decoder::with_options(Unsteady::new(file, script), options);
    assert_eq!(retry(|| decoder.read_to_end(&mut found)).is_ok(), is_sound);
    assert!(found == expected && retry(|| decoder.read(&mut [0])).is_ok() == is_sound);
    is_sound.then_some(found)
}

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let Some((script @ &[mode, length, ..], seed @ [_, ..])) = input.split_first_chunk::<8>()
    else {
        return;
    };
    if mode == 0x89 {
        return drop(decode(input, &input[input.len() - 8..]));
    }
    let len = seed.len() + usize::from(length.saturating_sub(248)) * 21_000;
    let original: Vec<_> = seed.iter().copied().cycle().take(len).collect();
    let options = Options::new().level(u32::from(mode % 4)).chunk_size(0).rsyncable(mode & 4 != 0);
    let flushes = mode & 8 != 0;
    let mut rest = &original[..];
    let mut encoder = Encoder::with_options(Unsteady::new(Vec::new(), script), options.clone());
    while !rest.is_empty() {
        let piece = &rest[..rest.len().min(1 + len / (1 + usize::from(mode / 16)))];
        rest = &rest[retry(|| encoder.write(piece)).unwrap()..];
        if flushes {
            retry(|| encoder.flush()).unwrap();
        }
    }
    retry(|| encoder.try_finish()).unwrap();
    let file = &encoder.get_ref().inner;
    let mut expected = Vec::new();
    Compressor::new(options).compress(&original, &mut expected);
    assert!(flushes || *file == expected);
    assert!(decode(file, script) == Some(original));
});
