//! Step five: write each symbol's code, and read the symbols back by walking the tree.

use bitvec::{order::Lsb0, view::BitView};

use super::{
    code_table::{Code, CodeTable},
    tree::{Node, Tree},
};
use crate::error::Damage;

/// Fills `packed` with the codes of `bytes`, one after another, and zeros after them.
pub(crate) fn encode(codes: &CodeTable, bytes: &[u8], packed: &mut [u8]) {
    packed.fill(0);
    let bits = bytes.iter().filter_map(|&byte| codes.code(byte.into())).flat_map(Code::bits);
    for (mut slot, bit) in packed.view_bits_mut::<Lsb0>().iter_mut().zip(bits) {
        *slot = bit;
    }
}

/// Fills `bytes` by walking from the root to a leaf, again and again.
pub(crate) fn decode(tree: &Tree, packed: &[u8], bytes: &mut [u8]) -> Result<(), Damage> {
    let nodes = tree.nodes();
    let mut bits = packed.view_bits::<Lsb0>().iter().by_vals();
    for byte in bytes {
        // A single symbol is the root, but still has the code 0.
        if nodes.len() == 1 && bits.next() != Some(false) {
            return Err(Damage::CodeBits);
        }
        let mut index = nodes.len() - 1;
        *byte = loop {
            match nodes[index] {
                Node::Leaf { symbol, .. } => break symbol as u8,
                Node::Joined { children, .. } => {
                    index = children[usize::from(bits.next().ok_or(Damage::CodeBits)?)];
                }
            }
        };
    }
    match bits.len() as u64 / 8 {
        0 if bits.any(|bit| bit) => Err(Damage::Padding),
        0 => Ok(()),
        count => Err(Damage::UnusedBytes { count }),
    }
}
