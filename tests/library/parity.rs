//! Parity: streams that repair themselves.

use std::{
    io::{self, Cursor, Read, Seek, SeekFrom, Write},
    sync::{
        Arc,
        atomic::{AtomicU64, Ordering},
    },
};

use fastrand::Rng;
use huff::{
    Compressor, Damage, Decoder, Decompressor, Encoder, Error, Inspector, Options, SeekableDecoder,
    Sniffed,
};

use crate::{
    coders::compress,
    samples::{MIB, prose, random},
};

const GROUP: usize = 16 * MIB;

fn protect(original: &[u8]) -> Vec<u8> {
    compress(Options::new().parity(5), original)
}

/// Each kind of damage that the default promises to survive.
fn damaged(packed: &[u8], rng: &mut Rng) -> Vec<Vec<u8>> {
    let len = packed.len();
    let burst = (packed.len() * 3 / 100).min(256 << 10);
    let mut all = Vec::new();
    for start in [0, rng.usize(..len - burst), len - burst] {
        all.push(packed.to_vec());
        rng.fill(&mut all.last_mut().unwrap()[start..][..burst]);
    }
    let mut flipped = packed.to_vec();
    (0..len.div_ceil(200_000)).for_each(|_| flipped[rng.usize(..len)] ^= 1 << rng.u8(..8));
    let at = rng.usize(..len - 9);
    let few = rng.usize(1..9);
    let dropped = [&packed[..at], &packed[at + few..]].concat();
    let inserted = [&packed[..at], &random(few), &packed[at..]].concat();
    all.extend([packed[..len - burst].into(), flipped, dropped, inserted]);
    all
}

fn assert_repaired(file: &[u8], packed: &[u8], original: &[u8]) {
    assert!(huff::decompress(file).unwrap() == original);
    let mut repaired = Vec::new();
    huff::repair(file, &mut repaired).unwrap();
    assert!(repaired == packed);
}

#[test]
fn the_default_survives_each_kind_of_damage() {
    let mut rng = Rng::with_seed(1);
    for len in [200, 777, 4096, 30_000, 101_000, 900_000] {
        let original = random(len);
        let packed = protect(&original);
        assert!(len < 100_000 || packed.len() <= len + len * 3 / 40);
        damaged(&packed, &mut rng)
            .iter()
            .for_each(|file| assert_repaired(file, &packed, &original));
    }
}

#[test]
fn so_it_does_on_both_sides_of_the_end_of_a_group() {
    let mut rng = Rng::with_seed(2);
    let all = random(GROUP);
    let overhead = huff::compress(&all).len() - GROUP;
    for original in [&all[..GROUP - overhead], &all[..GROUP - overhead + 1]] {
        let packed = protect(original);
        let mut files = damaged(&packed, &mut rng);
        let across = (4300 * 4120 - 100_000).min(packed.len() - 200_000);
        files.push(packed.clone());
        files.last_mut().unwrap()[across..][..200_000].fill(0);
        files.iter().for_each(|file| assert!(huff::decompress(file).unwrap() == original));

        let mut decoder = SeekableDecoder::new(Cursor::new(files.pop().unwrap())).unwrap();
        for start in [original.len() - 99, 5, 9 * MIB, original.len() - 99] {
            let mut part = [0; 99];
            decoder.seek(SeekFrom::Start(start as u64)).unwrap();
            decoder.read_exact(&mut part).unwrap();
            assert_eq!(part, original[start..][..99]);
        }
    }
}

/// Counts the bytes that are read, and fails every few reads with `WouldBlock` if it `stalls`.
struct Metered<'a> {
    file: Cursor<&'a [u8]>,
    count: usize,
    stalls: Option<Rng>,
}

impl Read for Metered<'_> {
    fn read(&mut self, bytes: &mut [u8]) -> io::Result<usize> {
        if self.stalls.as_mut().is_some_and(|rng| rng.u8(..4) == 0) {
            return Err(io::ErrorKind::WouldBlock.into());
        }
        self.file.read(bytes).inspect(|len| self.count += len)
    }
}

impl Seek for Metered<'_> {
    fn seek(&mut self, target: SeekFrom) -> io::Result<u64> {
        self.file.seek(target)
    }
}

#[test]
fn seeking_reads_little_of_an_intact_file_and_repairs_what_it_needs_of_a_damaged_one() {
    let mut rng = Rng::with_seed(3);
    let original = random(2 * GROUP + 3 * MIB);
    let packed = protect(&original);
    let summary = |file: &[u8], checks_all| {
        let mut input = Metered { file: Cursor::new(file), count: 0, stalls: None };
        let summary = Inspector::new(&mut input).check_all_parity(checks_all).summary().unwrap();
        (summary, input.count)
    };
    let (intact, count) = summary(&packed, false);
    assert_eq!(intact, summary(&packed, true).0);
    assert!(count < packed.len() / 50, "{count}");

    let after = huff::compress(b"joined");
    for file in damaged(&packed, &mut rng).iter().chain([&packed]) {
        let (skimmed, count) = summary(file, false);
        assert_eq!(
            (skimmed.sizes.original, skimmed.parity),
            (original.len() as u64, intact.parity)
        );
        assert!(count < file.len() * 11 / 10, "no group is read twice");

        let joined = [&file[..], &after].concat();
        let input = Metered { file: Cursor::new(&joined), count: 0, stalls: Some(rng.fork()) };
        let mut decoder = SeekableDecoder::new(input).unwrap();
        let whole = [&original[..], b"joined"].concat();
        for start in [whole.len() - 99, GROUP - MIB, 0].into_iter().chain([rng.usize(..GROUP * 2)])
        {
            decoder.seek(SeekFrom::Start(start as u64)).unwrap();
            let mut part = Vec::new();
            let expected = &whole[start..whole.len().min(start + 2 * MIB)];
            let mut limited = (&mut decoder).take(2 * MIB as u64);
            while let Err(error) = limited.read_to_end(&mut part) {
                assert_eq!(error.kind(), io::ErrorKind::WouldBlock);
            }
            assert!(part == expected);
        }
    }
    let cut = Inspector::new(Cursor::new(&packed[..GROUP * 3 / 2])).sizes();
    assert!(matches!(cut, Err(Error::Truncated { .. })));
}

#[test]
fn every_byte_of_a_small_file_may_be_flipped_or_dropped() {
    let original = prose(300);
    let packed = protect(&original);
    let plain = huff::compress(b"plain");
    for at in 0..packed.len() {
        let mut flipped = packed.clone();
        let mut dropped = packed.clone();
        flipped[at] ^= 1 << (at % 8);
        dropped.remove(at);
        for file in [flipped, dropped] {
            let joined = huff::decompress(&[&file[..], &file, &plain, &file].concat());
            assert!(joined.unwrap() == [&original[..], &original, b"plain", &original].concat());
        }
    }
}

#[test]
fn bytes_dropped_from_a_header_do_not_make_a_stream_of_its_shard() {
    for len in [0, 11, 60, 200, 700] {
        let original = random(len);
        let packed = protect(&original);
        let shards = (0..packed.len()).filter(|&at| packed[at..].starts_with(b"\x89HUFP"));
        for after_magic in shards.map(|at| at + 4) {
            for dropped in 1..=12 {
                let file = [&packed[..after_magic], &packed[after_magic + dropped..]].concat();
                assert_repaired(&file, &packed, &original);
                let joined = huff::decompress(&[&file[..], &packed].concat());
                assert!(joined.unwrap() == original.repeat(2));
            }
        }
    }
}

#[test]
fn a_version_in_the_place_of_the_signature_is_repaired() {
    for len in (300..900_000).step_by(29_989) {
        let original = random(len);
        let mut packed = protect(&original);
        for version in [1, 2] {
            packed[4] = version;
            assert!(huff::decompress(&packed).unwrap() == original);
        }
    }
}

fn sniff(file: &[u8]) -> Sniffed {
    huff::sniff(Cursor::new(file)).unwrap()
}

fn salvaged(file: &[u8]) -> Vec<u8> {
    let mut salvaged = Vec::new();
    let report = |loss| panic!("{loss:?}");
    Decompressor::default().salvage_stream(file, &mut salvaged, report).unwrap();
    salvaged
}

#[test]
fn a_burst_that_forms_a_signature_is_repaired_at_every_shard() {
    let original = random(3000);
    let next = protect(b"next");
    let packed = protect(&original);
    let shard_len = 24 + 64 * usize::from(packed[5] & 127);
    let pairs = (1..=2).flat_map(|version| (0..=255).map(move |kind| (4, vec![version, kind])));
    let others: [&[u8]; 5] =
        [b"\x1F\x8B", b"BZh91AY&SY", b"\xFD7zXZ\0", b"LZIP\x01", b"PK\x03\x04"];
    for (at, burst) in pairs.chain(others.map(|signature| (0, signature.to_vec()))) {
        for shard in [0, shard_len, packed.len() - 2 * shard_len, packed.len() - shard_len] {
            let mut file = packed.clone();
            file[shard + at..][..burst.len()].copy_from_slice(&burst);
            assert_repaired(&file, &packed, &original);
            assert!(salvaged(&file) == original);
            assert_eq!(sniff(&file), if shard == 0 { Sniffed::DamagedHuff } else { Sniffed::Huff });

            let joined = [&next[..], &file, &next].concat();
            let mut streamed = Vec::new();
            Decoder::new(&joined[..]).read_to_end(&mut streamed).unwrap();
            assert!(streamed == [b"next", &original[..], b"next"].concat());
        }
    }
}

#[test]
fn so_is_a_burst_that_holds_the_start_of_another_file() {
    let original = random(200_000);
    let packed = protect(&original);
    let small_chunks = compress(Options::new().level(1).chunk_size(0), &[7; 900_000]);
    for other in [huff::compress(b"other"), huff::compress(&random(9000)), small_chunks] {
        for len in [9, 20, 100, 5000].map(|len| other.len().min(len)) {
            for at in [0, packed.len() - 5001] {
                let mut file = packed.clone();
                file[at..][..len].copy_from_slice(&other[..len]);
                assert_repaired(&file, &packed, &original);
                assert!(salvaged(&file) == original);
                assert_eq!(sniff(&file) == Sniffed::DamagedHuff, at == 0);
            }
        }
    }
}

#[test]
fn sniff_knows_every_file_whose_start_a_decoder_repairs() {
    let plain = huff::compress(&prose(2 * MIB));
    for burst in [1, 5000, 60_000, 66_000, 130_000, 300_000, 520_000, 1_030_000] {
        // The file is as short as it can be for this burst, and no shard follows it.
        let original = random(burst + 9000);
        let mut file = [&compress(Options::new().parity(100), &original)[..], &plain].concat();
        file[..burst].fill(b'a');
        assert!(huff::decompress(&file).unwrap().starts_with(&original));
        assert_eq!(sniff(&file), Sniffed::DamagedHuff, "{burst}");
        assert_eq!(sniff(&file[..huff::SNIFF_LEN]), Sniffed::DamagedHuff, "{burst}");
    }
}

#[test]
fn sniff_does_not_go_through_a_large_first_chunk() {
    /// Fails a read that would make a pipe keep much more than `SNIFF_LEN`.
    struct Near(Cursor<Vec<u8>>);
    impl Read for Near {
        fn read(&mut self, bytes: &mut [u8]) -> io::Result<usize> {
            assert!(self.0.position() <= huff::SNIFF_LEN as u64);
            self.0.read(bytes)
        }
    }
    impl Seek for Near {
        fn seek(&mut self, target: SeekFrom) -> io::Result<u64> {
            self.0.seek(target)
        }
    }
    let packed = compress(Options::new().level(1).planes(huff::Planes::Off), &random(5 * MIB));
    assert_eq!(huff::sniff(Near(Cursor::new(packed))).unwrap(), Sniffed::Huff);

    // A false header that claims such a chunk is still seen through.
    let mut file = protect(&random(200_000));
    file[..100].copy_from_slice(&compress(Options::new().level(1), &random(2 * MIB))[..100]);
    assert_eq!(sniff(&file), Sniffed::DamagedHuff);
}

#[test]
fn an_archive_that_stores_a_part_of_a_protected_file_is_what_it_says() {
    let packed = protect(&random(40_000));
    let mut tar_header = [0; 512];
    tar_header[257..262].copy_from_slice(b"ustar");
    for cut in (0..40).chain([700, 9000]) {
        let part = &packed[cut..];
        for level in [0, 3] {
            let outer = compress(Options::new().level(level), part);
            assert_eq!(sniff(&outer), Sniffed::Huff);
            assert!(huff::decompress(&outer).unwrap() == part);
        }
        assert_eq!(sniff(&[&tar_header, part].concat()), Sniffed::Plain);
    }
    assert_eq!(
        sniff(&[b"\x28\xB5\x2F\xFD\0\0\0\0\0", &packed[..]].concat()),
        Sniffed::Other("zstd")
    );
}

#[test]
fn rewrapping_gives_what_compression_with_that_parity_would() {
    for (level, len) in [(0, 0), (3, 0), (0, 300_000), (3, 9000), (3, 300_000)] {
        let made = |percent| {
            compress(Options::new().level(level).chunk_size(0).parity(percent), &prose(len))
        };
        for (from, to) in [(0, 5), (5, 0), (5, 30), (0, 0)] {
            let streams = if len == 0 { 1 } else { 2 };
            let input = made(from).repeat(streams);
            let mut output = Vec::new();
            let sizes = huff::rewrap(&input[..], &mut output, &Options::new().parity(to)).unwrap();
            assert!(output == made(to).repeat(streams));
            assert_eq!(sizes.compressed, output.len() as u64);
        }
    }
}

#[test]
fn the_summary_tells_the_percentage() {
    for percent in [0, 1, 5, 6, 37, 100] {
        let packed = compress(Options::new().parity(percent), &random(500_000));
        let joined = [protect(b"small"), packed].concat();
        let summary = Inspector::new(Cursor::new(joined)).summary().unwrap();
        assert_eq!(summary.parity_percent, if percent == 0 { 5 } else { percent });
        assert!(summary.is_level_0 && summary.streams == 2);
    }
}

#[test]
fn parity_with_rsyncable_can_be_read() {
    let original = prose(400_000);
    let packed = compress(Options::new().chunk_size(0).rsyncable(true).parity(5), &original);
    assert!(huff::decompress(&packed).unwrap() == original);
}

#[test]
fn repair_stream_tells_the_listeners() {
    static REPAIRED: AtomicU64 = AtomicU64::new(0);
    static PADDING: AtomicU64 = AtomicU64::new(0);
    let packed = protect(&random(30_000));
    let mut padded = packed.clone();
    padded.resize(packed.len().next_multiple_of(10_240), 0);
    let mut file = padded.clone();
    file[5000] ^= 1;
    let options = Options::new()
        .limit(1)
        .on_repair(|len| REPAIRED.store(len, Ordering::Relaxed))
        .on_padding(|len| PADDING.store(len, Ordering::Relaxed));
    let mut repaired = Vec::new();
    Decompressor::new(options).repair_stream(&file[..], &mut repaired).unwrap();
    assert!(repaired == padded && REPAIRED.load(Ordering::Relaxed) > 0);
    assert_eq!(PADDING.load(Ordering::Relaxed), (padded.len() - packed.len()) as u64);
}

#[test]
fn padding_still_fits_after_repair_has_changed_the_length() {
    let original = random(5000);
    let packed = protect(&original);
    let padded = |mut file: Vec<u8>| {
        file.resize(file.len().next_multiple_of(10_240), 0);
        file
    };
    assert_repaired(&padded(packed.clone()), &padded(packed.clone()), &original);
    let dropped = [&packed[..2000], &packed[2007..]].concat();
    let inserted = [&packed[..2000], &random(7), &packed[2000..]].concat();
    for file in [dropped, inserted] {
        let mut repaired = Vec::new();
        huff::repair(&padded(file)[..], &mut repaired).unwrap();
        assert!(repaired.starts_with(&packed));
        assert!(huff::decompress(&repaired).unwrap() == original);
    }
}

#[test]
fn salvage_counts_the_envelope_in_the_size_and_before_padding() {
    let original = random(5000);
    let packed = protect(&original);
    let padded = |len| [&packed[..], &vec![0; len - packed.len()]].concat();
    let dropped = [&packed[..2000], &packed[2007..]].concat();
    let cases = [(packed.clone(), 0), (dropped, 0), (padded(10_240), 0), (padded(10_241), 1)];
    for (file, wanted_losses) in cases {
        let mut salvaged = Vec::new();
        let mut losses = 0;
        let sizes =
            Decompressor::default().salvage_stream(&file[..], &mut salvaged, |_| losses += 1);
        assert_eq!((sizes.unwrap().compressed, losses), (file.len() as u64, wanted_losses));
        assert!(salvaged == original);
    }
}

#[test]
fn a_protected_file_inside_another_is_not_taken_for_it() {
    let mut rng = Rng::with_seed(3);
    let inner = protect(&random(40_000));
    let outer = protect(&inner);
    damaged(&outer, &mut rng).iter().for_each(|file| assert_repaired(file, &outer, &inner));
    let mut plain = huff::compress(&inner);
    plain[0] = 0;
    assert!(matches!(huff::decompress(&plain), Err(Error::NotHuff { .. })));
}

#[test]
fn every_coder_writes_the_same_bytes() {
    let original = prose(300_000);
    let options = Options::new().level(3).chunk_size(0).parity(20);
    let packed = compress(options.clone(), &original);
    let mut streamed = Vec::new();
    let sizes = Compressor::new(options.clone()).compress_stream(&original[..], &mut streamed);
    let mut encoder = Encoder::with_options(Vec::new(), options.clone());
    encoder.write_all(&original).unwrap();
    assert!(streamed == packed && encoder.finish().unwrap() == packed);
    let summary = Inspector::new(Cursor::new(&packed)).summary().unwrap();
    assert_eq!(summary.sizes, sizes.unwrap());
    assert_eq!(
        summary.parity as usize,
        packed.len() - compress(options.parity(0), &original).len()
    );
}

#[test]
fn a_single_stream_ends_with_its_envelope_and_survives_stalls() {
    struct Stalling<'a>(&'a [u8], Rng);
    impl Read for Stalling<'_> {
        fn read(&mut self, bytes: &mut [u8]) -> io::Result<usize> {
            let len = self.1.usize(..99).min(bytes.len());
            if self.1.bool() || len == 0 {
                return Err(io::ErrorKind::WouldBlock.into());
            }
            self.0.read(&mut bytes[..len])
        }
    }
    let original = random(9000);
    let damaged = Arc::new(AtomicU64::new(0));
    let mut file = [&protect(&original)[..], b"after"].concat();
    file[2000] ^= 1;
    let mut input = Stalling(&file, Rng::with_seed(4));
    let mut restored = Vec::new();
    let own = damaged.clone();
    let options = Options::new().on_repair(move |len| own.store(len, Ordering::Relaxed));
    let mut decoder = Decoder::with_options(&mut input, options).single_stream();
    while let Err(error) = decoder.read_to_end(&mut restored) {
        assert_eq!(error.kind(), io::ErrorKind::WouldBlock);
    }
    assert!(restored == original && input.0 == b"after");
    assert!((88..1000).contains(&damaged.load(Ordering::Relaxed)));
}

#[test]
fn beyond_repair_is_an_error_and_salvage_gets_the_intact_chunks() {
    let original = random(MIB);
    let packed = compress(Options::new().chunk_size(0).parity(5), &original);
    let cut = huff::decompress(&packed[..MIB / 2]);
    assert!(matches!(cut, Err(Error::Truncated { offset, .. }) if offset == MIB as u64 / 2));
    for start in [0, 400_000] {
        let mut file = [&packed[..], &protect(b"next")].concat();
        file[start..][..100_000].fill(7);
        let error = huff::decompress(&file).unwrap_err();
        assert!(matches!(error, Error::Damaged { cause: Damage::BeyondParity, .. }), "{error}");
        let mut salvaged = Vec::new();
        Decompressor::default().salvage_stream(&file[..], &mut salvaged, |_| ()).unwrap();
        assert!(salvaged.len() == MIB + 4 && salvaged.ends_with(b"next"));
        let pieces = salvaged.chunks(64 << 10).zip(original.chunks(64 << 10));
        assert!(pieces.filter(|(a, b)| a != b).count() <= 3);
    }
}

#[test]
fn salvage_reports_a_joined_file_of_which_only_a_parity_shard_is_left() {
    let kept = protect(b"kept");
    let mut lost = protect(&random(5000));
    let last_shard = lost.len() - (24 + 64 * usize::from(lost[5] & 127));
    lost[..last_shard].fill(7);
    let padding = vec![0; 10_240 - kept.len() - lost.len()];
    for (after, wanted) in [(&[][..], "kept"), (&padding, "kept"), (&kept, "keptkept")] {
        let file = [&kept, &lost, after].concat();
        let mut salvaged = Vec::new();
        let mut losses = 0;
        Decompressor::default().salvage_stream(&file[..], &mut salvaged, |_| losses += 1).unwrap();
        assert_eq!((&salvaged[..], losses), (wanted.as_bytes(), 1));
    }
}

#[test]
fn salvage_repairs_an_envelope_with_another_stream_written_over_its_start() {
    let original = random(20_000);
    let mut file = protect(&original);
    let other = huff::compress(b"other");
    file[100..][..other.len()].copy_from_slice(&other);
    let mut salvaged = Vec::new();
    let mut losses = 0;
    Decompressor::default().salvage_stream(&file[..], &mut salvaged, |_| losses += 1).unwrap();
    assert!(salvaged == original && losses == 0);
}

#[test]
fn salvage_tells_a_file_written_over_a_later_group_from_one_joined_after_a_cut() {
    let original = random(GROUP + 200_000);
    let packed = protect(&original);
    let parity_count = usize::from(u16::from_le_bytes([packed[14], packed[15]]));
    let second_group = (4096 + parity_count) * (24 + 4096);
    for other in [huff::compress(b"other"), protect(b"other")] {
        let mut overwritten = packed.clone();
        overwritten[second_group..][..other.len()].copy_from_slice(&other);
        assert!(salvaged(&overwritten) == original);

        let joined = [&packed[..second_group], &other].concat();
        let mut output = Vec::new();
        Decompressor::default().salvage_stream(&joined[..], &mut output, |_| ()).unwrap();
        assert!(output.starts_with(&original[..15 * MIB]) && output.ends_with(b"other"));
    }
}

#[test]
fn forged_headers_give_an_error_or_the_right_bytes() {
    let mut rng = Rng::with_seed(5);
    let original = prose(900);
    let packed = protect(&original);
    let shard_len = 24 + 64 * usize::from(packed[5] & 127);
    for _ in 0..400 {
        let mut file = packed.clone();
        for shard in file.chunks_mut(shard_len) {
            if rng.u8(..4) == 0 {
                shard[rng.usize(6..30)] = if rng.bool() { rng.u8(..4) } else { rng.u8(..) };
                let crc = crc32fast::hash(&[&shard[..20], &shard[24..]].concat());
                shard[20..24].copy_from_slice(&crc.to_le_bytes());
            }
        }
        assert!(huff::decompress(&file).ok().is_none_or(|restored| restored == original));
        let mut salvage = Decompressor::new(Options::new().limit(MIB as u64));
        _ = salvage.salvage_stream(&file[..], io::sink(), |_| ());
    }
}
