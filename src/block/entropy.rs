//! Entropy estimates in fixed point, so that every CPU estimates the same costs.

use crate::{
    huffman::ByteFrequencies,
    kernel::{Kernel, dispatch},
};

/// Logarithms carry this many bits after the point.
pub(crate) const LOG_FRACTION_BITS: u32 = 15;

/// The sums over a histogram from which its coded size is estimated.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Entropy {
    pub total: u32,
    pub largest: u32,
    /// How many values occur.
    pub symbols: u32,
    /// The sum of `log2(count)` over the values that occur.
    pub logs: u32,
    /// The sum of `count * log2(count)`.
    pub weighted_logs: u64,
}

impl Entropy {
    pub(crate) fn of(kernel: Kernel, frequencies: &ByteFrequencies) -> Self {
        dispatch!(kernel, |_simd| sums(frequencies))
    }

    /// About how many bits Huffman's codes take.
    pub(crate) fn code_bits(&self) -> u64 {
        let entropy = |total, weighted_logs| {
            weighted_log2(total).saturating_sub(weighted_logs) >> LOG_FRACTION_BITS
        };
        let others = self.total - self.largest;
        if others == 0 {
            0
        } else if self.largest > others {
            // Entropy would promise less than the whole bit that the commonest symbol takes.
            u64::from(self.total)
                + entropy(others, self.weighted_logs - weighted_log2(self.largest))
        } else {
            entropy(self.total, self.weighted_logs)
        }
    }

    /// As [`Self::code_bits`], for bytes that are a sample of many more. A sample looks less even
    /// than its source by about 1 / (2 ln 2) bits for each symbol (Miller and Madow's correction).
    pub(crate) fn sampled_code_bits(&self) -> u64 {
        self.code_bits() + u64::from(self.symbols.saturating_sub(1)) * 3 / 4
    }

    /// The entropy of a sample, in bits. Unlike Huffman's codes, it can fall below one bit a
    /// symbol, as LZ77's output can.
    pub(crate) fn sampled_ideal_bits(&self) -> u64 {
        let all = weighted_log2(self.total);
        (all.saturating_sub(self.weighted_logs) >> LOG_FRACTION_BITS) + u64::from(self.symbols)
    }

    /// About how many bits the frequency table takes.
    pub(crate) fn header_bits(&self) -> u64 {
        u64::from((self.logs >> LOG_FRACTION_BITS) + 3 * self.symbols)
    }
}

/// The plain way to count, for bytes that are few or scattered.
#[inline]
pub(crate) fn count_bytes<'a>(bytes: impl IntoIterator<Item = &'a u8>) -> ByteFrequencies {
    let mut frequencies = [0; 256];
    bytes.into_iter().for_each(|&byte| frequencies[usize::from(byte)] += 1);
    frequencies
}

/// About how many bytes a short input takes with one tree, and a header of 4 bits a symbol.
pub(crate) fn coded_len(kernel: Kernel, bytes: &[u8]) -> usize {
    let entropy = Entropy::of(kernel, &count_bytes(bytes));
    ((entropy.code_bits() + 4 * u64::from(entropy.symbols)) as usize / 8).min(bytes.len())
}

/// About the entropy of `bytes`, from at most 4 KiB of them.
pub(crate) fn ideal_bits(kernel: Kernel, bytes: &[u8]) -> u64 {
    let sample = bytes.chunks(32).step_by(bytes.len() / 4096 + 1).flatten();
    let entropy = Entropy::of(kernel, &count_bytes(sample));
    entropy.sampled_ideal_bits() * bytes.len() as u64 / u64::from(entropy.total.max(1))
}

/// `log2(value)` to within 0.0003, for values below 2^24. Zero gives zero.
#[inline(always)]
pub(crate) fn log2(value: u32) -> u32 {
    let linear = linear_log2(value);
    linear + u32::from(curvature(linear as u16))
}

/// `count * log2(count)`. The entropy of a histogram is this for its total, less this for each
/// count.
#[inline(always)]
pub(crate) fn weighted_log2(count: u32) -> u64 {
    u64::from(count) * u64::from(log2(count))
}

/// An approximate `log2`: exact at the powers of two, and linear between them.
#[inline(always)]
fn linear_log2(value: u32) -> u32 {
    // The conversion is exact. It serves as a leading-zero count that every vector unit has.
    let float = (value.max(1).cast_signed() as f32).to_bits();
    (float - 1f32.to_bits()) >> (23 - LOG_FRACTION_BITS)
}

/// The correction to add to a [`linear_log2`] that has these low bits.
#[inline(always)]
fn curvature(low_bits: u16) -> u16 {
    const ONE: u16 = 1 << LOG_FRACTION_BITS;
    let x = low_bits % ONE;
    let times = |a: u16, b: u16| ((u32::from(2 * a) * u32::from(b)) >> 16) as u16;
    // log2(1 + x) - x is close to x (1 - x) (0.4385 - 0.2367 x + 0.0803 x^2).
    times(times(x, ONE - x), 14_369 - times(x, 7_756 - times(x, 2_631)))
}

/// The widest number in a loop limits how many a vector holds. So the steps on 16, 32 and 64 bits
/// each get a loop of their own.
#[inline(always)]
fn sums(counts: &ByteFrequencies) -> Entropy {
    let mut sums = Entropy::default();
    let mut logs = [0; 256];
    let mut fractions = [0; 256];
    for ((&count, log), fraction) in counts.iter().zip(&mut logs).zip(&mut fractions) {
        sums.total += count;
        sums.largest = sums.largest.max(count);
        sums.symbols += u32::from(count != 0);
        *log = linear_log2(count);
        *fraction = *log as u16;
    }
    for fraction in &mut fractions {
        *fraction = curvature(*fraction);
    }
    for (log, fraction) in logs.iter_mut().zip(fractions) {
        *log += u32::from(fraction);
        sums.logs += *log;
    }
    for (&count, log) in counts.iter().zip(logs) {
        sums.weighted_logs += u64::from(count) * u64::from(log);
    }
    sums
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn logarithms_are_close() {
        for value in 1..=1 << 20 {
            let found = f64::from(log2(value)) / f64::from(1 << LOG_FRACTION_BITS);
            assert!(
                (found - f64::from(value).log2()).abs() < 0.0003,
                "log2({value}) is not {found}"
            );
        }
    }

    #[test]
    fn every_kernel_estimates_the_bits_of_a_known_code() {
        let mut frequencies = [0; 256];
        frequencies[..4].copy_from_slice(&[4096, 2048, 1024, 1024]);
        for kernel in Kernel::available() {
            assert_eq!(Entropy::of(kernel, &frequencies).code_bits(), 4096 + 2 * 2048 + 3 * 2048);
        }
    }
}
