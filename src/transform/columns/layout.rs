//! How each column is coded, and which sections that gives it. See also `docs/format.md`.

use std::fmt;

use crate::{
    buffer::Buffer,
    error::{Damage, Error},
    transform::Content,
    varint::{self, unzigzag, zigzag},
};

/// A column's number is any byte but the marker.
pub(super) const MAX_COLUMNS: usize = 255;
/// The skeleton may be longer than a section can be, so it has two.
pub(super) const SKELETON_SECTIONS: usize = 2;

/// The indices that say "the next new entry" and "as in the row before". Those of entries follow.
pub(super) const NEW: i64 = 0;
pub(super) const SAME: i64 = 1;
pub(super) const FIRST_ENTRY: i64 = 2;

/// What is wrong with a column.
pub(super) type Fault = &'static str;

/// What a number is counted from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Origin {
    Base(i64),
    /// The number in the row before. The first row is counted from the number given here.
    Previous(i64),
    /// The number in the same row of this earlier column.
    Partner(u8),
}

impl Default for Origin {
    fn default() -> Self {
        Self::Base(0)
    }
}

/// A column's coding.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Column {
    Text,
    Dictionary,
    Numbers(Origin),
}

impl Column {
    /// The name and the content of each of its sections.
    pub(super) fn sections(self) -> &'static [(&'static str, Content)] {
        use Content::*;
        match self {
            Self::Text => &[("values", Text)],
            Self::Dictionary => &[("entries", Text), ("heads", Heads), ("tails", Tails)],
            Self::Numbers(_) => {
                &[("patterns", Text), ("choices", Heads), ("heads", Heads), ("tails", Tails)]
            }
        }
    }

    pub(super) fn write(self, bytes: &mut Buffer) {
        let (coding, parameter) = match self {
            Self::Text => (0, None),
            Self::Dictionary => (1, None),
            Self::Numbers(Origin::Base(base)) => (2, Some(zigzag(base))),
            Self::Numbers(Origin::Previous(base)) => (3, Some(zigzag(base))),
            Self::Numbers(Origin::Partner(column)) => (4, Some(column.into())),
        };
        bytes.extend([coding]);
        if let Some(parameter) = parameter {
            varint::write(parameter, bytes);
        }
    }
}

/// Replaces `columns` by those at the front of `body`, which lies at `offset`.
pub(crate) fn read_columns(
    body: &mut &[u8],
    offset: u64,
    columns: &mut Vec<Column>,
) -> Result<(), Error> {
    let (len, next) = (body.len(), |body: &mut &[u8]| body.split_off_first().copied());
    let count = next(body).ok_or(Damage::BlockOverrun.at(offset))?;
    columns.clear();
    for _ in 0..count {
        let offset = offset + (len - body.len()) as u64;
        let coding = next(body).ok_or(Damage::BlockOverrun.at(offset))?;
        let mut parameter = || varint::split_off(body).map_err(|damage| damage.at(offset));
        columns.push(match coding {
            0 => Column::Text,
            1 => Column::Dictionary,
            2 => Column::Numbers(Origin::Base(unzigzag(parameter()?))),
            3 => Column::Numbers(Origin::Previous(unzigzag(parameter()?))),
            4 => {
                let partner = parameter()?.min(u8::MAX.into()) as u8;
                let Some(Column::Numbers(Origin::Base(_) | Origin::Previous(_))) =
                    columns.get(usize::from(partner))
                else {
                    return Err(fault(columns.len(), "has no partner to count from").at(offset));
                };
                Column::Numbers(Origin::Partner(partner))
            }
            value => return Err(Error::Unsupported { offset, field: "column coding", value }),
        });
    }
    Ok(())
}

pub(super) fn fault(column: usize, fault: &'static str) -> Damage {
    Damage::Column { column: column as u8, fault }
}

/// One section of a chunk with columns: the skeleton, or a part of a column. It displays as its
/// name, which is `skeleton`, `values`, `entries`, `patterns`, `choices`, `heads` or `tails`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Section {
    name: &'static str,
    column: Option<(usize, Column)>,
}

impl Section {
    /// Its column's number. Columns are counted from 0, in the order of their first fields.
    pub fn column(self) -> Option<usize> {
        self.column.map(|(number, _)| number)
    }

    /// Its column's coding: `text`, `dictionary`, `number`, `delta` or `difference`.
    pub fn coding(self) -> Option<&'static str> {
        self.column.map(|(_, column)| match column {
            Column::Text => "text",
            Column::Dictionary => "dictionary",
            Column::Numbers(Origin::Base(_)) => "number",
            Column::Numbers(Origin::Previous(_)) => "delta",
            Column::Numbers(Origin::Partner(_)) => "difference",
        })
    }
}

impl fmt::Display for Section {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(self.name)
    }
}

/// The sections of a chunk with these columns, in the order of the file.
pub(crate) fn sections_of(columns: &[Column]) -> impl Iterator<Item = (Section, Content)> {
    let skeleton = (Section { name: "skeleton", column: None }, Content::Skeleton);
    let of_columns = columns.iter().enumerate().flat_map(|(number, &column)| {
        let section = move |name| Section { name, column: Some((number, column)) };
        column.sections().iter().map(move |&(name, content)| (section(name), content))
    });
    of_columns.chain([skeleton; SKELETON_SECTIONS])
}
