//! Threads, `Read` and `Write`: how the bytes arrive never changes the result.

use std::io::{self, ErrorKind, Read, Write};

use fastrand::Rng;
use huff::{Compressor, Decoder, Decompressor, Encoder, Error, Options, compress, decompress};

use crate::samples::{MIB, alternating, text};

/// Passes on a random few bytes at a time, and is often interrupted.
struct Fitful<T>(T, Rng);

impl<T> Fitful<T> {
    fn new(inner: T) -> Self {
        Self(inner, Rng::with_seed(3))
    }

    fn portion(&mut self, wanted: usize) -> io::Result<usize> {
        let most = 1 << self.1.u32(..18);
        if self.1.bool() {
            Err(ErrorKind::Interrupted.into())
        } else {
            Ok(self.1.usize(1..=most).min(wanted))
        }
    }
}

impl<R: Read> Read for Fitful<R> {
    fn read(&mut self, bytes: &mut [u8]) -> io::Result<usize> {
        let len = self.portion(bytes.len())?;
        self.0.read(&mut bytes[..len])
    }
}

impl<W: Write> Write for Fitful<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let len = self.portion(bytes.len())?;
        self.0.write(&bytes[..len])
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.flush()
    }
}

struct Broken;

impl Read for Broken {
    fn read(&mut self, _: &mut [u8]) -> io::Result<usize> {
        Err(io::Error::other("bad sector"))
    }
}

#[test]
fn threads_and_short_reads_change_nothing() {
    for original in [vec![], text(5), text(MIB), alternating(700_001, 9)] {
        let expected = compress(&original);
        for threads in [1, 2, 3, 16] {
            let options = Options::new().threads(threads);
            let mut packed = Vec::new();
            let mut restored = Vec::new();
            let mut compressor = Compressor::new(options.clone());
            let sizes = compressor
                .compress_stream(Fitful::new(&original[..]), Fitful::new(&mut packed))
                .unwrap();
            assert!(packed == expected);
            assert_eq!(
                (sizes.original, sizes.compressed),
                (original.len() as u64, packed.len() as u64)
            );

            let outcome = Decompressor::new(options)
                .decompress_stream(Fitful::new(&packed[..]), Fitful::new(&mut restored));
            assert_eq!(outcome.unwrap(), sizes);
            assert!(restored == original);
        }
    }
}

#[test]
fn the_adapters_agree_with_the_functions() {
    for original in [vec![], text(MIB), text(2 * MIB + 5)] {
        let mut encoder = Encoder::new(Fitful::new(Vec::new()));
        io::copy(&mut Fitful::new(&original[..]), &mut encoder).unwrap();
        let packed = encoder.finish().unwrap().0;
        assert!(packed == compress(&original));

        let mut restored = Vec::new();
        Decoder::new(Fitful::new(&packed[..])).read_to_end(&mut restored).unwrap();
        assert!(restored == original);
    }
}

#[test]
fn an_encoder_writes_the_same_on_any_number_of_threads() {
    let small = Options::new().level(6).chunk_size(64 << 10);
    let all =
        [small.clone().long(MIB), small.clone().rsyncable(true), small.clone().parity(5), small];
    for options in all {
        for original in [vec![], text(256 << 10), alternating(100_001, 9).repeat(2)] {
            let encode = |threads, flush_at| {
                let options = options.clone().threads(threads);
                let mut encoder = Encoder::with_options(Vec::new(), options).multithreaded();
                let (front, back) = original.split_at(flush_at);
                encoder.write_all(front).and_then(|()| encoder.flush()).unwrap();
                io::copy(&mut Fitful::new(back), &mut encoder).unwrap();
                encoder.finish().unwrap()
            };
            let mut expected = Vec::new();
            Compressor::new(options.clone()).compress(&original, &mut expected);
            let flushed = encode(1, original.len() / 2);
            for threads in [2, 5] {
                assert!(encode(threads, 0) == expected);
                assert!(encode(threads, original.len() / 2) == flushed);
            }
        }
    }
}

#[test]
fn flushed_bytes_can_be_read_but_an_unfinished_stream_is_truncated() {
    let mut packed = Vec::new();
    let mut encoder = Encoder::new(&mut packed);
    encoder.write_all(b"so far").and_then(|()| encoder.flush()).unwrap();
    drop(encoder);

    let mut decoder = Decoder::new(&packed[..]);
    let mut restored = Vec::new();
    assert_eq!(decoder.read_to_end(&mut restored).unwrap_err().kind(), ErrorKind::UnexpectedEof);
    assert_eq!(restored, b"so far");
    assert!(decoder.read(&mut [0]).is_err(), "an error must not turn into an end of file");
}

#[test]
fn a_failed_read_is_not_an_end() {
    let original = text(3 * MIB);
    let mut packed = Vec::new();
    let outcome = Compressor::default().compress_stream(original.chain(Broken), &mut packed);
    assert!(matches!(outcome, Err(Error::Read(_))));
    assert!(matches!(decompress(&packed), Err(Error::Truncated { .. })));

    let outcome =
        Decompressor::default().decompress_stream(compress(b"whole").chain(Broken), io::sink());
    assert!(matches!(outcome, Err(Error::Read(_))));
}

#[test]
fn a_failed_write_stops_endless_input() {
    let mut room = vec![0; 1000];
    let outcome =
        Compressor::new(Options::new().threads(4)).compress_stream(io::repeat(1), &mut room[..]);
    assert!(matches!(outcome, Err(Error::Write(_))));

    let mut encoder = Encoder::new(&mut room[..]);
    assert!(encoder.write_all(&text(2 * MIB)).is_err());
    assert!(encoder.finish().is_err());
}
