//! The planner against planning every candidate.

use super::{records::KINDS, samples::*};
use crate::{
    buffer::Buffer,
    chunk::{candidates::Method, plan::CandidateCoder, planner::Planner},
    options::Options,
    transform::choose_splitters,
};

/// The least cost of `bytes` as one chunk.
fn least_cost(bytes: &[u8], coder: &mut CandidateCoder) -> usize {
    let columns = choose_splitters(coder.kernel, bytes, &mut Buffer::default());
    let planes = coder.choose_planes(bytes).map(|planes| planes.transform);
    let lz77 = Method::Lz77(coder.level.parsers.as_ref().unwrap());
    let with = columns.into_iter().chain(planes).map(Some).chain([None]).map(|it| (it, lz77));
    let all = with.chain([(planes, Method::Huffman), (None, Method::Huffman)]);
    all.filter_map(|(transform, method)| coder.plan_candidate(bytes, transform, method, None))
        .min()
        .unwrap()
}

#[test]
fn the_lazy_parser_gets_a_plan_close_to_the_best() {
    assert_close_to_the_best_candidate_for_each_part(Options::new().level(6));
}

#[test]
fn the_optimal_parser_gets_a_plan_close_to_the_best() {
    assert_close_to_the_best_candidate_for_each_part(Options::new().level(8));
}

fn assert_close_to_the_best_candidate_for_each_part(options: Options) {
    let mut rng = fastrand::Rng::with_seed(1);
    let mut parts = Vec::from(KINDS.map(|(_, generate)| generate(&mut rng, 5000)));
    parts.extend([prose(300_000), random(200_000), f32s(60_000), signal(60_000, 2, 2, 90.0)]);
    rng.shuffle(&mut parts);
    let (mut planner, mut chunks) = (Planner::new(&options), Vec::new());
    let mut coder = CandidateCoder::new(&options);
    let best = Vec::from_iter(parts.iter().map(|part| least_cost(part, &mut coder)));
    for count in [1, 4] {
        for (index, (parts, best)) in parts.chunks(count).zip(best.chunks(count)).enumerate() {
            let (bytes, mut size) = (parts.concat(), 0);
            planner.divide(&bytes, &mut chunks);
            for chunk in &chunks {
                planner.choose_cheapest(&bytes[chunk.range.clone()], chunk);
                size += planner.best.body_len();
            }
            let best: usize = best.iter().sum();
            assert!(size <= best + best / 50, "{size} for {best}: input {index} of {count}");
        }
    }
}

/// A table with quoted free text. It has `count` phrases, which recur, but
/// seldom within a sample.
fn table_with_free_text(count: usize) -> Vec<u8> {
    let mut rng = fastrand::Rng::with_seed(1);
    let words = [(); 9].map(|()| String::from_iter([(); 7].map(|()| rng.lowercase())));
    let phrase = |_| {
        let [street, town] = [(); 2].map(|()| &words[rng.usize(..words.len())]);
        format!("{street}{} {town} {}", rng.u32(..1000), rng.u32(..10_000))
    };
    let phrases = Vec::from_iter((0..count).map(phrase));
    let row = |index| {
        let [from, to] = [(); 2].map(|()| &phrases[rng.usize(..count)]);
        format!("{index},\"{from}\",{},\"{to}\"\n", rng.u8(..99))
    };
    String::from_iter((0..6000).map(row)).into()
}

#[test]
fn from_level_10_a_chunk_gets_the_best_of_its_splitters() {
    let options = Options::new().level(10);
    let (mut planner, mut chunks) = (Planner::new(&options), Vec::new());
    let mut coder = CandidateCoder::new(&options);
    let lz77 = Method::Lz77(coder.level.parsers.as_ref().unwrap());
    let mut misleading_samples = 0;
    for count in [300, 1000, 3000] {
        let bytes = table_with_free_text(count);
        planner.divide(&bytes, &mut chunks);
        let [chunk] = &chunks[..] else { panic!("a table is one chunk") };
        planner.choose_cheapest(&bytes, chunk);
        let splitters = choose_splitters(coder.kernel, &bytes, &mut Buffer::default());
        let best = splitters.into_iter().min_by_key(|&splitter| {
            coder.plan_candidate(&bytes, Some(splitter), lz77, None).unwrap()
        });
        assert!(planner.best.transform == best, "{count} phrases");
        misleading_samples += usize::from(chunk.transform.map(|it| it.transform) != best);
    }
    assert!(misleading_samples > 0);
}

#[test]
fn a_sample_says_the_same_whatever_the_parser_of_the_level() {
    let bytes = table_with_free_text(3000);
    let savings = [7, 9].map(|level| {
        let mut chunks = Vec::new();
        Planner::new(&Options::new().level(level)).divide(&bytes, &mut chunks);
        chunks[0].transform.unwrap().saving
    });
    assert_eq!(savings[0], savings[1]);
}
