//! The encoder: symbols flow down the tree, and each node writes the bits it decides.
//!
//! Every node has a small buffer of symbols, which it codes once enough have gathered. So the work
//! stays in the cache, and rare nodes are rarely visited.

use std::mem;

use arrayvec::ArrayVec;

use super::code_table::{MAX_NODES, Node, PackedCodeTable, Role};
use crate::{
    buffer::Scratch,
    kernel::{Kernel, STEP, Simd, Step, dispatch, whole_steps},
};

/// The most symbols that a node codes at a time.
const PACK_BATCH: usize = 32 << 10;
/// A node waits until it has this many symbols.
const MIN_PACKED: usize = 16 << 10;

/// Fills `packed` with the code bits of `bytes`, whose frequencies gave `code_table`.
pub(super) fn pack(
    kernel: Kernel,
    code_table: &PackedCodeTable,
    bytes: &[u8],
    packed: &mut [u8],
    scratch: &mut Scratch,
) {
    if code_table.nodes[0].is_leaf() {
        return;
    }
    let room = |node: &Node| whole_steps(node.weight).min(MIN_PACKED + PACK_BATCH) + 2 * STEP;
    let inputs =
        code_table.buffers(scratch, room).map(|buffer| NodeInput { buffer, len: 0, written: 0 });
    let mut on_stack = ArrayVec::<_, MAX_NODES>::new();
    on_stack.extend(inputs);
    let mut packer = Packer { kernel, code_table, packed, inputs: &mut on_stack };

    let ranks = code_table.ranks();
    for batch in bytes.chunks(PACK_BATCH) {
        translate(kernel, &ranks, batch, packer.inputs[0].buffer);
        packer.inputs[0].len = batch.len();
        packer.code_if_enough(0);
    }
    // Parents come before their children, so each node has received all its symbols.
    for (index, node) in code_table.nodes.iter().enumerate().filter(|(_, node)| !node.is_leaf()) {
        packer.code_rest(index, node);
    }
}

/// Looks up the rank of each of `bytes`, of any length.
fn translate(kernel: Kernel, ranks: &[u8; 256], bytes: &[u8], target: &mut [u8]) {
    let (steps, tail) = bytes.as_chunks();
    let (target, last) = target.as_chunks_mut().0.split_at_mut(steps.len());
    let mut padded = [0; STEP];
    padded[..tail.len()].copy_from_slice(tail);
    dispatch!(kernel, |simd| {
        simd.translate(ranks, steps, target);
        simd.translate(ranks, &[padded], last);
    });
}

/// The symbols on their way into a node.
struct NodeInput<'a> {
    /// The ranks of the symbols that wait here.
    buffer: &'a mut [u8],
    len: usize,
    /// The bytes of the node's bits that are complete.
    written: usize,
}

struct Packer<'a, 'b> {
    kernel: Kernel,
    code_table: &'a PackedCodeTable,
    packed: &'a mut [u8],
    inputs: &'a mut [NodeInput<'b>],
}

impl Packer<'_, '_> {
    /// Codes the whole steps that wait at node `index`, if they are worth it.
    fn code_if_enough(&mut self, index: usize) {
        let input = &mut self.inputs[index];
        if input.len < MIN_PACKED {
            return;
        }
        let steps = input.len / STEP;
        input.len %= STEP;
        let buffer = mem::take(&mut input.buffer);
        let buffer_steps = buffer.as_chunks_mut().0;
        for batch in buffer_steps[..steps].chunks(PACK_BATCH / STEP) {
            self.code(index, batch, 0);
        }
        buffer_steps[0] = buffer_steps[steps];
        self.inputs[index].buffer = buffer;
    }

    fn code_rest(&mut self, index: usize, node: &Node) {
        let NodeInput { buffer, len, .. } = &mut self.inputs[index];
        let ranks = &mut mem::take(buffer)[..whole_steps(*len)];
        // The lowest rank is coded as zeros, which is what pads a node's bits.
        ranks[*len..].fill(node.first_rank);
        let filler = ranks.len() - *len;
        self.code(index, ranks.as_chunks().0, filler);
    }

    /// Appends the bits of `ranks` to those of node `index`. The last `filler` are not passed on.
    fn code(&mut self, index: usize, ranks: &[Step], filler: usize) {
        let node = &self.code_table.nodes[index];
        let step_len = node.bits_per_symbol() * STEP / 8;
        let unwritten =
            &mut self.packed[node.bits.start + self.inputs[index].written..node.bits.end];
        let len = ranks.len() * step_len;
        self.inputs[index].written += len;

        let mut code_into = |ranks: &[Step], bits: &mut [u8]| match node.role {
            // A group of all 256 symbols: each is its own rank and index.
            Role::Group { width: 8 } => {
                bits.as_chunks_mut().0[..ranks.len()].copy_from_slice(ranks)
            }
            Role::Group { width } => {
                dispatch!(self.kernel, |simd| simd.pack(ranks, node.first_rank, width, bits))
            }
            Role::Fork { left } => {
                let children =
                    self.code_table.nodes[left..].first_chunk().expect("forks have children");
                partition(self.kernel, ranks, bits, children, &mut self.inputs[left..]);
            }
        };
        // Kernels write up to a step too far, so the end of a node's bits goes through a padded
        // copy.
        let in_place = unwritten.len().saturating_sub(STEP) / step_len;
        let (body, tail) = ranks.split_at(in_place.min(ranks.len()));
        code_into(body, unwritten);
        if !tail.is_empty() {
            let mut padded = [0; 4 * STEP];
            code_into(tail, &mut padded);
            let rest = &mut unwritten[body.len() * step_len..];
            rest.copy_from_slice(&padded[..rest.len()]);
        }

        if let Role::Fork { left } = node.role {
            self.inputs[left].len = self.inputs[left].len.saturating_sub(filler);
            self.code_if_enough(left);
            self.code_if_enough(left + 1);
        }
    }
}

/// Hands `ranks` on to two children. A leaf has nothing to code, so its input stays empty.
fn partition(
    kernel: Kernel,
    ranks: &[Step],
    mask: &mut [u8],
    [left, right]: &[Node; 2],
    inputs: &mut [NodeInput<'_>],
) {
    let [lower, upper, ..] = inputs else { unreachable!("every node has an input") };
    let lower_room = (!left.is_leaf()).then(|| &mut lower.buffer[lower.len..]);
    let upper_room = &mut upper.buffer[upper.len..];
    let mask = &mut mask.as_chunks_mut().0[..ranks.len()];
    let threshold = right.first_rank;
    let ones =
        dispatch!(kernel, |simd| simd.partition(ranks, threshold, mask, lower_room, upper_room));
    lower.len += if left.is_leaf() { 0 } else { ranks.len() * STEP - ones };
    upper.len += if right.is_leaf() { 0 } else { ones };
}
