//! Readers and writers that stall, come up short or fail, at every position.

use std::io::{self, Cursor, ErrorKind, Read, Seek, SeekFrom, Write};

use fastrand::Rng;
use huff::{Decoder, Encoder, Error, Options, SeekableDecoder, compress, decompress};

use crate::{
    coders::compress_at,
    samples::{MIB, prose},
};

/// Moves a few bytes a call. It fails as `kind` before each call that succeeds, or only once, when
/// `at` bytes have passed.
pub struct Flaky {
    inner: Cursor<Vec<u8>>,
    rng: Rng,
    kind: ErrorKind,
    at: Option<u64>,
    has_failed: bool,
    most: usize,
}

impl Flaky {
    pub fn always(bytes: &[u8], kind: ErrorKind, most: usize) -> Self {
        let inner = Cursor::new(bytes.into());
        let rng = Rng::with_seed(4);
        Self { inner, rng, kind, at: None, has_failed: false, most }
    }

    fn once(bytes: &[u8], at: usize) -> Self {
        Self { at: Some(at as u64), ..Self::always(bytes, ErrorKind::ConnectionReset, 1) }
    }

    fn portion(&mut self, wanted: usize) -> io::Result<usize> {
        self.has_failed = !self.has_failed && self.at.is_none_or(|at| at == self.inner.position());
        if self.has_failed {
            Err(self.kind.into())
        } else {
            Ok(self.rng.usize(1..=self.most).min(wanted))
        }
    }
}

impl Read for Flaky {
    fn read(&mut self, bytes: &mut [u8]) -> io::Result<usize> {
        let len = self.portion(bytes.len())?;
        self.inner.read(&mut bytes[..len])
    }
}

impl Write for Flaky {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let len = self.portion(bytes.len())?;
        self.inner.write(&bytes[..len])
    }

    fn flush(&mut self) -> io::Result<()> {
        self.portion(0).map(drop)
    }
}

impl Seek for Flaky {
    fn seek(&mut self, target: SeekFrom) -> io::Result<u64> {
        if self.inner.position() > 0 && self.kind != ErrorKind::Interrupted {
            self.portion(0)?;
        }
        self.inner.seek(target)
    }
}

pub fn insist<T>(mut call: impl FnMut() -> io::Result<T>) -> T {
    let is_stall =
        |error: &io::Error| matches!(error.kind(), ErrorKind::WouldBlock | ErrorKind::TimedOut);
    let outcome =
        (0..100_000).map(|_| call()).find(|outcome| !outcome.as_ref().is_err_and(is_stall));
    outcome.expect("the call makes no progress").unwrap()
}

fn read_all(mut reader: impl Read) -> Vec<u8> {
    let mut bytes = Vec::new();
    insist(|| reader.read_to_end(&mut bytes));
    bytes
}

struct Case {
    level: u32,
    kind: ErrorKind,
    original: Vec<u8>,
    /// The most bytes that pass at a time.
    most: usize,
}

fn cases() -> Vec<Case> {
    let original = prose(2 * MIB + 9);
    let mut cases = vec![Case { level: 1, kind: ErrorKind::WouldBlock, original, most: 9000 }];
    for kind in [ErrorKind::WouldBlock, ErrorKind::TimedOut, ErrorKind::Interrupted] {
        cases.extend([0, 3].map(|level| Case { level, kind, original: prose(900), most: 1 }));
    }
    cases
}

#[test]
fn a_stalled_write_can_be_repeated() {
    for Case { level, kind, original, most } in cases() {
        let mut encoder =
            Encoder::with_options(Flaky::always(b"", kind, most), Options::new().level(level));
        let mut rest = &original[..];
        while !rest.is_empty() {
            rest = &rest[insist(|| encoder.write(rest))..];
            if rest.len() == 9 {
                insist(|| encoder.flush());
            }
        }
        insist(|| encoder.try_finish());
        insist(|| encoder.try_finish());
        assert!(*encoder.get_ref().inner.get_ref() == compress_at(level, &original));
        assert!(encoder.write(b"late").is_err());
    }
}

#[test]
fn a_stalled_read_can_be_repeated() {
    for Case { level, kind, original, most } in cases() {
        let packed = compress_at(level, &original);
        let mut file = packed.repeat(2);
        file.resize(file.len().next_multiple_of(512), 0);
        let input = || Flaky::always(&file, kind, most);
        assert!(read_all(Decoder::new(input())) == original.repeat(2));

        let mut single = Decoder::new(input()).single_stream();
        assert!(read_all(&mut single) == original && read_all(&mut single).is_empty());
        assert_eq!(single.into_inner().inner.position(), packed.len() as u64);

        let mut seekable = SeekableDecoder::new(input()).unwrap();
        // A call that is given up halfway does no harm either.
        for _ in 0..50 {
            let _ = seekable.seek(SeekFrom::End(0));
        }
        for back in [7, original.len() as i64 + 7] {
            let start = insist(|| seekable.seek(SeekFrom::End(-back))) as usize;
            assert!(read_all(&mut seekable) == original.repeat(2)[start..]);
            assert_eq!(start as i64 + back, 2 * original.len() as i64);
        }
    }
}

#[test]
fn any_other_failure_is_final() {
    for level in [0, 3] {
        let original = prose(400);
        let packed = compress_at(level, &original);
        // At the last position it is the flush that fails, or the look for another stream.
        for at in 0..=packed.len() {
            let mut encoder =
                Encoder::with_options(Flaky::once(b"", at), Options::new().level(level));
            let error =
                encoder.write_all(&original).and_then(|()| encoder.try_finish()).unwrap_err();
            assert_eq!(error.kind(), ErrorKind::ConnectionReset);
            assert!(
                encoder.write(b"x").is_err()
                    && encoder.flush().is_err()
                    && encoder.try_finish().is_err()
            );
            assert_eq!(*encoder.get_ref().inner.get_ref(), packed[..at]);

            let mut decoder = Decoder::new(Flaky::once(&packed, at));
            for _ in 0..2 {
                assert_eq!(
                    decoder.read_to_end(&mut vec![]).unwrap_err().kind(),
                    ErrorKind::ConnectionReset
                );
            }
        }
    }
}

#[test]
fn a_read_into_nothing_leaves_the_input_alone() {
    let input = || Flaky::once(&compress(b"text"), 0);
    assert_eq!(Decoder::new(input()).read(&mut []).unwrap(), 0);
    assert_eq!(SeekableDecoder::new(input()).unwrap().read(&mut []).unwrap(), 0);
}

#[test]
fn a_dropped_encoder_spoils_the_file_that_it_was_appending_to() {
    let mut file = compress(b"old");
    Encoder::new(&mut file).write_all(b"new").unwrap();
    assert!(matches!(decompress(&file), Err(Error::Truncated { .. })));

    let mut file = Vec::new();
    let fail_halfway = std::panic::AssertUnwindSafe(|| {
        let mut writer = Encoder::new(&mut file).auto_finish();
        writer.write_all(b"half").unwrap();
        std::panic::resume_unwind(Box::new(()));
    });
    assert!(std::panic::catch_unwind(fail_halfway).is_err());
    assert!(matches!(decompress(&file), Err(Error::Truncated { .. })));
}
