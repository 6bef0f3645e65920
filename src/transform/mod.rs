//! Reversible transforms, which turn a chunk into sections of bytes that code better.
//!
//! Each has a folder, and an entry in [`AnyTransform`], whose methods are all that the rest of the
//! library knows of it. `chunk/planner.rs` lists the ones to price.

mod planes;

use std::ops::Range;

pub(crate) use planes::MAX_PLANES;
pub use planes::{Planes, Transform};

use crate::{
    buffer::{Buffer, Scratch},
    error::Error,
    kernel::Kernel,
};

/// A transform and its parameters.
#[derive(Clone, Copy)]
pub(crate) enum AnyTransform {
    Planes(Transform),
}

/// A transform that a sample speaks for.
#[derive(Clone, Copy)]
pub(crate) struct Proposal {
    pub transform: AnyTransform,
    /// A size that the bytes are unlikely to get below without it and without LZ77.
    pub plain_floor: usize,
}

/// What a transform makes of a chunk.
#[derive(Default)]
pub(crate) struct Sections {
    pub bytes: Buffer,
    pub ranges: Vec<Range<usize>>,
}

/// The bits of a chunk's flags that name its transform.
const PLANES: u8 = 1;

impl AnyTransform {
    pub(crate) fn propose_planes(kernel: Kernel, bytes: &[u8]) -> Option<Proposal> {
        let (shape, plain_floor) = planes::choose(kernel, bytes)?;
        Some(Proposal { transform: Self::Planes(shape), plain_floor })
    }

    /// Replaces `sections` by those of `original`.
    pub(crate) fn apply(
        self,
        kernel: Kernel,
        original: &[u8],
        sections: &mut Sections,
        scratch: &mut Scratch,
    ) {
        sections.bytes.clear();
        sections.ranges.clear();
        match self {
            Self::Planes(shape) => {
                shape.apply(kernel, original, sections.bytes.claim(original.len()), scratch);
            }
        }
        sections.ranges.extend(self.sections(original.len()));
    }

    /// Where each section lies among the decoded bytes of a chunk of `len`.
    pub(crate) fn sections(self, len: usize) -> impl Iterator<Item = Range<usize>> {
        match self {
            Self::Planes(shape) => shape.plane_ranges(len),
        }
    }

    /// Fills `original` from its sections.
    pub(crate) fn undo(self, kernel: Kernel, sections: &mut [&[u8]], original: &mut [u8]) {
        match self {
            Self::Planes(shape) => shape.undo(kernel, sections, original),
        }
    }

    /// Its flag in a chunk's header, and the parameter that follows the flags.
    pub(crate) fn to_bytes(self) -> (u8, Option<u8>) {
        match self {
            Self::Planes(shape) => (PLANES, Some(shape.to_byte())),
        }
    }

    /// The transform that a chunk's `flags` name. `parameter` gives the byte at `offset`.
    pub(crate) fn read(
        flags: u8,
        offset: u64,
        parameter: impl FnOnce() -> Result<u8, Error>,
    ) -> Result<Option<Self>, Error> {
        if flags & PLANES == 0 {
            return Ok(None);
        }
        let value = parameter()?;
        let shape = Transform::from_byte(value).ok_or(Error::Unsupported {
            offset,
            field: "shape",
            value,
        })?;
        Ok(Some(Self::Planes(shape)))
    }

    /// The shape of the planes, if it is those.
    pub(crate) fn planes(self) -> Option<Transform> {
        match self {
            Self::Planes(shape) => Some(shape),
        }
    }
}
