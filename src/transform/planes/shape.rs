//! What a transform is, and the byte that names it.

use std::{fmt, ops::Range};

/// The most planes in a chunk.
pub(crate) const MAX_PLANES: usize = 8;

/// Whether compression looks for arrays of numbers. Decompression needs no setting.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Planes {
    /// Split a chunk into byte planes (others say byte shuffle) where a sample of it shows that
    /// this pays.
    #[default]
    Auto,
    /// Code the bytes as they are.
    Off,
}

/// What is done to each number before it is split into planes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Filter {
    None,
    /// One bit left, so that a float's exponent fills a byte instead of sharing it with the sign.
    Rotate,
    /// The delta from the number `stride` numbers before: 1 to 4, the channels in a frame.
    Delta {
        stride: usize,
    },
}

/// How a chunk was rearranged before it was coded. It displays as a short description.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Transform {
    pub(super) width: usize,
    pub(super) phase: usize,
    pub(super) filter: Filter,
}

impl Transform {
    /// The bytes in a number: 1, 2, 4 or 8.
    pub fn width(self) -> usize {
        self.width
    }

    /// The bytes in the chunk before the first whole number.
    pub fn phase(self) -> usize {
        self.phase
    }

    /// Whether each number was rotated left by one bit.
    pub fn is_rotated(self) -> bool {
        self.filter == Filter::Rotate
    }

    /// If numbers were replaced by deltas, how many numbers back their partners lie.
    pub fn stride(self) -> Option<usize> {
        match self.filter {
            Filter::Delta { stride } => Some(stride),
            _ => None,
        }
    }

    /// The number of planes: one for each byte of a frame if that makes 2, 4 or 8, or else one for
    /// each byte of a number.
    pub fn planes(self) -> usize {
        match self.width * self.stride().unwrap_or(1) {
            frame @ (2 | 4 | 8) => frame,
            _ => self.width,
        }
    }

    /// Where each plane lies among the rearranged bytes of a chunk of `len`.
    pub(crate) fn plane_ranges(self, len: usize) -> impl Iterator<Item = Range<usize>> {
        let count = self.planes();
        let start = move |plane: usize| plane * (len / count) + plane.min(len % count);
        (0..count).map(move |plane| start(plane)..start(plane + 1))
    }

    pub(crate) fn to_byte(self) -> u8 {
        let filter = match self.filter {
            Filter::None => 0,
            Filter::Rotate => 1,
            Filter::Delta { stride } => 1 + stride,
        };
        (filter << 5 | self.phase << 2 | self.width.ilog2() as usize) as u8
    }

    /// `None` for a byte that this version does not know.
    pub(crate) fn from_byte(byte: u8) -> Option<Self> {
        let byte = usize::from(byte);
        let (width, phase) = (1 << (byte % 4), byte >> 2 & 7);
        let filter = match byte >> 5 {
            0 => Filter::None,
            1 => Filter::Rotate,
            code @ 2..=5 => Filter::Delta { stride: code - 1 },
            _ => return None,
        };
        (phase < width).then_some(Self { width, phase, filter })
    }
}

impl fmt::Display for Transform {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "width {}, phase {}", self.width, self.phase)?;
        match self.filter {
            Filter::None => Ok(()),
            Filter::Rotate => write!(formatter, ", rotated"),
            Filter::Delta { stride } => write!(formatter, ", difference at stride {stride}"),
        }
    }
}
