//! Coders that take turns in memory, on one thread, so that a slow spell hits them all.

use anyhow::{Result, ensure};
use huff::{Compressor, Decompressor, Options};

use crate::timing::{Best, geometric_mean};

const DECODES_A_ROUND: usize = 3;

/// A compressor and a decompressor, which are reused.
pub trait Coder {
    /// Writes to the front of `packed`, which has room enough, and returns the length.
    fn compress(&mut self, original: &[u8], packed: &mut [u8]) -> usize;

    fn decompress(&mut self, packed: &[u8], original: &mut [u8]);
}

pub struct Huff {
    compressor: Compressor,
    decompressor: Decompressor,
}

impl Huff {
    pub fn new(options: Options) -> Self {
        Self {
            compressor: Compressor::new(options.clone()),
            decompressor: Decompressor::new(options),
        }
    }
}

impl Coder for Huff {
    fn compress(&mut self, original: &[u8], packed: &mut [u8]) -> usize {
        self.compressor.compress_into(original, packed).expect("there is room")
    }

    fn decompress(&mut self, packed: &[u8], original: &mut [u8]) {
        self.decompressor.decompress_into(packed, original).expect("huff reads what it wrote");
    }
}

/// One coder on one input.
#[derive(Clone, Copy, Default)]
pub struct Score {
    pub size: usize,
    pub encode: Best,
    pub decode: Best,
}

/// Each coder's score for `pieces`, which are coded one by one.
pub fn race(coders: &mut [Box<dyn Coder>], pieces: &[&[u8]], rounds: usize) -> Result<Vec<Score>> {
    let mut scores = vec![Score::default(); coders.len()];
    let mut restored: Vec<_> = pieces.iter().map(|piece| piece.to_vec()).collect();
    let room = |piece: &&[u8]| (vec![1; 2 * piece.len() + 1024], 0);
    let mut packed: Vec<_> = pieces.iter().map(room).collect();
    for _ in 0..rounds {
        for (coder, score) in coders.iter_mut().zip(&mut scores) {
            restored.iter_mut().for_each(|piece| piece.fill(0));
            score.encode.time(|| {
                for (piece, (bytes, len)) in pieces.iter().zip(&mut packed) {
                    *len = coder.compress(piece, bytes);
                }
            });
            score.size = packed.iter().map(|(_, len)| len).sum();
            for _ in 0..DECODES_A_ROUND {
                score.decode.time(|| {
                    for ((bytes, len), piece) in packed.iter().zip(&mut restored) {
                        coder.decompress(&bytes[..*len], piece);
                    }
                });
            }
            ensure!(restored == pieces, "a coder changed its input");
        }
    }
    Ok(scores)
}

/// About 2 MiB of `bytes`, in pieces of `len` from all over them.
pub fn sample_pieces(bytes: &[u8], len: usize) -> Vec<&[u8]> {
    bytes.chunks_exact(len).step_by((bytes.len() >> 21).max(1)).collect()
}

/// How a coder compares with the first of its race, the peer, on one input.
#[derive(Clone, Copy)]
pub struct Ratios {
    pub size: f64,
    pub encode: f64,
    pub decode: f64,
}

impl Ratios {
    pub fn new(peer: Score, own: Score) -> Self {
        Self {
            size: own.size as f64 / peer.size as f64,
            encode: peer.encode.0 / own.encode.0,
            decode: peer.decode.0 / own.decode.0,
        }
    }

    /// Three cells of a table, each with the geometric mean and the worst of `all`.
    pub fn cells(all: &[Self]) -> String {
        let cell = |part: fn(&Self) -> f64, worse: fn(f64, f64) -> f64, digits: usize| {
            let mean = geometric_mean(all.iter().map(part));
            let worst = all.iter().map(part).reduce(worse);
            format!(" {mean:.digits$} ({:.digits$}) |", worst.unwrap_or(f64::NAN))
        };
        cell(|ratios| ratios.size, f64::max, 3)
            + &cell(|ratios| ratios.encode, f64::min, 2)
            + &cell(|ratios| ratios.decode, f64::min, 2)
    }
}
