//! The encoder: symbols flow down the tree, and each node writes the bits it decides.
//!
//! Every node has a small queue of symbols, which it codes once enough have gathered. So the work
//! stays in the cache, and rare nodes are rarely visited.

use std::mem;

use arrayvec::ArrayVec;

use super::layout::{Layout, MAX_NODES, Node, Role};
use crate::kernel::{Kernel, STEP, Scratch, Step, whole_steps};

/// The most symbols that a node codes at a time.
const BATCH: usize = 32 << 10;
/// The fewest that are worth a visit.
const ENOUGH: usize = 16 << 10;

/// Fills `packed` with the code bits of `bytes`, whose counts gave `layout`.
pub(super) fn pack(
    kernel: Kernel,
    layout: &Layout,
    bytes: &[u8],
    packed: &mut [u8],
    scratch: &mut Scratch,
) {
    if layout.nodes[0].is_leaf() {
        return;
    }
    let room = |node: &Node| whole_steps(node.weight).min(ENOUGH + BATCH) + 2 * STEP;
    let queues = layout.buffers(scratch, room).map(|buffer| Queue { buffer, len: 0, written: 0 });
    let mut on_stack = ArrayVec::<_, MAX_NODES>::new();
    on_stack.extend(queues);
    let mut packer = Packer { kernel, layout, packed, queues: &mut on_stack };

    let ranks = layout.ranks();
    for batch in bytes.chunks(BATCH) {
        kernel.translate(&ranks, batch, packer.queues[0].buffer);
        packer.queues[0].len = batch.len();
        packer.code_if_enough(0);
    }
    // Parents come before their children, so each node has received all its symbols.
    for (index, node) in layout.nodes.iter().enumerate().filter(|(_, node)| !node.is_leaf()) {
        packer.code_rest(index, node);
    }
}

/// A node's progress.
struct Queue<'a> {
    /// The ranks of the symbols that wait here.
    buffer: &'a mut [u8],
    len: usize,
    /// The bytes of the node's run that are complete.
    written: usize,
}

struct Packer<'a, 'b> {
    kernel: Kernel,
    layout: &'a Layout,
    packed: &'a mut [u8],
    queues: &'a mut [Queue<'b>],
}

impl Packer<'_, '_> {
    /// Codes the whole steps that wait at node `index`, if they are worth it.
    fn code_if_enough(&mut self, index: usize) {
        let queue = &mut self.queues[index];
        if queue.len < ENOUGH {
            return;
        }
        let steps = queue.len / STEP;
        queue.len %= STEP;
        let buffer = mem::take(&mut queue.buffer);
        let buffer_steps = buffer.as_chunks_mut().0;
        for batch in buffer_steps[..steps].chunks(BATCH / STEP) {
            self.code(index, batch, 0);
        }
        buffer_steps[0] = buffer_steps[steps];
        self.queues[index].buffer = buffer;
    }

    fn code_rest(&mut self, index: usize, node: &Node) {
        let Queue { buffer, len, .. } = &mut self.queues[index];
        let ranks = &mut mem::take(buffer)[..whole_steps(*len)];
        // The lowest rank is coded as zeros, which is what pads a run.
        ranks[*len..].fill(node.first_rank);
        let filler = ranks.len() - *len;
        self.code(index, ranks.as_chunks().0, filler);
    }

    /// Appends the bits of `ranks` to the run of node `index`. The last `filler` are not passed on.
    fn code(&mut self, index: usize, ranks: &[Step], filler: usize) {
        let node = &self.layout.nodes[index];
        let step_len = node.bits_per_symbol() * STEP / 8;
        let unwritten = &mut self.packed[node.run.start + self.queues[index].written..node.run.end];
        let len = ranks.len() * step_len;
        self.queues[index].written += len;

        let mut code_into = |ranks: &[Step], bits: &mut [u8]| match node.role {
            Role::Group { width } => self.kernel.pack(ranks, node.first_rank, width, bits),
            Role::Fork { left } => {
                let children =
                    self.layout.nodes[left..].first_chunk().expect("forks have children");
                partition(self.kernel, ranks, bits, children, &mut self.queues[left..]);
            }
        };
        // Kernels write a little too far, which the end of a run has no room for.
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
            self.queues[left].len = self.queues[left].len.saturating_sub(filler);
            self.code_if_enough(left);
            self.code_if_enough(left + 1);
        }
    }
}

/// Hands `ranks` on to two children. A leaf has nothing to code, so its queue stays empty.
fn partition(
    kernel: Kernel,
    ranks: &[Step],
    mask: &mut [u8],
    [left, right]: &[Node; 2],
    queues: &mut [Queue<'_>],
) {
    let [lower, upper, ..] = queues else { unreachable!("every node has a queue") };
    let lower_room = (!left.is_leaf()).then(|| &mut lower.buffer[lower.len..]);
    let ones =
        kernel.partition(ranks, right.first_rank, mask, lower_room, &mut upper.buffer[upper.len..]);
    lower.len += if left.is_leaf() { 0 } else { ranks.len() * STEP - ones };
    upper.len += if right.is_leaf() { 0 } else { ones };
}
