//! Where blocks begin: count small pieces, then join neighbours unless a split clearly pays.

use super::{
    MAX_LEN,
    entropy::Entropy,
    histogram::{Counter, SAMPLED_ONE_IN},
    planned::{KindChooser, PlannedBlocks, Priority, Stretch},
};
use crate::{
    huffman::ByteFrequencies,
    kernel::{Kernel, MAX_COUNTED},
    version::Version,
};

/// Blocks begin at multiples of this.
pub(crate) const PIECE: usize = MAX_COUNTED;

/// What a split must save on top of its table, in bits, for the time that another tree takes.
const BLOCK_PRICE: u64 = 64 * 8;
/// The further bits that a split must save for each leaf of the new tree.
const SYMBOL_PRICE: u64 = 12;
/// A smaller block spends about as long on its tree as on its bits, and pays the prices twice.
const DOUBLE_PRICE_BELOW: usize = 128 << 10;
/// The longest block of a few even symbols; see [`is_too_coarse`].
const MAX_COARSE_LEN: u64 = 384 << 10;

/// A group of adjacent pieces that may become a block.
struct Pieces {
    /// The index of its counts among the planner's histograms.
    histogram: usize,
    cost: u64,
    /// The cost of this group and the next as one, if they may be joined.
    joined_cost: Option<u64>,
}

/// Turns bytes into planned blocks, keeping its memory from one call to the next.
pub(crate) struct BlockPlanner {
    chooser: KindChooser,
    counter: Counter,
    histograms: Vec<ByteFrequencies>,
    groups: Vec<Pieces>,
}

impl BlockPlanner {
    pub(crate) fn new(kernel: Kernel, version: Version, priority: Priority) -> Self {
        Self {
            chooser: KindChooser::new(kernel, version, priority),
            counter: Counter::default(),
            histograms: Vec::new(),
            groups: Vec::new(),
        }
    }

    /// Replaces `blocks` by those of `stretches`. Gives up as soon as they are sure to take more
    /// than `limit` bytes.
    pub(crate) fn split_into_blocks<'a>(
        &mut self,
        stretches: impl IntoIterator<Item = Stretch<'a>>,
        limit: Option<usize>,
        blocks: &mut PlannedBlocks,
    ) -> Option<()> {
        let kernel = self.chooser.kernel;
        let exceeds_limit = |len: usize| limit.is_some_and(|limit| len > limit);
        let mut least_bits = 0;
        blocks.clear();
        self.groups.clear();
        for stretch in stretches {
            // Incompressible data comes in long stretches, so most pieces need no test for it.
            let mut may_be_incompressible = true;
            for piece in stretch.bytes.chunks(PIECE) {
                if self.groups.len() == MAX_LEN / PIECE {
                    self.join_groups(stretch, blocks);
                }
                if may_be_incompressible && self.is_incompressible(piece) {
                    self.join_groups(stretch, blocks);
                    blocks.plan_block(&mut self.chooser, stretch, piece.len(), None);
                    continue;
                }
                let frequencies = self.counter.count(kernel, piece);
                // A stretch of one piece has nothing to join.
                if piece.len() == stretch.bytes.len() && !exceeds_limit(piece.len()) {
                    blocks.plan_block(&mut self.chooser, stretch, piece.len(), Some(&frequencies));
                    break;
                }
                let entropy = Entropy::of(kernel, &frequencies);
                // No code beats a piece's own entropy. The margin covers the logarithm's error.
                least_bits += entropy.code_bits().saturating_sub(piece.len() as u64 / 256);
                if exceeds_limit((least_bits / 8) as usize) {
                    return None;
                }
                let cost = block_cost(entropy);
                may_be_incompressible = cost >= 8 * piece.len() as u64;
                self.groups.push(Pieces { histogram: self.groups.len(), cost, joined_cost: None });
                self.histograms.truncate(self.groups.len() - 1);
                self.histograms.push(frequencies);
            }
            self.join_groups(stretch, blocks);
        }
        Some(())
    }

    /// Fills `room` with `blocks`, from the bytes that they were planned for.
    pub(crate) fn write(&mut self, blocks: &PlannedBlocks, sources: &[&[u8]], room: &mut [u8]) {
        blocks.write(&mut self.chooser, sources, room);
    }

    /// Whether a sample of a whole piece is so even that counting the rest would be wasted.
    fn is_incompressible(&mut self, piece: &[u8]) -> bool {
        const BITS: u64 = (8 * PIECE / SAMPLED_ONE_IN) as u64;
        let kernel = self.chooser.kernel;
        piece.len() == PIECE
            && Entropy::of(kernel, &self.counter.sample(kernel, piece)).sampled_code_bits()
                > BITS - BITS / 128
    }

    /// Joins the groups for as long as that pays, and adds them to `blocks`.
    fn join_groups(&mut self, stretch: Stretch<'_>, blocks: &mut PlannedBlocks) {
        for index in 0..self.groups.len() {
            self.price_join(index);
        }
        while let Some((index, gain)) = self.best_join() {
            self.histograms[self.groups[index].histogram] = self.joined_counts(index);
            let next = self.groups.remove(index + 1);
            self.groups[index].cost = self.groups[index].cost + next.cost - gain;
            self.price_join(index);
            if index > 0 {
                self.price_join(index - 1);
            }
        }
        for group in self.groups.drain(..) {
            let frequencies = &self.histograms[group.histogram];
            let len = frequencies.iter().sum::<u32>() as usize;
            blocks.plan_block(&mut self.chooser, stretch, len, Some(frequencies));
        }
    }

    fn joined_counts(&self, index: usize) -> ByteFrequencies {
        let [first, second] =
            [index, index + 1].map(|index| &self.histograms[self.groups[index].histogram]);
        std::array::from_fn(|symbol| first[symbol] + second[symbol])
    }

    fn price_join(&mut self, index: usize) {
        if index + 1 < self.groups.len() {
            let entropy = Entropy::of(self.chooser.kernel, &self.joined_counts(index));
            self.groups[index].joined_cost = (!is_too_coarse(entropy)).then(|| block_cost(entropy));
        }
    }

    /// The group that gains most from joining the next, and the bits that it gains.
    fn best_join(&self) -> Option<(usize, u64)> {
        let gains = self.groups.windows(2).map(|pair| {
            pair[0]
                .joined_cost
                .map_or(0, |joined| (pair[0].cost + pair[1].cost).saturating_sub(joined))
        });
        gains.enumerate().max_by_key(|&(_, gain)| gain).filter(|&(_, gain)| gain > 0)
    }
}

/// About how many bits a block with these frequencies takes, coded or stored, with its price.
fn block_cost(entropy: Entropy) -> u64 {
    let stored = 8 * u64::from(entropy.total);
    let coded = entropy.code_bits() + entropy.header_bits();
    let price = BLOCK_PRICE + SYMBOL_PRICE * u64::from(entropy.symbols);
    if coded + price > stored + BLOCK_PRICE {
        return stored + BLOCK_PRICE;
    }
    coded + if (entropy.total as usize) < DOUBLE_PRICE_BELOW { 2 * price } else { price }
}

/// Whether a block is long and has only a few, about equally common symbols, as DNA has: under 2.5
/// bits a symbol, and none in the majority. The best code then depends on which symbol is rarest,
/// and that drifts while the entropy stays the same. Such trees are quick to build, so it pays to
/// keep their blocks short.
fn is_too_coarse(entropy: Entropy) -> bool {
    let total = u64::from(entropy.total);
    total > MAX_COARSE_LEN
        && 2 * entropy.code_bits() < 5 * total
        && 2 * entropy.largest < entropy.total
}
