//! "Shared blocks": codes from a table outside the file.

use super::Refusal::{self, Invalid, NoTable};
use super::bits::{Reader, crc32};
use super::require;
use super::tree::{Tree, Weights, build_tree, paths};

pub fn usable_table(pairs: &[(u8, u64)]) -> Option<Weights> {
    let weights: Weights = pairs.iter().copied().collect();
    let sum = weights.values().try_fold(0u64, |sum, &weight| sum.checked_add(weight));
    let distinct = weights.len() == pairs.len();
    let no_zeros = weights.values().all(|&weight| weight >= 1);
    (!weights.is_empty() && distinct && no_zeros && sum.is_some()).then_some(weights)
}

fn fingerprint_of(tree: &Tree) -> u64 {
    let mut listing = Vec::new();
    for (symbol, path) in paths(tree) {
        let code = if path.is_empty() { "0" } else { &path };
        listing.push(symbol);
        listing.extend(code.bytes());
        listing.push(0x0A);
    }
    crc32(&listing)
}

pub fn read_shared_payload(
    body: &mut Reader,
    length: u64,
    fingerprint: u64,
    table: Option<&Weights>,
) -> Result<Vec<u8>, Refusal> {
    let tree = build_tree(table.ok_or(NoTable)?);
    require(fingerprint_of(&tree) == fingerprint, NoTable)?;
    let bytes = (0..length).map(|_| read_code(body, &tree)).collect::<Result<_, _>>()?;
    body.padding()?;
    // The payload is all the rest of the body, even if later lanes still lack their blocks.
    require(body.is_at_end(), Invalid("bytes are left after a shared block"))?;
    Ok(bytes)
}

fn read_code(body: &mut Reader, mut tree: &Tree) -> Result<u8, Refusal> {
    if let Tree::Leaf(_) = tree {
        require(body.bit()? == 0, Invalid("a lone symbol's code is 1"))?;
    }
    loop {
        match tree {
            Tree::Leaf(symbol) => return Ok(*symbol),
            Tree::Joined(children) => tree = &children[usize::from(body.bit()?)],
        }
    }
}
