//! Giving one file to the reference decoder and to each of the library's, which must all agree.

use std::io::Read;

use huff::{Base, Decoder, Decompressor, Error, Kernel, Options};

use crate::{
    coders::decompress,
    letters::{self, LETTERS},
    reference::{self, Refusal},
};

/// All decoders, with what each is given besides the file.
#[derive(Clone, Copy)]
pub struct Decoders<'a> {
    /// The weights of a shared table.
    pub table: Option<&'a [(u8, u64)]>,
    pub base: Option<&'a [u8]>,
}

/// With the table that forged shared blocks use.
pub const WITH_LETTERS: Decoders<'static> = Decoders { table: Some(&LETTERS), base: None };

/// [`Decoders::decode_with_each_kernel`] for a file that needs no base.
#[track_caller]
pub fn decode_everywhere(file: &[u8], table: Option<&[(u8, u64)]>) -> Result<Vec<u8>, Error> {
    Decoders { table, base: None }.decode_with_each_kernel(file)
}

impl Decoders<'_> {
    pub fn options(self) -> Options {
        let mut options = Options::new().max_window(usize::MAX);
        if let Some(weights) = self.table {
            options = options.table(letters::table(weights));
        }
        if let Some(base) = self.base {
            options = options.patch_from(Base::new(base.into()).unwrap());
        }
        options
    }

    pub fn reference(self, file: &[u8]) -> Result<Vec<u8>, Refusal> {
        reference::decode_with_base(file, self.table, self.base)
    }

    /// What every kernel and the reference decoder make of `file`. They must agree.
    #[track_caller]
    pub fn decode_with_each_kernel(self, file: &[u8]) -> Result<Vec<u8>, Error> {
        let expected = self.reference(file);
        let options = self.options();
        let outcome = decompress(options.clone(), file);
        for kernel in Kernel::available() {
            match (decompress(options.clone().kernel(kernel), file), &expected) {
                (Ok(found), Ok(expected)) => {
                    assert!(found == *expected, "{kernel:?} decodes other bytes")
                }
                (Err(error), Err(_)) => {
                    assert_eq!(
                        Some(error.to_string()),
                        outcome.as_ref().err().map(Error::to_string)
                    )
                }
                (found, _) => {
                    panic!("{kernel:?}: {:?}; the reference: {:?}", found.err(), expected.err())
                }
            }
        }
        outcome
    }

    /// As [`Self::decode_with_each_kernel`], and the decoders of streams must agree too. This
    /// matters most for long matches, since each of them keeps its own window.
    #[track_caller]
    pub fn decode_in_each_way(self, file: &[u8]) -> Result<Vec<u8>, Error> {
        let outcome = self.decode_with_each_kernel(file);
        let expected = outcome.as_ref().map_err(Error::to_string);

        let mut read = Vec::new();
        let found = Decoder::with_options(file, self.options()).read_to_end(&mut read);
        let found = found.map(|_| &read).map_err(|error| error.to_string());
        assert!(found == expected, "a Decoder: {:?}, not {:?}", found.err(), expected.err());

        let mut written = Vec::new();
        let mut decompressor = Decompressor::new(self.options().threads(3));
        let found = decompressor.decompress_stream(file, &mut written);
        let found = found.map(|_| &written).map_err(|error| error.to_string());
        assert!(found == expected, "three threads: {:?}, not {:?}", found.err(), expected.err());
        outcome
    }
}

/// Asserts that the reference decoder refuses `file` by this `rule`, and that the library reports
/// damage with this `cause`.
#[track_caller]
pub fn assert_invalid(file: &[u8], rule: &'static str, cause: impl ToString) {
    assert_eq!(WITH_LETTERS.reference(file).err(), Some(Refusal::Invalid(rule)));
    match WITH_LETTERS.decode_in_each_way(file).unwrap_err() {
        Error::Damaged { cause: found, .. } => assert_eq!(found.to_string(), cause.to_string()),
        error => panic!("{error}"),
    }
}

/// Asserts that no decoder knows the `transform` byte in a stream of this `version`. Both are
/// written over those of a `valid` stream.
#[track_caller]
pub fn assert_unknown_transform(valid: &[u8], version: u8, transform: u8) {
    let file = [&valid[..4], &[version, transform], &valid[6..]].concat();
    assert_eq!(WITH_LETTERS.reference(&file).err(), Some(Refusal::Unknown("transform")));
    match WITH_LETTERS.decode_in_each_way(&file).unwrap_err() {
        Error::Unsupported { field: "transform", value, offset: 5, .. } => {
            assert_eq!(value, transform)
        }
        error => panic!("{error}"),
    }
}
