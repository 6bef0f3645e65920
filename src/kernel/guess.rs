//! The common values of one piece, as a guess for the next.

use super::entropy::Counts;

/// The most values that a kernel is told to expect.
pub(super) const MAX_COMMON: usize = 32;

/// The values that probably make up most of the next piece. A wrong guess costs only time.
#[derive(Default)]
pub(super) struct Guess {
    /// The commonest first.
    pub values: Vec<u8>,
    /// For each value, the share in 256ths that it and those before it had.
    pub shares: Vec<u32>,
}

impl Guess {
    pub(super) fn update(&mut self, counts: &Counts, total: usize) {
        let total = total.max(1) as u32;
        // Count above value, so that they sort together.
        let (mut common, mut len) = ([0; 256], 0);
        for (value, &count) in counts.iter().enumerate() {
            common[len % 256] = count << 8 | value as u32;
            len += usize::from(count > total / 128);
        }
        common[..len].sort_unstable_by(|a, b| b.cmp(a));
        self.values.clear();
        self.shares.clear();
        let mut covered = 0;
        for &entry in &common[..len.min(MAX_COMMON)] {
            covered += entry >> 8;
            self.values.push(entry as u8);
            self.shares.push(covered * 256 / total);
        }
    }

    /// The values worth counting apart, `at_once` at a time. Prices are in 256ths of what counting
    /// the plain way costs: one for setting the other bytes aside, and one for each round.
    pub(super) fn worth(&self, at_once: usize, base_price: u32, round_price: u32) -> &[u8] {
        let (mut best_len, mut best_gain) = (0, 0);
        for (round, shares) in (1..).zip(self.shares.chunks(at_once)) {
            let gain = shares[shares.len() - 1].saturating_sub(base_price + round * round_price);
            if gain > best_gain {
                (best_len, best_gain) = (round as usize * at_once, gain);
            }
        }
        &self.values[..best_len.min(self.values.len())]
    }
}
