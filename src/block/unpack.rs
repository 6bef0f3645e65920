//! The decoder: groups look their symbols up, and each fork merges its children's by its bits.
//!
//! Every node has a small buffer of decoded symbols, which it refills when its parent has used
//! them up. So the work stays in the cache, and rare nodes are rarely visited.

use std::mem;

use arrayvec::ArrayVec;

use super::code_table::{MAX_NODES, Node, PackedCodeTable, Role};
use crate::{
    buffer::Scratch,
    error::Damage,
    kernel::{Kernel, Lower, STEP, Simd, Step, dispatch, whole_steps},
};

/// The most symbols that a node decodes at a time.
const UNPACK_BATCH: usize = 64 << 10;

/// Fills `bytes` with the symbols that `packed` holds under `code_table`.
pub(super) fn unpack(
    kernel: Kernel,
    code_table: &PackedCodeTable,
    packed: &[u8],
    bytes: &mut [u8],
    scratch: &mut Scratch,
) -> Result<(), Damage> {
    let has_padding_set = |node: &Node| packed[node.bits.end - 1] & node.padding_mask() != 0;
    if code_table.nodes.iter().filter(|node| !node.is_leaf()).any(has_padding_set) {
        return Err(Damage::Padding);
    }
    let room = |node: &Node| whole_steps(node.weight).min(UNPACK_BATCH) + 2 * STEP;
    let outputs = code_table
        .buffers(scratch, room)
        .map(|buffer| NodeOutput { buffer, ..NodeOutput::default() });
    let mut on_stack = ArrayVec::<_, MAX_NODES>::new();
    on_stack.extend(outputs);
    let mut unpacker = Unpacker { kernel, code_table, packed, outputs: &mut on_stack };

    let (steps, tail) = bytes.as_chunks_mut();
    unpacker.decode(0, steps)?;
    if !tail.is_empty() {
        let mut last_step = [[0; STEP]];
        unpacker.decode(0, &mut last_step)?;
        tail.copy_from_slice(&last_step[0][..tail.len()]);
    }
    Ok(())
}

/// The symbols on their way out of a node.
#[derive(Default)]
struct NodeOutput<'a> {
    /// A step for the symbols left over from the last batch, a batch, and a spare step.
    buffer: &'a mut [u8],
    /// The symbols that the parent has yet to take.
    start: usize,
    end: usize,
    steps_decoded: usize,
    /// How many ones a fork has met.
    ones: usize,
}

impl NodeOutput<'_> {
    fn waiting(&self) -> &[u8] {
        &self.buffer[self.start..self.end]
    }
}

struct Unpacker<'a, 'b> {
    kernel: Kernel,
    code_table: &'a PackedCodeTable,
    packed: &'a [u8],
    outputs: &'a mut [NodeOutput<'b>],
}

impl Unpacker<'_, '_> {
    /// Fills `target` with the next symbols of node `index`. A node's last step may have a surplus.
    fn decode(&mut self, index: usize, target: &mut [Step]) -> Result<(), Damage> {
        let node = &self.code_table.nodes[index];
        let step_len = node.bits_per_symbol() * STEP / 8;
        let bits = &self.packed[node.bits.start + self.outputs[index].steps_decoded * step_len..];
        self.outputs[index].steps_decoded += target.len();

        // Kernels read up to a step too far, so the end of the payload goes through a padded copy.
        let in_place =
            bits.len().saturating_sub(STEP).checked_div(step_len).unwrap_or(target.len());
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
        let node = &self.code_table.nodes[index];
        let symbols = self.code_table.symbols(node);
        match node.role {
            Role::Group { width: 0 } => target.as_flattened_mut().fill(symbols[0]),
            Role::Group { width: 8 } => target.copy_from_slice(&bits.as_chunks().0[..target.len()]),
            Role::Group { width } => {
                dispatch!(self.kernel, |simd| simd.unpack(bits, width, symbols, target))
            }
            Role::Fork { left } => {
                let mut done = 0;
                while done < target.len() {
                    let (steps, ones) = self.merge(left, &bits[done * 8..], &mut target[done..])?;
                    self.outputs[index].ones += ones;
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
        let left_node = &self.code_table.nodes[left];
        let lower = if left_node.is_leaf() {
            Lower::Leaf(self.code_table.symbols(left_node)[0])
        } else {
            self.refill(left)?;
            Lower::Symbols(self.outputs[left].waiting())
        };
        let (mask, upper) = (&mask.as_chunks().0[..target.len()], self.outputs[left + 1].waiting());
        let (steps, ones) = dispatch!(self.kernel, |simd| simd.merge(mask, lower, upper, target));
        self.outputs[left].start += steps * STEP - ones;
        self.outputs[left + 1].start += ones;
        Ok((steps, ones))
    }

    /// Makes sure that at least a step of node `index` is waiting.
    fn refill(&mut self, index: usize) -> Result<(), Damage> {
        let output = &mut self.outputs[index];
        let left_over = output.end - output.start;
        if left_over >= STEP {
            return Ok(());
        }
        let steps_left = self.code_table.nodes[index].weight.div_ceil(STEP) - output.steps_decoded;
        if steps_left == 0 {
            return Err(Damage::CodeBits);
        }
        let steps = steps_left.min(UNPACK_BATCH / STEP);
        let buffer = mem::take(&mut output.buffer);
        let buffer_steps = buffer.as_chunks_mut().0;
        buffer_steps[0] = buffer_steps[(output.end / STEP).saturating_sub(1)];
        output.start = STEP - left_over;
        // The spare step lets the parent take the very last symbols.
        output.end = (1 + steps + usize::from(steps == steps_left)) * STEP;
        self.decode(index, &mut buffer_steps[1..=steps])?;
        self.outputs[index].buffer = buffer;
        Ok(())
    }

    /// A fork's ones must add up to its right child's weight.
    fn check_if_complete(&self, index: usize) -> Result<(), Damage> {
        let (node, output) = (&self.code_table.nodes[index], &self.outputs[index]);
        let Role::Fork { left } = node.role else { return Ok(()) };
        if output.steps_decoded * STEP < node.weight {
            return Ok(());
        }
        // The last mask word reaches into the next node's bits.
        let surplus = self.packed[node.bits.end..].iter().take(node.bits.len().wrapping_neg() % 8);
        let surplus_ones: u32 = surplus.map(|byte| byte.count_ones()).sum();
        let expected = self.code_table.nodes[left + 1].weight + surplus_ones as usize;
        if output.ones == expected { Ok(()) } else { Err(Damage::CodeBits) }
    }
}
