//! Suggesting a level to a user who gave none, where it would make the output much smaller.

use std::{
    io::{self, Read},
    sync::{Mutex, MutexGuard, PoisonError},
};

use huff::{Compressor, Options};

/// The level that is advised.
const LEVEL: u32 = 6;
/// The most bytes that are sampled of one input, and of all.
const OF_ONE: usize = 256 << 10;
const OF_ALL: usize = 2 * OF_ONE;

/// The first bytes of a run's first inputs.
#[derive(Default)]
pub struct Samples(Mutex<Vec<Vec<u8>>>);

impl Samples {
    fn lock(&self) -> MutexGuard<'_, Vec<Vec<u8>>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// The line of advice, if the level would at least halve the output.
    pub fn advice(&self) -> Option<String> {
        let [plain, with_level] = [0, LEVEL].map(|level| {
            let (mut compressor, mut packed) =
                (Compressor::new(Options::new().level(level)), Vec::new());
            let size = |sample: &Vec<u8>| {
                compressor.compress(sample, &mut packed);
                packed.len()
            };
            self.lock().iter().map(size).sum::<usize>()
        });
        (with_level > 0 && 2 * with_level <= plain).then(|| {
            let times = (plain + with_level / 2) / with_level;
            format!("with -{LEVEL}, the output would be about {times} times smaller. The default is plain Huffman coding")
        })
    }
}

/// Passes an input on, and adds its start to the samples if there are any.
pub struct Sampled<'a, R> {
    input: R,
    samples: Option<&'a Samples>,
    start: Vec<u8>,
}

impl<'a, R> Sampled<'a, R> {
    pub fn new(input: R, samples: Option<&'a Samples>) -> Self {
        let has_room = |samples: &&Samples| {
            let samples = samples.lock();
            samples.len() < 256 && samples.iter().map(Vec::len).sum::<usize>() < OF_ALL
        };
        Self { input, samples: samples.filter(has_room), start: Vec::new() }
    }
}

impl<R: Read> Read for Sampled<'_, R> {
    fn read(&mut self, bytes: &mut [u8]) -> io::Result<usize> {
        let len = self.input.read(bytes)?;
        if self.samples.is_some() {
            self.start.extend(&bytes[..len.min(OF_ONE - self.start.len())]);
        }
        Ok(len)
    }
}

impl<R> Drop for Sampled<'_, R> {
    fn drop(&mut self) {
        self.samples.inspect(|samples| samples.lock().push(std::mem::take(&mut self.start)));
    }
}
