//! Suggesting a level to a user who gave none, where it would make the output much smaller.

use huff::{Compressor, Options};

/// The level that is advised.
const LEVEL: u32 = 6;
/// The most bytes that are sampled of one input.
pub const SAMPLE_LEN: usize = 256 << 10;
/// No more samples are taken after so many bytes or inputs, so that the advice takes no time.
const ENOUGH_BYTES: usize = 2 * SAMPLE_LEN;
const ENOUGH_INPUTS: usize = 256;

/// The first bytes of a job's first inputs.
#[derive(Default)]
pub struct Samples(Vec<Vec<u8>>);

impl Samples {
    /// Keeps the `start` of an input, unless there are enough.
    pub fn add(&mut self, start: Vec<u8>) {
        if self.0.len() < ENOUGH_INPUTS && self.0.iter().map(Vec::len).sum::<usize>() < ENOUGH_BYTES
        {
            self.0.push(start);
        }
    }

    /// The line of advice, if the level would at least halve the output.
    pub fn advice(&self) -> Option<String> {
        if self.0.is_empty() {
            return None;
        }
        let (plain, with_level) = (self.compressed_len(0), self.compressed_len(LEVEL));
        (2 * with_level <= plain).then(|| {
            let times = (plain + with_level / 2) / with_level;
            format!(
                "with -{LEVEL}, the output would be about {times} times smaller. The default is \
                 plain Huffman coding"
            )
        })
    }

    fn compressed_len(&self, level: u32) -> usize {
        let mut compressor = Compressor::new(Options::new().level(level));
        let mut packed = Vec::new();
        let len_of = |sample: &Vec<u8>| {
            compressor.compress(sample, &mut packed);
            packed.len()
        };
        self.0.iter().map(len_of).sum()
    }
}
