//! Long matches: copies from earlier chunks.

mod layout;
mod prices;
mod salvage;
mod seeking;

use std::io::{Cursor, Read, Write};

use fastrand::Rng;
use huff::{
    Columns, Compressor, Decoder, Decompressor, Encoder, Error, Kernel, Options, SeekableDecoder,
    max_compressed_len,
};

use self::layout::{Chunk, chunks_of};
use crate::{
    checks::assert_writers_agree,
    coders::{compress, decompress},
    records::KINDS,
    samples::{MIB, f32s, prose, random, signal},
};

const CHUNK: usize = 64 << 10;

fn long(window: usize) -> Options {
    Options::new().level(3).chunk_size(CHUNK).long(window)
}

/// Each version is the one before with 8 bytes replaced by 0 to 24, in three places.
fn versions(mut file: Vec<u8>, count: usize) -> Vec<u8> {
    let mut rng = Rng::with_seed(3);
    let mut all = Vec::new();
    for _ in 0..count {
        all.extend(&file);
        for _ in 0..3 {
            let at = rng.usize(..file.len() / 8 - 1) * 8;
            file.splice(at..at + 8, random(8 * rng.usize(..4)));
        }
    }
    all
}

/// New bytes and stretches of earlier ones, so that some chunks copy and some do not.
fn backup(rng: &mut Rng, len: usize) -> Vec<u8> {
    let mut bytes = Vec::new();
    while bytes.len() < len {
        let stretch = rng.usize(200..2 * CHUNK);
        if bytes.is_empty() || rng.bool() {
            bytes.extend((0..stretch).map(|_| rng.alphanumeric() as u8));
        } else {
            let start = rng.usize(..bytes.len());
            bytes.extend_from_within(start..bytes.len().min(start + stretch));
        }
    }
    bytes.truncate(len);
    bytes
}

/// What each way to decode makes of `packed`.
fn decode_in_each_way(options: &Options, packed: &[u8]) -> [Result<Vec<u8>, Error>; 5] {
    let read = |reader: &mut dyn Read| {
        let mut bytes = Vec::new();
        reader.read_to_end(&mut bytes).map(|_| bytes).map_err(|error| error.downcast().unwrap())
    };
    let [one, three] = [1, 3].map(|threads| {
        let options = options.clone().threads(threads);
        let mut bytes = Vec::new();
        Decompressor::new(options).decompress_stream(packed, &mut bytes).map(|_| bytes)
    });
    [
        one,
        three,
        decompress(options.clone(), packed),
        read(&mut Decoder::with_options(packed, options.clone())),
        read(&mut SeekableDecoder::with_options(Cursor::new(packed), options.clone()).unwrap()),
    ]
}

#[track_caller]
fn assert_decodes(options: &Options, packed: &[u8], original: &[u8]) {
    for (way, decoded) in decode_in_each_way(options, packed).into_iter().enumerate() {
        assert!(decoded.unwrap() == original, "way {way} reads other bytes");
    }
}

/// Every way to compress must write the same bytes, and every way to decode must read them.
#[track_caller]
fn round_trip(options: Options, original: &[u8]) -> Vec<u8> {
    let packed = assert_writers_agree(options.clone(), original, 9999);
    assert_decodes(&Options::new(), &packed, original);
    for kernel in Kernel::available() {
        let options = options.clone().kernel(kernel);
        let mut decoded = vec![0xEE; original.len()];
        assert!(compress(options.clone(), original) == packed, "{kernel:?} writes other bytes");
        Decompressor::new(options).decompress_into(&packed, &mut decoded).unwrap();
        assert!(decoded == original, "{kernel:?} reads other bytes");
    }
    packed
}

#[test]
fn versions_of_a_file_take_little_more_than_one() {
    for (level, file) in [(1, prose(150_000)), (3, random(150_000)), (7, prose(150_000))] {
        let options = long(200_000).level(level);
        let one = compress(options.clone(), &file).len();
        let six = round_trip(options, &versions(file, 6)).len();
        assert!(six < one + one / 20, "level {level}: {six} against {one}");
    }
}

#[test]
fn a_copy_beyond_the_window_is_not_used() {
    let piece = 100_000;
    let original = random(100_000).repeat(3);
    assert!(round_trip(long(piece - 1), &original).len() > 3 * piece);
    assert!(round_trip(long(piece), &original).len() < piece + 1000);
}

#[test]
fn any_window_with_any_length() {
    let mut rng = Rng::with_seed(1);
    for window in [0, 5000, CHUNK, CHUNK + 1, 3 * CHUNK - 7, MIB] {
        for len in [0, 1, CHUNK, CHUNK + 1, 2 * CHUNK, 7 * CHUNK + 99] {
            round_trip(long(window), &backup(&mut rng, len));
        }
        round_trip(long(window), &vec![0; 3 * CHUNK + 5]);
        round_trip(long(window), &random(700).repeat(300));
    }
}

#[test]
fn level_0_and_rsyncable_have_no_window() {
    let original = versions(prose(CHUNK), 3);
    for options in [Options::new(), Options::new().level(3).rsyncable(true)] {
        let options = options.chunk_size(CHUNK);
        assert!(compress(options.clone().long(MIB), &original) == compress(options, &original));
    }
}

/// Old and new bytes in turn, so that chunks have both copies and a rest.
fn interleaved(bytes: &[u8], stretch: usize) -> Vec<u8> {
    let (old, new) = bytes.split_at(bytes.len() / 16 * 8);
    let pairs = old.chunks(stretch / 4).zip(new.chunks(stretch));
    [old.into(), Vec::from_iter(pairs.flat_map(|(old, new)| [old, new])).concat()].concat()
}

#[test]
fn together_with_planes() {
    for numbers in [f32s(80_000), signal(80_000, 2, 2, 100.0)] {
        let chunks = chunks_of(&round_trip(long(MIB), &interleaved(&numbers, 16_000)));
        assert!(chunks.iter().any(|chunk| chunk.has_planes && chunk.copied() > 0));
    }
}

#[test]
fn together_with_arrays_that_are_split_into_parts() {
    let original = interleaved(&f32s(3 * MIB / 2), 300_000);
    let chunks = chunks_of(&round_trip(long(8 * MIB).chunk_size(3 * MIB), &original));
    assert!(chunks.len() > original.len().div_ceil(3 * MIB));
    assert!(chunks.iter().filter(|chunk| chunk.has_planes && chunk.copied() > 0).count() > 1);
}

#[test]
fn together_with_columns() {
    let original = interleaved(&KINDS[0].1(&mut Rng::with_seed(1), 6000), 16_000);
    let chunks = chunks_of(&round_trip(long(MIB).columns(Columns::On), &original));
    assert!(chunks.iter().any(|chunk| chunk.has_columns && chunk.copied() > 0));
}

#[test]
fn chunks_that_are_nothing_but_copies() {
    let chunks = chunks_of(&round_trip(long(MIB), &random(2 * CHUNK).repeat(3)));
    assert_eq!(
        Vec::from_iter(chunks.iter().map(Chunk::copied)),
        [0, 0, CHUNK, CHUNK, CHUNK, CHUNK]
    );
}

#[test]
fn copies_reach_back_over_flushes() {
    let original = versions(random(90_000), 5);
    let mut rng = Rng::with_seed(2);
    let mut encoder = Encoder::with_options(Vec::new(), long(100_000));
    let mut written = 0;
    while written < original.len() {
        let len = (rng.usize(..80_000) >> (4 * rng.u8(..4))).min(original.len() - written);
        encoder.write_all(&original[written..][..len]).and_then(|()| encoder.flush()).unwrap();
        written += len;
        let mut so_far = vec![0; written];
        Decoder::new(&encoder.get_ref()[..]).read_exact(&mut so_far).unwrap();
        assert!(so_far == original[..written]);
    }
    let packed = encoder.finish().unwrap();
    assert_decodes(&Options::new(), &packed, &original);
    assert!(packed.len() < 100_000, "{}", packed.len());
}

#[test]
fn reused_coders_remember_nothing() {
    let options = long(3 * CHUNK).threads(3);
    let mut rng = Rng::with_seed(4);
    let mut compressor = Compressor::new(options.clone());
    let mut decompressor = Decompressor::new(options.clone());
    let [first, second] = [7, 3].map(|chunks| backup(&mut rng, chunks * CHUNK));
    for original in [&first[..], &first, &second, &first[..999], &first[CHUNK..], b"", &second] {
        let packed = compress(options.clone(), original);
        assert!(compressor.compress_into(original, &mut vec![0; packed.len() / 2]).is_err());
        let mut in_memory = Vec::new();
        let mut streamed = Vec::new();
        compressor.compress(original, &mut in_memory);
        compressor.compress_stream(original, &mut streamed).unwrap();
        assert!(in_memory == packed && streamed == packed);

        assert!(decompressor.decompress(&packed[..packed.len() / 2], &mut Vec::new()).is_err());
        let mut in_memory = Vec::new();
        let mut streamed = Vec::new();
        decompressor.decompress(&packed, &mut in_memory).unwrap();
        decompressor.decompress_stream(&packed[..], &mut streamed).unwrap();
        assert!(in_memory == original && streamed == original);
    }
}

#[test]
fn max_compressed_len_holds() {
    // The shortest copies, from all over, save the least.
    let mut rng = Rng::with_seed(5);
    let mut scraps = random(4 * CHUNK);
    for at in (CHUNK..4 * CHUNK - 200).step_by(5000) {
        let from = rng.usize(..CHUNK - 200);
        scraps.copy_within(from..from + rng.usize(60..200), at);
    }
    let originals = [0, 1, 200, 9000, CHUNK - 1, CHUNK, CHUNK + 1, 40 * CHUNK + 1].map(random);
    for original in originals.into_iter().chain([scraps]) {
        // The second takes the most bytes to state.
        for window in [MIB, (1 << 31) - 1] {
            let mut packed = vec![0; max_compressed_len(original.len())];
            let len = Compressor::new(long(window)).compress_into(&original, &mut packed).unwrap();
            assert_decodes(&long(window), &packed[..len], &original);
        }
    }
}

#[test]
fn a_flush_adds_no_more_than_max_compressed_len_says() {
    let original = random(2 * MIB + 40_000);
    let options = long((1 << 31) - 1);
    let (front, back) = original.split_at(2 * MIB);
    let mut encoder = Encoder::with_options(Vec::new(), options);
    encoder.write_all(front).unwrap();
    for piece in back.chunks(200) {
        encoder.write_all(piece).and_then(|()| encoder.flush()).unwrap();
    }
    assert!(encoder.finish().unwrap().len() <= max_compressed_len(original.len()) + 24 * 200);
}

#[test]
fn a_window_above_128_mib_must_be_allowed() {
    let original = versions(prose(CHUNK), 3);
    let most = 128 * MIB;
    assert!(huff::decompress(&compress(long(most), &original)).unwrap() == original);
    let cases = [
        (most + 1, Options::new(), most),
        (most + 1, long(MIB), most),
        (MIB, Options::new().max_window(MIB - 1), MIB - 1),
        (MIB, long(MIB).max_window(0), 0),
    ];
    for (size, options, allowed) in cases {
        let packed = compress(long(size), &original);
        for outcome in decode_in_each_way(&options, &packed) {
            match outcome.map(drop) {
                Err(Error::WindowTooLarge { offset: 5, window, limit, .. }) => {
                    assert_eq!((window, limit), (size as u64, allowed as u64));
                }
                other => panic!("{other:?}"),
            }
        }
        assert_decodes(&options.max_window(size), &packed, &original);
        assert_decodes(&long(size), &packed, &original);
    }
}

#[test]
fn a_window_that_outgrows_the_memory_is_an_error() {
    let original = random(MIB).repeat(3);
    let window = 2 * MIB;
    let packed = compress(long(window), &original);
    for threads in [1, 3] {
        let options = long(window).threads(threads).memory_for_threads(MIB);
        let outcomes = [
            Compressor::new(options.clone()).compress_stream(&original[..], Vec::new()),
            Decompressor::new(options).decompress_stream(&packed[..], Vec::new()),
        ];
        for outcome in outcomes {
            let is_named =
                matches!(outcome, Err(Error::NoMemoryForWindow { window: 0x20_0000, .. }));
            assert!(is_named, "{threads} threads: {outcome:?}");
        }
    }
}

#[test]
fn a_window_may_outgrow_a_soft_limit() {
    let original = random(MIB).repeat(3);
    let mut packed = Vec::new();
    let options = long(2 * MIB).threads(3).soft_memory_limit(MIB);
    Compressor::new(options.clone()).compress_stream(&original[..], &mut packed).unwrap();
    assert_decodes(&options, &packed, &original);
}

#[test]
fn a_small_file_needs_little_memory_whatever_its_window() {
    let original = versions(prose(CHUNK), 3);
    let mut packed = Vec::new();
    let options = long(1 << 31).memory_for_threads(16 * MIB);
    Compressor::new(options.clone()).compress_stream(&original[..], &mut packed).unwrap();
    assert_decodes(&options, &packed, &original);
}

#[test]
fn a_restarted_writer_is_named_wherever_it_stopped_in_a_chunk_with_copies() {
    let noise = random(4400);
    let later = compress(long(MIB), &prose(9000));
    let mut encoder = Encoder::with_options(Vec::new(), long(MIB));
    let mut ends = Vec::new();
    for piece in [&noise[..4000], &noise[2000..]] {
        encoder.write_all(piece).and_then(|()| encoder.flush()).unwrap();
        ends.push(encoder.get_ref().len());
    }
    let file = encoder.finish().unwrap();
    let mut named = 0;
    assert!(ends[1] - ends[0] < 500);
    for cut in ends[0]..ends[1] {
        let joined = [&file[..cut], &later].concat();
        let streamed = Decompressor::default().decompress_stream(&joined[..], Vec::new());
        let error = streamed.unwrap_err();
        assert_eq!(error.to_string(), huff::decompress(&joined).unwrap_err().to_string());
        named +=
            usize::from(matches!(error, Error::Damaged { cause: huff::Damage::Unfinished, .. }));
    }
    assert!(named > 350, "{named}");
}
