//! Marking a given code: its total bits beside those of a Huffman code for the same weights.

mod pairing;
mod reason;

use anyhow::Result;

pub(super) use reason::{Group, Reason};

use super::{explanation::Explanation, picture::Picture};
use crate::cli::table::{Amount, Entry};

/// Symbols have the numbers that they have in `optimum`.
pub(super) struct Marking<'a> {
    pub optimum: &'a Explanation,
    /// The given code's tree, with weights.
    pub picture: Picture,
    pub total_bits: Amount,
    /// `None` for an optimal code.
    pub reason: Option<Reason>,
}

impl<'a> Marking<'a> {
    /// `source` names where the weights came from.
    pub(super) fn new(
        optimum: &'a Explanation,
        given: Vec<Entry<String>>,
        source: &str,
    ) -> Result<Self> {
        let given = pairing::in_order_of(&optimum.alphabet.symbols, given, source)?;
        let mut picture = Picture::of_codes(&given);
        let mut weights = vec![0; picture.nodes.len()];
        // The leaves come first, and after them each parent is before its children.
        for index in (0..given.len()).chain((given.len()..weights.len()).rev()) {
            let node = &mut picture.nodes[index];
            weights[index] = match node.is_leaf() {
                true => optimum.node(index).weight(),
                false => node.edges().map(|(_, child)| weights[child]).sum(),
            };
            node.weight = optimum.alphabet.amount(weights[index]).to_string();
        }
        // A symbol takes one bit for each node above its leaf.
        let bits: u128 = weights[given.len()..].iter().map(|&weight| u128::from(weight)).sum();
        let is_optimal = bits == optimum.total_bits().units;
        let reason = if is_optimal { None } else { reason::find(&picture, &weights) };
        Ok(Self { optimum, picture, total_bits: optimum.alphabet.amount(bits), reason })
    }

    pub(super) fn excess_bits(&self) -> Amount {
        self.optimum.alphabet.amount(self.total_bits.units - self.optimum.total_bits().units)
    }

    pub(super) fn is_optimal(&self) -> bool {
        self.excess_bits().units == 0
    }

    /// The reason as a sentence.
    pub(super) fn describe(&self, reason: &Reason) -> String {
        let name = |group: &Group| {
            const MOST_SHOWN: usize = 8;
            let shown = group.symbols.iter().take(MOST_SHOWN);
            let labels: Vec<_> = shown.map(|&symbol| &*self.optimum.labels[symbol]).collect();
            let weight = self.optimum.alphabet.amount(group.weight);
            match group.symbols.len() {
                1 => format!("{} (weight {weight})", labels[0]),
                ..=MOST_SHOWN => format!("the branch of {} (weight {weight})", labels.join(" ")),
                _ => format!("the branch of {} ... (weight {weight})", labels.join(" ")),
            }
        };
        let code = |group: &Group| &self.picture.nodes[group.symbols[0]].code;
        match reason {
            Reason::UnusedBranch { unused, used } => format!(
                "no code begins with {unused}, so each code that begins with {used} could be a bit shorter"
            ),
            Reason::HeavierSymbol { heavier, lighter } => format!(
                "{} is heavier than {} but has a longer code, {} against {}; swapping them saves bits",
                name(heavier),
                name(lighter),
                code(heavier),
                code(lighter)
            ),
            Reason::HeavierBranch { heavier, lighter } => format!(
                "when the nodes of each depth are paired lightest first, which changes no code's \
                 length, {} is at depth {}, below {} at depth {}; swapping them saves bits",
                name(heavier),
                heavier.depth,
                name(lighter),
                lighter.depth
            ),
        }
    }
}
