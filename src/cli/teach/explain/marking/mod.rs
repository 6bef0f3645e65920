//! Marking a given code: its total bits beside those of a Huffman code for the same weights.

mod reason;

use std::collections::HashMap;

use anyhow::{Result, bail};

pub(super) use reason::{Group, Reason};

use crate::cli::{
    table::{Entry, character_named},
    teach::code_tree::{CodeTree, Node},
    terminal::escape,
};

/// The two trees have the same leaves in the same order, with the same weights.
pub(super) struct Marking {
    pub given: CodeTree,
    pub optimum: CodeTree,
    /// `None` for an optimal code.
    pub reason: Option<Reason>,
}

impl Marking {
    /// `source` names where the weights came from.
    pub(super) fn new(optimum: CodeTree, codes: Vec<Entry<String>>, source: &str) -> Result<Self> {
        let mut given = CodeTree::of_codes(in_order_of(optimum.leaves(), codes, source)?);
        let mut weights: Vec<_> = optimum.leaves().iter().map(|leaf| leaf.weight).collect();
        weights.resize(given.nodes.len(), 0);
        // Going backwards reaches the children before their parent.
        for index in (given.leaves().len()..given.nodes.len()).rev() {
            weights[index] = given.nodes[index].edges().map(|(_, child)| weights[child]).sum();
        }
        given.set_weights(weights, optimum.unit);
        let is_optimal = given.total_bits().units == optimum.total_bits().units;
        let reason = if is_optimal { None } else { Reason::find(&given) };
        Ok(Self { given, optimum, reason })
    }
}

/// The code of each of `leaves`. A symbol that only one side has is an error.
fn in_order_of(
    leaves: &[Node],
    codes: Vec<Entry<String>>,
    source: &str,
) -> Result<Vec<Entry<String>>> {
    let position = |symbol: &[u8]| leaves.binary_search_by_key(&symbol, |leaf| &leaf.symbol).ok();
    let by_meaning: HashMap<_, _> =
        leaves.iter().map(|leaf| meaning(&leaf.symbol)).zip(0..).collect();
    let mut paired: Vec<Option<Entry<String>>> = leaves.iter().map(|_| None).collect();
    for Entry { symbol, value, line } in codes {
        let shown = escape::symbol(&symbol);
        // An exact spelling is preferred, since a table of words may have both "space" and "SP".
        let Some(index) = position(&symbol).or_else(|| by_meaning.get(&meaning(&symbol)).copied())
        else {
            let was_split =
                !symbol.is_ascii() && symbol.iter().all(|&byte| position(&[byte]).is_some());
            let advice = if was_split { "; without --chars, bytes are counted" } else { "" };
            bail!("line {line}: '{shown}' has a code, but no weight above 0 in {source}{advice}");
        };
        let entry = Entry { symbol: leaves[index].symbol.clone(), value, line };
        if let Some(other) = paired[index].replace(entry) {
            bail!("line {line}: '{shown}' is the same symbol as that of line {}", other.line);
        }
    }
    if let Some(index) = paired.iter().position(Option::is_none) {
        let symbol = &leaves[index].symbol[..];
        let advice = match symbol {
            b"\n" | b"\r" => "; if it is only the final newline, use printf or --text",
            _ => "",
        };
        bail!("there is no code for '{}', which is in {source}{advice}", escape::symbol(symbol));
    }
    Ok(paired.into_iter().flatten().collect())
}

/// The character that a name such as `SP` stands for, or else the symbol itself.
fn meaning(symbol: &[u8]) -> Vec<u8> {
    let named = str::from_utf8(symbol).ok().and_then(character_named);
    named.map_or_else(|| symbol.into(), |character| character.to_string().into())
}
