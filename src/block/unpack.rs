//! The decoder: groups look their symbols up, and each fork merges its children's by its bits.
//!
//! Every node has a small queue of decoded symbols, which it refills when its parent has used
//! them up. So the work stays in the cache, and rare nodes are rarely visited.

use std::mem;

use arrayvec::ArrayVec;

use super::layout::{Layout, MAX_NODES, Node, Role};
use crate::{
    error::Damage,
    kernel::{Kernel, Lower, STEP, Scratch, Step, whole_steps},
};

/// The most symbols that a node decodes at a time.
const BATCH: usize = 64 << 10;

/// Fills `bytes` with the symbols that `packed` holds under `layout`.
pub(super) fn unpack(
    kernel: Kernel,
    layout: &Layout,
    packed: &[u8],
    bytes: &mut [u8],
    scratch: &mut Scratch,
) -> Result<(), Damage> {
    let has_padding_set = |node: &Node| packed[node.run.end - 1] & node.padding_mask() != 0;
    if layout.nodes.iter().filter(|node| !node.is_leaf()).any(has_padding_set) {
        return Err(Damage::Padding);
    }
    let room = |node: &Node| whole_steps(node.weight).min(BATCH) + 2 * STEP;
    let queues = layout.buffers(scratch, room).map(|buffer| Queue { buffer, ..Queue::default() });
    let mut on_stack = ArrayVec::<_, MAX_NODES>::new();
    on_stack.extend(queues);
    let mut unpacker = Unpacker { kernel, layout, packed, queues: &mut on_stack };

    let (steps, tail) = bytes.as_chunks_mut();
    unpacker.decode(0, steps)?;
    if !tail.is_empty() {
        let mut last_step = [[0; STEP]];
        unpacker.decode(0, &mut last_step)?;
        tail.copy_from_slice(&last_step[0][..tail.len()]);
    }
    Ok(())
}

/// A node's progress.
#[derive(Default)]
struct Queue<'a> {
    /// A step for the symbols left over from the last batch, a batch, and a spare step.
    buffer: &'a mut [u8],
    /// The symbols that the parent has yet to take.
    start: usize,
    end: usize,
    steps_decoded: usize,
    /// How many ones a fork has met.
    ones: usize,
}

impl Queue<'_> {
    fn waiting(&self) -> &[u8] {
        &self.buffer[self.start..self.end]
    }
}

struct Unpacker<'a, 'b> {
    kernel: Kernel,
    layout: &'a Layout,
    packed: &'a [u8],
    queues: &'a mut [Queue<'b>],
}

impl Unpacker<'_, '_> {
    /// Fills `target` with the next symbols of node `index`. A node's last step may have a surplus.
    fn decode(&mut self, index: usize, target: &mut [Step]) -> Result<(), Damage> {
        let node = &self.layout.nodes[index];
        let step_len = node.bits_per_symbol() * STEP / 8;
        let bits = &self.packed[node.run.start + self.queues[index].steps_decoded * step_len..];
        self.queues[index].steps_decoded += target.len();

        // Kernels read a little too far, which the end of the payload has no room for.
        let in_place = bits.len().saturating_sub(STEP).checked_div(step_len).unwrap_or(usize::MAX);
        let (body, tail) = target.split_at_mut(in_place.min(target.len()));
        self.decode_from(index, bits, body)?;
        if !tail.is_empty() {
            let rest = &bits[body.len() * step_len..];
            let mut padded = [0; 4 * STEP];
            padded[..rest.len()].copy_from_slice(rest);
            self.decode_from(index, &padded, tail)?;
        }
        self.check_if_complete(index)
    }

    fn decode_from(
        &mut self,
        index: usize,
        bits: &[u8],
        target: &mut [Step],
    ) -> Result<(), Damage> {
        let node = &self.layout.nodes[index];
        match node.role {
            Role::Group { width } => {
                self.kernel.unpack(bits, width, self.layout.symbols(node), target);
            }
            Role::Fork { left } => {
                let mut done = 0;
                while done < target.len() {
                    let (steps, ones) = self.merge(left, &bits[done * 8..], &mut target[done..])?;
                    self.queues[index].ones += ones;
                    done += steps;
                }
            }
        }
        Ok(())
    }

    /// Merges node `left` and its sibling until one runs low. Returns the steps done and the ones.
    fn merge(
        &mut self,
        left: usize,
        mask: &[u8],
        target: &mut [Step],
    ) -> Result<(usize, usize), Damage> {
        self.refill(left + 1)?;
        let left_node = &self.layout.nodes[left];
        let lower = if left_node.is_leaf() {
            Lower::Leaf(self.layout.symbols(left_node)[0])
        } else {
            self.refill(left)?;
            Lower::Symbols(self.queues[left].waiting())
        };
        let (steps, ones) = self.kernel.merge(mask, lower, self.queues[left + 1].waiting(), target);
        self.queues[left].start += steps * STEP - ones;
        self.queues[left + 1].start += ones;
        Ok((steps, ones))
    }

    /// Sees to it that at least a step of node `index` is waiting.
    fn refill(&mut self, index: usize) -> Result<(), Damage> {
        let queue = &mut self.queues[index];
        let left_over = queue.end - queue.start;
        if left_over >= STEP {
            return Ok(());
        }
        let steps_left = self.layout.nodes[index].weight.div_ceil(STEP) - queue.steps_decoded;
        if steps_left == 0 {
            return Err(Damage::CodeBits);
        }
        let steps = steps_left.min(BATCH / STEP);
        let buffer = mem::take(&mut queue.buffer);
        let buffer_steps = buffer.as_chunks_mut().0;
        buffer_steps[0] = buffer_steps[(queue.end / STEP).saturating_sub(1)];
        queue.start = STEP - left_over;
        // The spare step lets the parent take the very last symbols.
        queue.end = (1 + steps + usize::from(steps == steps_left)) * STEP;
        self.decode(index, &mut buffer_steps[1..=steps])?;
        self.queues[index].buffer = buffer;
        Ok(())
    }

    /// A fork's ones must add up to its right child's weight.
    fn check_if_complete(&self, index: usize) -> Result<(), Damage> {
        let (node, queue) = (&self.layout.nodes[index], &self.queues[index]);
        let Role::Fork { left } = node.role else { return Ok(()) };
        if queue.steps_decoded * STEP < node.weight {
            return Ok(());
        }
        // The last mask word reaches into the next run.
        let surplus = self.packed[node.run.end..].iter().take(node.run.len().wrapping_neg() % 8);
        let surplus_ones: u32 = surplus.map(|byte| byte.count_ones()).sum();
        let expected = self.layout.nodes[left + 1].weight + surplus_ones as usize;
        if queue.ones == expected { Ok(()) } else { Err(Damage::CodeBits) }
    }
}
