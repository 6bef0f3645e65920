//! Patches: the round trip of an edited base, and damaged patches against the reference decoder.
#![no_main]

mod damage;
#[path = "../support/reference/mod.rs"]
#[allow(dead_code, reason = "other targets use more of it")]
mod reference;

use std::{
    io::{Cursor, Read, Seek, SeekFrom, Write},
    sync::LazyLock,
};

use huff::{Base, Decompressor, Encoder, Error, Options, SeekableDecoder};

/// Bases of rows, of noise, of one byte repeated, and of nothing.
static BASES: LazyLock<[(Vec<u8>, Base); 4]> = LazyLock::new(|| {
    let rows = (0..400u32).flat_map(|row| format!("{row},{},x\n", row * row).into_bytes());
    let noise = (0..1500u32).flat_map(|number| number.wrapping_pow(7).to_be_bytes());
    [rows.collect(), noise.collect(), vec![7; 3000], Vec::new()]
        .map(|bytes: Vec<u8>| (bytes.clone(), Base::new(bytes).unwrap()))
});

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let &[mode, piece, count, ref rest @ ..] = input else { return };
    let (changes, faults) = rest.split_at(rest.len().min(4 * usize::from(count % 9)));
    let (old, base) = &BASES[usize::from(mode % 4)];
    let mut new = [old, changes, &old[..old.len() * usize::from(count / 64) / 3]].concat();
    damage::edit(&mut new, changes);

    let options = Options::new().level([1, 3, 6, 9][usize::from(mode / 4 % 4)]).threads(1);
    let options = if mode & 16 == 0 { options } else { options.long(1024 << (mode / 64)) };
    let options = options.patch_from(base.clone()).limit(100_000).max_window(usize::MAX);
    let mut encoder = Encoder::with_options(Vec::new(), options.clone());
    for chunk in new.chunks(1500 + 64 * usize::from(piece)) {
        encoder.write_all(chunk).and_then(|()| encoder.flush()).unwrap();
    }
    let mut file = encoder.finish().unwrap();
    let mut restored = Vec::new();
    let mut decompressor = Decompressor::new(options.clone());
    decompressor.decompress(&file, &mut restored).unwrap();
    assert!(restored == new);
    let mut seekable = SeekableDecoder::with_options(Cursor::new(&file), options).unwrap();
    restored.truncate(new.len() * usize::from(piece) / 256);
    seekable.seek(SeekFrom::Start(restored.len() as u64)).unwrap();
    seekable.read_to_end(&mut restored).unwrap();
    assert!(restored == new);

    damage::edit(&mut file, faults);
    // The copies are carried out before the checksum is compared, so damage reaches them.
    let outcome = decompressor.decompress(&file, &mut restored);
    if !matches!(outcome, Err(Error::LimitExceeded { .. })) {
        let by_reference = reference::decode_with_base(&file, None, Some(old));
        assert!(by_reference.ok().as_ref() == outcome.ok().map(|()| &restored));
    }
    let mut salvaged = Vec::new();
    let is_salvaged = decompressor.salvage_stream(&file[..], &mut salvaged, drop).is_ok();
    assert!(!is_salvaged || salvaged.starts_with(&restored));
});
