//! Parity: damaged and forged envelopes give the right bytes or an error, by every way of reading.
#![no_main]

mod damage;

use std::{
    io::{self, Cursor, Read, Seek, SeekFrom},
    sync::LazyLock,
};

use huff::{Compressor, Decompressor, Inspector, Options, SeekableDecoder};

/// Originals and their files: short and long, with little parity and with much. In the last, seeking
/// skims.
static FILES: LazyLock<[(Vec<u8>, Vec<u8>); 5]> = LazyLock::new(|| {
    [(11, 0, 5), (900, 3, 100), (6000, 0, 30), (30_000, 1, 5), (140_000, 0, 5)].map(
        |(len, level, percent)| {
            let lines = (0u32..).flat_map(|line| format!("{line} {}\n", line * line).into_bytes());
            let original = Vec::from_iter(lines.take(len));
            let mut file = Vec::new();
            Compressor::new(Options::new().level(level).parity(percent).chunk_size(100_000))
                .compress(&original, &mut file);
            (original, file)
        },
    )
});

/// Sets one byte of a shard, or of every shard, and corrects the CRC.
fn forge(file: &mut [u8], shard_len: usize, [which, offset, byte]: [u8; 3]) {
    let count = file.len() / shard_len;
    for (index, shard) in file.chunks_exact_mut(shard_len).enumerate() {
        if which >= 192 || usize::from(which) % count == index {
            shard[usize::from(offset % 40)] = byte;
            let crc = crc32fast::hash(&[&shard[..20], &shard[24..]].concat());
            shard[20..24].copy_from_slice(&crc.to_le_bytes());
        }
    }
}

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let Some((&kind, rest)) = input.split_first() else { return };
    let (original, intact) = &FILES[if kind >= 224 { 4 } else { usize::from(kind % 4) }];
    let Some((forgeries, edits)) = rest.split_at_checked(3 * usize::from(kind / 4 % 4)) else {
        return;
    };
    let mut file = intact.clone();
    let copies = 1 + usize::from(kind & 16 != 0);
    for &forgery in forgeries.as_chunks().0 {
        forge(&mut file, 24 + 64 * usize::from(intact[5] & 127), forgery);
    }
    file.extend(intact.repeat(copies - 1));
    damage::edit(&mut file, edits);

    let options = Options::new().limit(1 << 20).threads(1);
    let mut decompressor = Decompressor::new(options.clone());
    let mut output = Vec::new();
    let is_read = decompressor.decompress_stream(&file[..], &mut output).is_ok();
    // An edit may drop or repeat a whole envelope of the shortest file.
    assert!(output.chunks(original.len()).all(|copy| original.starts_with(copy)));
    assert!(!is_read || (!output.is_empty() && output.len() % original.len() == 0));
    let mut at_once = Vec::new();
    assert_eq!(decompressor.decompress(&file, &mut at_once).is_ok(), is_read);
    if forgeries.is_empty() && matches!(edits, [] | [_, _, _, 64..128]) {
        assert!(is_read && output == original.repeat(copies), "one wrong byte is always repaired");
    }

    let mut repaired = Vec::new();
    let is_repaired = huff::repair(&file[..], &mut repaired).is_ok();
    assert!(is_repaired || !is_read);
    if is_read && forgeries.is_empty() {
        let expected = intact.repeat(output.len() / original.len());
        // Zeros at the end of a damaged file may pass for tar's padding, which is kept.
        let padding = repaired.strip_prefix(&expected[..]).unwrap();
        assert!(padding.is_empty() || (file.len() % 512 == 0 && file.ends_with(&[0])));
        assert!(padding.iter().all(|&byte| byte == 0));
        assert!(huff::decompress(&repaired).unwrap() == output);
    }
    let mut salvaged = Vec::new();
    let is_salvaged = decompressor.salvage_stream(&file[..], &mut salvaged, drop).is_ok();
    assert!(!is_read || (is_salvaged && salvaged == output));
    let sizes = Inspector::new(Cursor::new(&file)).sizes();
    assert!(!is_read || sizes.unwrap().original == output.len() as u64);
    let mut tail = Vec::new();
    let start = original.len() * 3 / 4;
    let sought = SeekableDecoder::with_options(Cursor::new(&file), options).and_then(|mut it| {
        it.seek(SeekFrom::Start(start as u64))?;
        io::copy(&mut it.take(1 << 20), &mut tail)
    });
    assert!(!is_read || (sought.is_ok() && tail == output[start..]));
});
