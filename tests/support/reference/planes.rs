//! "Planes": the shape byte, and undoing the split and the filter.

use super::Refusal::{self, Unknown};
use super::bits::Reader;
use super::require;

pub struct Shape {
    /// The bytes in a number: 1, 2, 4 or 8.
    width: usize,
    phase: usize,
    filter: Filter,
}

enum Filter {
    None,
    Rotate,
    Delta { stride: usize },
}

pub fn read_shape(file: &mut Reader) -> Result<Shape, Refusal> {
    let width = 1 << file.number(2)?;
    let phase = file.number(3)? as usize;
    require(phase < width, Unknown("phase"))?;
    let filter = match file.number(3)? as usize {
        0 => Filter::None,
        1 => Filter::Rotate,
        value @ 2..=5 => Filter::Delta { stride: value - 1 },
        _ => return Err(Unknown("filter")),
    };
    Ok(Shape { width, phase, filter })
}

pub fn undo_split(joined_planes: &[u8], shape: &Shape) -> Vec<u8> {
    let planes = match shape.filter {
        Filter::Delta { stride } if matches!(shape.width * stride, 2 | 4 | 8) => {
            shape.width * stride
        }
        _ => shape.width,
    };
    let offsets = (0..planes).flat_map(|plane| (plane..joined_planes.len()).step_by(planes));
    let mut bytes = vec![0; joined_planes.len()];
    for (offset, &byte) in offsets.zip(joined_planes) {
        bytes[offset] = byte;
    }
    bytes
}

/// Works in 64 bits and writes back only the low bytes, which is arithmetic modulo 2^n.
pub fn undo_filter(bytes: &mut [u8], shape: &Shape) {
    let after_phase = bytes.get_mut(shape.phase..).unwrap_or_default();
    let mut originals: Vec<u64> = Vec::new();
    for number in after_phase.chunks_exact_mut(shape.width) {
        let replacement = number.iter().rev().fold(0, |high, &byte| (high << 8) | u64::from(byte));
        let half = replacement >> 1;
        let lowest_bit = replacement & 1;
        let original = match shape.filter {
            Filter::None => replacement,
            Filter::Rotate => half | (lowest_bit << (8 * shape.width - 1)),
            Filter::Delta { stride } => {
                let earlier =
                    originals.len().checked_sub(stride).map_or(0, |index| originals[index]);
                if lowest_bit == 0 {
                    earlier.wrapping_add(half)
                } else {
                    earlier.wrapping_sub(half + 1)
                }
            }
        };
        number.copy_from_slice(&original.to_le_bytes()[..shape.width]);
        originals.push(original);
    }
}
