//! Reversible transforms, which turn a chunk into sections of bytes that code better.
//!
//! Each has a folder, and a variant of [`AnyTransform`]. `chunk/estimate.rs` asks which ones may
//! suit some bytes, and compares them. `long` is different: it is used only on request, comes
//! before the others, and reaches across chunks.

mod columns;
pub(crate) mod long;
mod planes;
mod sample;
mod sections;

use std::ops::Range;

use arrayvec::ArrayVec;
pub(crate) use columns::MAX_SPLITTERS;
pub use columns::{Columns, Section};
pub(crate) use planes::{MAX_PLANES, PlanesChoice, choose_planes};
pub use planes::{Planes, Transform};
pub(crate) use sample::{line_boundary, sample_numbers, sample_records};
pub(crate) use sections::{Content, Layout, MAX_GROWTH, Sections};

use self::columns::{ColumnDecoder, ColumnEncoder, Syntax};
use crate::{
    buffer::{Buffer, Scratch},
    error::{Damage, Error},
    kernel::Kernel,
};

/// A transform, and the parameters that a chunk's header holds.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum AnyTransform {
    Planes(Transform),
    /// The splitter to encode with. It is `None` when decoding, since the format does not record
    /// it.
    Columns(Option<Syntax>),
}

/// What the transforms keep from one chunk to the next.
#[derive(Default)]
pub(crate) struct Workspace {
    planes: Scratch,
    encoder: ColumnEncoder,
    decoder: ColumnDecoder,
}

impl Workspace {
    /// Announces that the next `count` splitters are applied to the same bytes. One that finds the
    /// same fields as the one before it is then given up, since it would get the same sections.
    pub(crate) fn expect_splitters(&mut self, count: usize) {
        self.encoder.rivals.expect(count);
    }

    /// Where each column's first value lies in the text that columns were last undone to.
    pub(crate) fn first_values(&self) -> &[Option<Range<usize>>] {
        &self.decoder.first_values
    }
}

/// The ways to find columns that may suit `run`. `sample` is replaced by the lines that showed it.
pub(crate) fn choose_splitters(
    kernel: Kernel,
    run: &[u8],
    sample: &mut Buffer,
) -> ArrayVec<AnyTransform, MAX_SPLITTERS> {
    sample::sample_lines(run, sample::MIN_LEN, sample);
    let syntaxes = columns::detect(kernel, sample);
    syntaxes.into_iter().map(|syntax| AnyTransform::Columns(Some(syntax))).collect()
}

/// The bits of a chunk's flags that name its transform.
const PLANES: u8 = 1;
const COLUMNS: u8 = 128;

impl AnyTransform {
    /// Fills the empty `sections` with those of `original`. `None` if it does not suit them.
    pub(crate) fn apply(
        self,
        kernel: Kernel,
        original: &[u8],
        sections: &mut Sections,
        workspace: &mut Workspace,
    ) -> Option<()> {
        match self {
            Self::Planes(shape) => {
                let planes = sections.bytes.claim(original.len());
                shape.apply(kernel, original, planes, &mut workspace.planes);
                let ranges = shape.plane_ranges(original.len());
                sections.all.extend(ranges.map(|range| (range, Content::Text)));
                Some(())
            }
            Self::Columns(syntax) => {
                workspace.encoder.apply(kernel, syntax?, original, sections)?;
                sections.are_within_limits(original.len()).then_some(())
            }
        }
    }

    /// Replaces `layout` by that of a chunk of `len` bytes, from the front of its `body` at
    /// `offset`.
    pub(crate) fn read_layout(
        self,
        body: &mut &[u8],
        offset: u64,
        len: usize,
        layout: &mut Layout,
    ) -> Result<(), Error> {
        match self {
            Self::Planes(shape) => layout.ranges.extend(shape.plane_ranges(len)),
            Self::Columns(_) => {
                let end = offset + body.len() as u64;
                columns::read_columns(body, offset, &mut layout.columns)?;
                layout.spare_len = columns::spare_len(layout.columns.len());
                let offset = end - body.len() as u64;
                layout.read_list(body, len).map_err(|damage| damage.at(offset))?;
            }
        }
        Ok(())
    }

    /// Fills `original` from the decoded `sections`. A plane in `stored` is read from there.
    pub(crate) fn undo(
        self,
        kernel: Kernel,
        layout: &Layout,
        sections: &mut [u8],
        stored: [Option<&[u8]>; MAX_PLANES],
        original: &mut [u8],
        workspace: &mut Workspace,
    ) -> Result<(), Damage> {
        match self {
            Self::Planes(shape) => {
                let planes = layout.ranges.iter().zip(stored);
                let planes =
                    planes.map(|(range, stored)| stored.unwrap_or(&sections[range.clone()]));
                shape.undo(kernel, &mut ArrayVec::<_, MAX_PLANES>::from_iter(planes), original);
                Ok(())
            }
            Self::Columns(_) => {
                workspace.decoder.undo(kernel, &layout.columns, &layout.ranges, sections, original)
            }
        }
    }

    /// Its flag in a chunk's header, and the parameter that follows the flags.
    pub(crate) fn to_bytes(self) -> (u8, Option<u8>) {
        match self {
            Self::Planes(shape) => (PLANES, Some(shape.to_byte())),
            Self::Columns(_) => (COLUMNS, None),
        }
    }

    /// The transform that a chunk's `flags` name. `parameter` gives the byte at `offset`.
    pub(crate) fn read(
        flags: u8,
        offset: u64,
        parameter: impl FnOnce() -> Result<u8, Error>,
    ) -> Result<Option<Self>, Error> {
        if flags & PLANES == 0 {
            return Ok((flags & COLUMNS != 0).then_some(Self::Columns(None)));
        }
        let value = parameter()?;
        let unknown = Error::Unsupported { offset, field: "shape", value };
        Ok(Some(Self::Planes(Transform::from_byte(value).ok_or(unknown)?)))
    }

    /// Whether it takes deltas, which suit a signal such as a sound or an image.
    pub(crate) fn is_for_signal(self) -> bool {
        self.planes().is_some_and(|shape| shape.stride().is_some())
    }

    /// The shape of the planes, if it is those.
    pub(crate) fn planes(self) -> Option<Transform> {
        match self {
            Self::Planes(shape) => Some(shape),
            Self::Columns(_) => None,
        }
    }
}
