//! Seeded inputs of known character.
#![allow(dead_code, reason = "each test program uses some of these")]

use fastrand::Rng;
use proptest::test_runner::{Config, RngSeed};

pub const MIB: usize = 1 << 20;
/// From 10 on, each odd level is a copy of the one below it.
pub const DISTINCT_LEVELS: [u32; 15] = [0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 12, 14, 16, 18];

pub fn random(len: usize) -> Vec<u8> {
    let mut bytes = vec![0; len];
    Rng::with_seed(len as u64).fill(&mut bytes);
    bytes
}

/// Letters about as skewed as those of prose.
pub fn text(len: usize) -> Vec<u8> {
    const LETTERS: &[u8] = b" etaoinshrdlcumwfgypbvk,.\nETAOINSHRDLxjqz0123456789-'\"();:!?";
    let mut rng = Rng::with_seed(len as u64);
    let mut letter = || {
        let range = rng.usize(1..=LETTERS.len());
        let range = rng.usize(1..=range);
        LETTERS[rng.usize(..range)]
    };
    (0..len).map(|_| letter()).collect()
}

/// Symbol `n` occurs `counts[n]` times, in random order.
pub fn with_counts(counts: impl IntoIterator<Item = usize>) -> Vec<u8> {
    let runs = (0..=u8::MAX).zip(counts);
    let mut bytes: Vec<_> =
        runs.flat_map(|(symbol, count)| std::iter::repeat_n(symbol, count)).collect();
    Rng::with_seed(7).shuffle(&mut bytes);
    bytes
}

/// 1, 1, 2, 3, 5 and so on, which give the most lopsided tree.
pub fn fibonacci(terms: usize) -> impl Iterator<Item = usize> {
    std::iter::successors(Some((1usize, 1usize)), |&(a, b)| Some((b, a.saturating_add(b))))
        .map(|(a, _)| a)
        .take(terms)
}

/// Text and random bytes in turn, `stretch` bytes of each.
pub fn alternating(stretch: usize, stretches: usize) -> Vec<u8> {
    (0..stretches)
        .flat_map(|index| if index % 2 == 0 { text(stretch) } else { random(stretch) })
        .collect()
}

/// Roughly normal, with mean 0 and deviation 1.
fn bell(rng: &mut Rng) -> f64 {
    (0..12).map(|_| rng.f64()).sum::<f64>() - 6.0
}

/// Model weights, each turned into bytes by `encode`.
pub fn weights<const N: usize>(count: usize, encode: impl Fn(f64) -> [u8; N]) -> Vec<u8> {
    let mut rng = Rng::with_seed(count as u64);
    (0..count).flat_map(|_| encode(0.02 * bell(&mut rng))).collect()
}

pub fn f32s(count: usize) -> Vec<u8> {
    weights(count, |weight| (weight as f32).to_le_bytes())
}

pub fn bf16s(count: usize) -> Vec<u8> {
    weights(count, |weight| (((weight as f32).to_bits() >> 16) as u16).to_le_bytes())
}

/// Frames of integers of `width` bytes, each channel wandering by about `pace` a frame.
pub fn signal(frames: usize, channels: usize, width: usize, pace: f64) -> Vec<u8> {
    let mut rng = Rng::with_seed(frames as u64);
    let mut levels: Vec<_> = (0..channels).map(|_| rng.i64(..)).collect();
    let next = |index: usize| {
        let level = &mut levels[index % channels];
        *level = level.wrapping_add((pace * bell(&mut rng)).round() as i64);
        level.to_le_bytes().into_iter().take(width)
    };
    (0..frames * channels).flat_map(next).collect()
}

/// The same cases on every run.
pub fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() }
}

/// Words of a small vocabulary, with a stretch of earlier ones now and then.
pub fn prose(len: usize) -> Vec<u8> {
    let mut rng = Rng::with_seed(len as u64);
    let letters = text(9000);
    let mut bytes = Vec::new();
    while bytes.len() < len {
        let known = rng.usize(1..1000);
        let word = rng.usize(..known);
        bytes.extend(&letters[9 * word..][..2 + word % 7]);
        if rng.u8(..20) == 0 {
            let start = rng.usize(..bytes.len());
            bytes.extend_from_within(start..bytes.len().min(start + rng.usize(..60)));
        }
    }
    bytes.truncate(len);
    bytes
}

/// Runs of random bytes and matches, with lengths and distances of every magnitude.
pub fn patchwork(len: usize, seed: u64) -> Vec<u8> {
    let mut rng = Rng::with_seed(seed);
    let mut bytes = vec![0];
    let mut distances = [1; 4];
    let below = |rng: &mut Rng, bits: u32| rng.usize(..1 << bits) >> rng.u32(..bits);
    while bytes.len() < len {
        let run = below(&mut rng, 10) >> rng.u32(..8);
        bytes.extend((0..run).map(|_| rng.u8(..)));
        let slot = rng.usize(..distances.len());
        if rng.bool() {
            distances[slot] = 1 + below(&mut rng, 20) % bytes.len();
        }
        for _ in 0..3 + below(&mut rng, 10) {
            bytes.push(bytes[bytes.len() - distances[slot]]);
        }
    }
    bytes.truncate(len);
    bytes
}

/// Lines of words, each of which has a few likely successors. Block sorting beats LZ77 on these.
pub fn sentences(len: usize) -> Vec<u8> {
    let mut rng = Rng::with_seed(len as u64);
    let mut spell = || Vec::from_iter((0..rng.usize(2..8)).map(|_| b"etaoinshr"[rng.usize(..9)]));
    let words = Vec::from_iter((0..200).map(|_| spell()));
    let mut bytes = Vec::new();
    let mut word = 0;
    while bytes.len() < len {
        word = (7 * word + rng.usize(..6)) % words.len();
        bytes.extend(&words[word]);
        bytes.push(if rng.u8(..20) == 0 { b'\n' } else { b' ' });
    }
    bytes.truncate(len);
    bytes
}
