//! Where the fields are, and which column each belongs to. Nothing here is part of the format: what
//! a splitter does not understand stays in the skeleton, so it cannot be wrong, only poor.
//!
//! `detect` names the splitters that may suit a text. One of them fills the `fields`, and `inner`
//! then divides those that have fields of their own.

mod delimited;
mod detect;
mod fastq;
mod fields;
mod fixed;
mod inner;
mod json;
mod log;
mod pairs;
mod xml;

pub(super) use self::fields::{Field, Fields, MIN_ROWS};
pub(crate) use self::{
    delimited::Dialect,
    detect::{MAX_SPLITTERS, detect},
};
use crate::kernel::{Kernel, STEP, Simd, array_at, dispatch, mask_of};

/// The last bytes of a chunk hold no field, so that every field can be read in whole vectors.
const MARGIN: usize = 96;
/// A position that no byte has. The splitters' loops use it because an `Option` takes two
/// registers.
const NOWHERE: usize = usize::MAX;

/// Which splitter reads a chunk.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Syntax {
    Delimited(Dialect),
    /// The rows of SQL's `INSERT`, in brackets.
    Tuples,
    Fixed,
    /// Whether the keys around a value's own key name its column too.
    Json {
        is_nested: bool,
    },
    /// Whether an element's text is also named by its first attribute, or else by its index among
    /// neighbours with the same tag.
    Xml {
        is_keyed: bool,
    },
    Pairs,
    Log,
    Fastq,
}

impl Syntax {
    /// Whether the text between the fields varies, and may tell their values.
    pub(super) fn is_free_form(self) -> bool {
        matches!(self, Self::Pairs | Self::Log)
    }

    /// Replaces `fields` by those of `text`.
    pub(super) fn split(self, kernel: Kernel, text: &[u8], fields: &mut Fields) {
        fields.clear(text.len());
        let end = text.len().saturating_sub(MARGIN);
        match self {
            Self::Delimited(dialect) => {
                dispatch!(kernel, |simd| delimited::split(simd, text, end, dialect, fields))
            }
            Self::Tuples => {
                dispatch!(kernel, |simd| delimited::split_tuples(simd, text, end, fields))
            }
            Self::Fixed => dispatch!(kernel, |simd| fixed::split(simd, text, end, fields)),
            Self::Json { is_nested } => {
                dispatch!(kernel, |simd| json::split(simd, text, end, is_nested, fields))
            }
            Self::Xml { is_keyed } => {
                dispatch!(kernel, |simd| xml::split(simd, text, end, is_keyed, fields))
            }
            Self::Pairs => dispatch!(kernel, |simd| pairs::split(simd, text, 0..end, None, fields)),
            Self::Log => dispatch!(kernel, |simd| log::split(simd, text, 0..end, fields)),
            Self::Fastq => dispatch!(kernel, |simd| fastq::split(simd, text, end, fields)),
        }
        if self.is_free_form() {
            fields.drop_cut_line(text);
        }
        fields.finish(text);
        inner::divide(kernel, text, fields);
    }
}

/// The first byte from `from` on for which `is_mark` holds, or else `end`.
#[inline(always)]
fn find(
    simd: impl Simd,
    text: &[u8],
    from: usize,
    end: usize,
    is_mark: impl Fn(u8) -> bool,
) -> usize {
    for start in (from..end).step_by(STEP) {
        let marks = mask_of(simd, array_at(text, start), &is_mark);
        if marks != 0 {
            return end.min(start + marks.trailing_zeros() as usize);
        }
    }
    end
}

/// Where a field ends, without the zone if it is a time such as `2024-05-06T10:00:00+05:30`. The
/// zone's digits would be the lowest of the number, and multiply every delta.
#[inline(always)]
fn without_zone(text: &[u8], start: usize, end: usize) -> usize {
    if !(22..=35).contains(&(end - start)) || text[start + 13] != b':' {
        return end;
    }
    (end - 6..end - 2).find(|&at| matches!(text[at], b'+' | b'-')).unwrap_or(end)
}

/// Runs `$body` with `$at` at each byte before `$end` for which `$is_mark` holds.
macro_rules! for_each_mark {
    ($simd:expr, $text:expr, $end:expr, $is_mark:expr, |$at:ident| $body:block) => {
        for start in (0..$end).step_by($crate::kernel::STEP) {
            let mut marks =
                $crate::kernel::mask_of($simd, $crate::kernel::array_at($text, start), $is_mark);
            marks &= $crate::kernel::first_bits($end - start);
            while marks != 0 {
                let $at = start + marks.trailing_zeros() as usize;
                marks &= marks - 1;
                $body
            }
        }
    };
}
use for_each_mark;
