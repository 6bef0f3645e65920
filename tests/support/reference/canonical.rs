//! "Canonical codes": from a list of symbols with counts to the codes of a short block.

use std::collections::BTreeMap;

use super::Refusal::{self, Invalid};
use super::bits::Reader;
use super::require;
use super::tree::{Weights, build_tree, paths};

/// Distinct symbols with their counts.
pub type List = Vec<(u8, u64)>;

/// The symbol for each depth and code.
pub type Codes = BTreeMap<(usize, u32), u8>;

pub fn canonical_codes(list: &List) -> Result<Codes, Refusal> {
    require(list.len() >= 2, Invalid("a list has fewer than two symbols"))?;
    // Each leaf is named by its place in the list, so that the earlier one wins a tie.
    let weights: Weights = (0..=255).zip(list).map(|(place, &(_, count))| (place, count)).collect();
    let mut depths_and_places: Vec<_> =
        paths(&build_tree(&weights)).into_iter().map(|(place, path)| (path.len(), place)).collect();
    depths_and_places.sort();

    let mut codes = Codes::new();
    for (depth, place) in depths_and_places {
        require(depth <= 12, Invalid("a depth is above 12"))?;
        let code = match codes.keys().last() {
            None => 0,
            Some((depth_before, code_before)) => (code_before + 1) << (depth - depth_before),
        };
        codes.insert((depth, code), list[usize::from(place)].0);
    }
    Ok(codes)
}

pub fn read_symbol(bits: &mut Reader, codes: &Codes) -> Result<u8, Refusal> {
    let mut depth = 0;
    let mut code = 0;
    // Every way down the tree ends at a leaf.
    loop {
        (depth, code) = (depth + 1, 2 * code + u32::from(bits.bit()?));
        if let Some(&symbol) = codes.get(&(depth, code)) {
            return Ok(symbol);
        }
    }
}
