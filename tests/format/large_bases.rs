//! The reference decoder and the library agree on how a header describes a large base. Such a base
//! takes gigabytes, so none is given, and a valid header shows itself by asking for it.

use std::io::Cursor;

use huff::{Error, Inspector};
use twox_hash::XxHash3_64;

use crate::{
    decoders::Decoders,
    forge::{
        Chunk, long,
        patches::{self, large_form, short_form},
        stream, v2,
    },
    reference::Refusal::{Invalid, NoBase},
};

const SMALL_BASE: &[u8] = b"abcdefgh";
const WITHOUT_BASE: Decoders<'static> = Decoders { table: None, base: None };
const WITH_SMALL_BASE: Decoders<'static> = Decoders { table: None, base: Some(SMALL_BASE) };

/// The description follows the magic number, the version and the transform.
const DESCRIPTION_START: usize = 6;

/// Every description has this hash, so that only its length can tell it from the small base.
fn hash() -> u64 {
    XxHash3_64::oneshot(SMALL_BASE)
}

/// The example of the format page, as a sole chunk, with a position, and with a window too.
fn patches_with(description: &[u8]) -> [Vec<u8>; 3] {
    let copies = [(0, 3, 6), (1, 3, 12)];
    let chunk = patches::with_copies(description, b"cde!abc", &copies, long::stored(b"!"));
    let with_window = Chunk { window: Some(1024), ..chunk.clone() };
    [v2::sole(chunk.clone()), chunk, with_window].map(|chunk| stream(&[chunk]))
}

#[track_caller]
fn assert_damaged(description: &[u8], rule: &'static str) {
    for file in patches_with(description) {
        for decoders in [WITHOUT_BASE, WITH_SMALL_BASE] {
            assert_eq!(decoders.reference(&file), Err(Invalid(rule)), "{description:02X?}");
            let error = decoders.decode_in_each_way(&file).unwrap_err();
            assert!(matches!(error, Error::Damaged { .. }), "{description:02X?}: {error}");
        }
        let error = Inspector::new(Cursor::new(&file)).summary().unwrap_err();
        assert!(matches!(error, Error::Damaged { .. }), "{description:02X?}: {error}");
    }
}

/// This shows that the description is the only fault in the other tests' files.
#[test]
fn the_forged_patches_decode_with_a_small_base() {
    for file in patches_with(&short_form(8, hash())) {
        assert_eq!(WITH_SMALL_BASE.decode_in_each_way(&file).unwrap(), b"cde!abc");
    }
}

#[test]
fn a_valid_length_asks_for_its_base() {
    // Cut to 32 bits, this would be the small base's length.
    let wrapping = (1 << 32) + 8;
    let large = [(1 << 31) + 1, (1 << 32) - 1, wrapping, 1 << 36];
    let large = large.map(|length| (length, large_form(length, hash())));
    for (length, description) in [(1 << 31, short_form(1 << 31, hash()))].into_iter().chain(large) {
        for file in patches_with(&description) {
            let base = Inspector::new(Cursor::new(&file)).summary().unwrap().base.unwrap();
            assert_eq!((base.len, base.hash), (length, hash()));

            assert_eq!(WITHOUT_BASE.reference(&file), Err(NoBase), "{length}");
            let error = WITHOUT_BASE.decode_in_each_way(&file).unwrap_err();
            assert!(
                matches!(error, Error::MissingBase { needed, .. } if needed == base),
                "{error}"
            );

            assert_eq!(WITH_SMALL_BASE.reference(&file), Err(NoBase), "{length}");
            let error = WITH_SMALL_BASE.decode_in_each_way(&file).unwrap_err();
            assert!(matches!(error, Error::WrongBase { needed, .. } if needed == base), "{error}");
        }
    }
}

#[test]
fn a_length_outside_its_form_is_damage() {
    for length in [0, 8, 1 << 31] {
        assert_damaged(&large_form(length, hash()), "the large base is too short");
    }
    for length in [(1 << 36) + 1, u64::MAX] {
        assert_damaged(&large_form(length, hash()), "the large base is too long");
    }
    for length in [(1 << 31) + 1, u32::MAX - 1] {
        assert_damaged(&short_form(length, hash()), "the base is too long");
    }
}

#[test]
fn the_check_covers_every_bit() {
    let valid = large_form(1 << 35, hash());
    for bit in 0..8 * valid.len() {
        let mut description = valid.clone();
        description[bit / 8] ^= 1 << (bit % 8);
        assert_damaged(&description, "wrong check of the base");
    }
}

#[test]
fn a_header_cut_short_is_truncated() {
    for file in patches_with(&large_form(1 << 36, hash())) {
        // The cuts go on into the body, so that they pass through each field of the header.
        for cut in (DESCRIPTION_START..file.len() - 2).map(|len| &file[..len]) {
            assert_eq!(WITHOUT_BASE.reference(cut), Err(Invalid("the file ends early")));
            let error = WITHOUT_BASE.decode_in_each_way(cut).unwrap_err();
            assert!(matches!(error, Error::Truncated { .. }), "{} bytes: {error}", cut.len());
            let error = Inspector::new(Cursor::new(cut)).summary().unwrap_err();
            assert!(matches!(error, Error::Truncated { .. }), "{} bytes: {error}", cut.len());
        }
    }
}
