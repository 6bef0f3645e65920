//! Salvage returns every chunk that is intact and copies nothing from lost bytes.

use fastrand::Rng;
use huff::{Decompressor, Options};
use proptest::prelude::*;

use super::{
    CHUNK, backup,
    layout::{chunks_of, lost},
    long,
};
use crate::{
    coders::compress,
    samples::{random, seeded},
};

#[test]
fn many_lost_chunks_of_a_few_bytes_each_leave_the_others_in_place() {
    // Each chunk copies all of the last but one.
    let original = random(2 * CHUNK).repeat(100);
    let intact = compress(long(2 * CHUNK), &original);
    let chunks = chunks_of(&intact);
    for index in [0, 2, 101] {
        for at in [chunks[index].in_file.start, chunks[index].in_file.end - 1] {
            let mut file = intact.clone();
            let mut expected = original.clone();
            let mut output = Vec::new();
            file[at] ^= 0x20;
            expected.chunks_mut(CHUNK).skip(index).step_by(2).for_each(|lost| lost.fill(0));
            Decompressor::default().salvage_stream(&file[..], &mut output, drop).unwrap();
            assert!(output == expected, "byte {at}, in chunk {index}: {} bytes", output.len());
        }
    }
}

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn only_the_damaged_chunks_and_those_that_need_them_are_lost(seed: u64, places in 1..=3) {
        let rng = &mut Rng::with_seed(seed);
        let len = rng.usize(3 * CHUNK..12 * CHUNK);
        let mut expected = backup(rng, len);
        let intact = compress(long(rng.usize(CHUNK..12 * CHUNK)), &expected);
        let chunks = chunks_of(&intact);
let mut file = intact.clone();
let mut hits = Vec::new();
        for _ in 0..places {
            let place = chunks[rng.usize(..chunks.len())].in_file.clone();
            let reach = if rng.bool() { place.len().min(16) } else { place.len() };
            let start = place.start + rng.usize(..reach);
            // The total length stays, as nothing else tells how long a lost last chunk was.
            let end = chunks[chunks.len() - 1].in_file.end.min(start + [1, 1, 40][rng.usize(..3)]);
            (start..end).for_each(|at| file[at] = intact[at] ^ rng.u8(1..));
            hits.push(start..end);
        }
        let lost = lost(&chunks, &hits);
        let gaps = chunks.iter().zip(&lost).filter(|pair| *pair.1).map(|pair| pair.0.in_original.clone());
        gaps.for_each(|gap| expected[gap].fill(0));

        let mut output = Vec::new();
let mut losses = Vec::new();
        let mut decompressor = Decompressor::new(Options::new());
        decompressor.salvage_stream(&file[..], &mut output, |loss| losses.push(loss)).unwrap();
        prop_assert!(output == expected, "{} of {len} bytes; hits {hits:?}, lost {lost:?}, {losses:?}", output.len());

        // The original has no zeros of its own.
        let reported = losses.iter().flat_map(|loss| loss.zeros.start as usize..loss.zeros.end as usize);
        prop_assert!(reported.eq((0..len).filter(|&at| expected[at] == 0)), "{losses:?}");
    }
}
