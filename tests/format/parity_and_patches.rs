//! The reference decoder and the library agree on patches, and on envelopes intact and damaged.

use fastrand::Rng;
use huff::{Base, Options};

use crate::{
    coders::{compress, compress_at, decompress},
    forge::{plain, stored, stream, v2},
    reference::{self, Refusal},
    samples,
};

fn with_base(base: &[u8]) -> Options {
    Options::new().level(3).patch_from(Base::new(base.to_vec()).unwrap())
}

/// `old` with a few stretches replaced, and its two parts swapped.
fn edited(old: &[u8]) -> Vec<u8> {
    let mut rng = Rng::with_seed(old.len() as u64);
    let mut new = old.to_vec();
    for _ in 0..4 {
        let start = rng.usize(..new.len() - 20);
        new.splice(start..start + rng.usize(..20), samples::text(rng.usize(..40)));
    }
    new.rotate_left(old.len() / 3);
    new
}

#[test]
fn patches_decode_alike() {
    for old in [samples::random(3000), samples::prose(20_000), samples::f32s(10_000)] {
        let options = with_base(&old);
        let longer = [&old[..], &samples::f32s(2000)].concat();
        for new in [old.clone(), edited(&old), longer, samples::text(500), Vec::new()] {
            let patch = compress(options.clone(), &new);
            assert!(reference::decode_with_base(&patch, None, Some(&old)).unwrap() == new);
            assert!(decompress(options.clone(), &patch).unwrap() == new);
        }
        assert!(compress(options.clone(), &edited(&old)).len() < old.len() / 4);
    }
}

#[test]
fn a_wrong_base_is_refused() {
    let old = samples::prose(5000);
    let patch = compress(with_base(&old), &edited(&old));
    assert_eq!(reference::decode(&patch, None), Err(Refusal::NoBase));
    let mut changed = old.clone();
    changed[2500] ^= 1;
    for wrong in [&changed, &old[1..], &[]] {
        assert_eq!(reference::decode_with_base(&patch, None, Some(wrong)), Err(Refusal::NoBase));
        assert_eq!(decompress(with_base(wrong), &patch).ok(), None);
    }
}

#[test]
fn a_damaged_name_is_not_taken_for_a_wrong_base() {
    let old = samples::random(3000);
    let patch = compress(with_base(&old), &old);
    for offset in 6..20 {
        let mut patch = patch.clone();
        patch[offset] ^= 1;
        let refusal = reference::decode_with_base(&patch, None, Some(&old));
        assert_eq!(refusal, Err(Refusal::Invalid("wrong check of the base")));
    }
}

/// The shards of an envelope with one group.
struct Layout {
    /// The bytes of a shard with its header.
    size: usize,
    /// The number of data shards, by its name in `docs/format.md`.
    k: usize,
    /// The number of parity shards.
    m: usize,
}

fn layout(envelope: &[u8]) -> Layout {
    let size = 24 + 64 * usize::from(envelope[5] % 128);
    let m = usize::from(u16::from_le_bytes([envelope[14], envelope[15]]));
    Layout { size, k: envelope.len() / size - m, m }
}

/// Damage of each kind, to as many shards as parity can replace, but no more than `most`.
fn damaged(envelope: &[u8], most: usize) -> [(&'static str, Vec<u8>); 8] {
    let Layout { size, k, m } = layout(envelope);
    let mut rng = Rng::with_seed(envelope.len() as u64);
    let lost = m.min(most);
    let len = lost * size;
    let start = rng.usize(1..k.max(2)) * size;
    let replaced = |start: usize, len: usize, new: &[u8]| {
        [&envelope[..start], new, &envelope[start + len..]].concat()
    };
    let mut scattered = envelope.to_vec();
    let mut indices = Vec::from_iter(0..k + m);
    rng.shuffle(&mut indices);
    for index in &indices[..lost] {
        scattered[index * size + rng.usize(5..size)] ^= rng.u8(1..);
    }
    [
        ("none", envelope.to_vec()),
        ("overwritten start", replaced(0, len, &vec![0; len])),
        ("burst", replaced(start, len, &samples::random(len))),
        ("scattered", scattered),
        ("cut end", replaced(envelope.len() - len + 7, len - 7, &[])),
        ("dropped start", replaced(0, len - 7, &[])),
        ("dropped bytes", replaced(start + 3, len - 7, &[])),
        ("inserted bytes", replaced(start + 30, 0, &samples::random(50))),
    ]
}

#[track_caller]
fn assert_repaired(file: &[u8], original: &[u8], case: &str) {
    let verdict = reference::decode(file, None).map(|found| found == original);
    assert_eq!(verdict, Ok(true), "the reference, {case}");
    let verdict = huff::decompress(file).ok().map(|found| found == original);
    assert_eq!(verdict, Some(true), "the library, {case}");
}

#[test]
fn damaged_envelopes_are_repaired() {
    for len in [300, 1500, 7000, 30_000] {
        for percent in [5, 30, 100] {
            let original = samples::text(len);
            let envelope = compress(Options::new().parity(percent), &original);
            // The reference's elimination is slow.
            let most = if len < 30_000 { usize::MAX } else { 4 };
            for (damage, file) in damaged(&envelope, most) {
                assert_repaired(&file, &original, &format!("{len} bytes, {percent}%: {damage}"));
            }
        }
    }
}

#[test]
fn envelopes_are_repaired_among_other_streams() {
    let inner = samples::text(1500);
    let outer = samples::prose(3000);
    let original = [&outer[..], &inner, &outer].concat();
    for percent in [5, 30, 100] {
        let envelope = compress(Options::new().parity(percent), &inner);
        for (neighbour, options) in [
            ("version 1", Options::new().level(0)),
            ("version 2", Options::new().level(3)),
            ("envelopes", Options::new().parity(percent)),
        ] {
            let other = compress(options, &outer);
            for (damage, file) in damaged(&envelope, usize::MAX) {
                let case = format!("{percent}%, between {neighbour}: {damage}");
                assert_repaired(&[&other[..], &file, &other].concat(), &original, &case);
            }
        }
    }
}

#[test]
fn a_whole_envelope_may_lie_where_a_cut_end_was() {
    let first = samples::text(1500);
    let second = samples::prose(400);
    let options = Options::new().parity(100);
    let cut = compress(options.clone(), &first);
    let whole = compress(options.clone(), &second);
    let Layout { size, k, m } = layout(&cut);
    assert!(whole.len() < m * size);
    assert_repaired(&[&cut[..k * size], &whole].concat(), &[first, second].concat(), "cut end");
}

#[test]
fn the_first_shard_may_come_after_a_parity_shard() {
    let original = samples::text(1500);
    let envelope = compress(Options::new().parity(30), &original);
    let Layout { size, k, .. } = layout(&envelope);
    // Without the last data shard, both the late one and the early one are needed.
    let file = [&envelope[k * size..][..size], &envelope[..(k - 1) * size]].concat();
    assert_repaired(&file, &original, "late first shard");
}

#[test]
fn a_burst_that_forms_a_beginning_is_repaired() {
    let original = samples::text(1500);
    let after = samples::prose(300);
    let small = |level| compress_at(level, b"abracadabra");
    let bursts = [
        (4, vec![1, 1]),
        (4, vec![1, 0]),
        (4, vec![2, 0]),
        (4, vec![2, 20]),
        (0, small(0)),
        (0, small(3)),
        (0, vec![0x1F, 0x8B]),
        (0, vec![0x1F, 0x8B, 8, 0]),
    ];
    let next = compress(Options::new(), &after);
    let joined = [&original[..], &after].concat();
    for percent in [5, 30] {
        let envelope = compress(Options::new().parity(percent), &original);
        let Layout { size, k, m } = layout(&envelope);
        for index in [0, k, k + m - 1] {
            for (offset, burst) in &bursts {
                let mut file = envelope.clone();
                file[index * size + offset..][..burst.len()].copy_from_slice(burst);
                let case = format!("{percent}%, shard {index}: {burst:02X?}");
                assert_repaired(&file, &original, &case);
                file.extend(&next);
                assert_repaired(&file, &joined, &format!("{case}, before a stream"));
            }
        }
    }
}

#[test]
fn a_whole_file_as_long_as_the_first_shard_is_damage() {
    let original = samples::random(30_000);
    let mut file = compress(Options::new().parity(5), &original);
    let Layout { size, .. } = layout(&file);
    let others = (0..size).map(|len| huff::compress(&samples::random(len)));
    let other = others.rev().find(|other| other.len() == size).unwrap();
    file[..size].copy_from_slice(&other);
    assert_repaired(&file, &original, "another file");
}

#[test]
fn a_joined_copy_is_not_taken_for_the_shards_that_an_envelope_has_lost() {
    let original = samples::random(3000);
    let envelope = compress(Options::new().parity(5), &original);
    let mut flipped = envelope.clone();
    flipped[30] ^= 1;
    let cut = flipped[..envelope.len() - 50].to_vec();
    flipped[envelope.len() - 9] ^= 1;
    for first in [flipped, cut] {
        assert_repaired(&[&first[..], &envelope].concat(), &original.repeat(2), "two copies");
    }
}

#[test]
fn a_stream_that_stores_part_of_an_envelope_is_not_taken_for_it() {
    let envelope = compress(Options::new().parity(5), &samples::random(3000));
    let Layout { size, .. } = layout(&envelope);
    for framing in ["version 1", "version 2", "a sole chunk"] {
        let mut one_is_in_place = false;
        for cut in 0..=40 {
            // These are forged, because the encoder would find matches among the shards' headers.
            let part = &envelope[cut..];
            let file = stream(&[match framing {
                "version 1" => plain(part, stored(part)),
                "version 2" => v2::plain(part, v2::stored(part)),
                _ => v2::sole(v2::plain(part, v2::stored(part))),
            }]);
            one_is_in_place |= file[size..2 * size] == envelope[size..2 * size];
            assert_repaired(&file, part, &format!("{framing}, {cut} bytes cut"));
            let padded = [&file[..], &vec![0; 10_240 - file.len()]].concat();
            assert_repaired(&padded, part, &format!("{framing}, {cut} bytes cut, padded"));
        }
        // A cut as long as the stream's headers puts the shards in place, which is the hard case.
        assert!(one_is_in_place, "{framing}");
    }
}

#[test]
fn one_lost_shard_too_many_is_refused() {
    for percent in [5, 30, 100] {
        let mut file = compress(Options::new().parity(percent), &samples::text(3000));
        let Layout { size, m, .. } = layout(&file);
        file[size..][..(m + 1) * size].fill(0);
        let refusal = Refusal::Invalid("a group has too few sound shards");
        assert_eq!(reference::decode(&file, None), Err(refusal));
        assert_eq!(decompress(Options::new(), &file).ok(), None);
    }
}

#[test]
fn a_patch_in_an_envelope_is_repaired() {
    let old = samples::prose(10_000);
    let new = edited(&old);
    let options = with_base(&old).parity(30);
    for (damage, file) in damaged(&compress(options.clone(), &new), usize::MAX) {
        assert!(reference::decode_with_base(&file, None, Some(&old)).unwrap() == new, "{damage}");
        assert!(decompress(options.clone(), &file).unwrap() == new, "{damage}");
    }
}
