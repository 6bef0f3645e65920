//! The lanes of an LZ77 chunk, and the lengths with which its body begins.

use std::{fmt, ops::Range};

use crate::{error::Damage, varint};

/// One field of all the LZ77 sequences in a chunk, as whole bytes; others call it a stream. It
/// displays as its name.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Lane {
    /// A byte for each sequence: a short run, a short length, and which distance it takes.
    Tokens,
    /// The runs of literals that do not fit their tokens.
    Runs,
    /// The lengths of matches that do not fit their tokens.
    Lengths,
    /// Three bytes for each run or length that does not fit a byte.
    Escapes,
    /// How far each new distance reaches, roughly.
    DistanceClasses,
    /// The lowest byte of each new distance.
    DistanceLows,
    /// The second byte of each new distance that is far.
    DistanceMiddles,
    /// The bytes that no match covers.
    Literals,
}

pub(crate) const LANES: usize = 8;

impl Lane {
    /// In the order of the file.
    pub(crate) const ALL: [Self; LANES] = [
        Self::Tokens,
        Self::Runs,
        Self::Lengths,
        Self::Escapes,
        Self::DistanceClasses,
        Self::DistanceLows,
        Self::DistanceMiddles,
        Self::Literals,
    ];

    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Tokens => "tokens",
            Self::Runs => "runs",
            Self::Lengths => "lengths",
            Self::Escapes => "escapes",
            Self::DistanceClasses => "distance-classes",
            Self::DistanceLows => "distance-lows",
            Self::DistanceMiddles => "distance-middles",
            Self::Literals => "literals",
        }
    }
}

impl fmt::Display for Lane {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(self.name())
    }
}

/// How many bytes each lane has.
#[derive(Clone, Copy)]
pub(crate) struct LaneLengths(pub [usize; LANES]);

impl LaneLengths {
    pub(crate) fn write(self, bytes: &mut impl Extend<u8>) {
        self.0.into_iter().for_each(|len| varint::write(len as u64, bytes));
    }

    /// Reads them from the front of the body of a chunk of `chunk_len` bytes, and leaves the rest.
    pub(crate) fn read(body: &mut &[u8], chunk_len: usize) -> Result<Self, Damage> {
        let (mut lens, mut room) = ([0; LANES], 2 * chunk_len);
        for (lane, len) in Lane::ALL.into_iter().zip(&mut lens) {
            let found =
                varint::read(|| body.split_off_first().copied().ok_or(Damage::BlockOverrun))??;
            let limit = room.min(chunk_len) as u64;
            if found > limit {
                return Err(Damage::LaneTooLong { lane: lane.name(), found, limit });
            }
            *len = found as usize;
            room -= *len;
        }
        Ok(Self(lens))
    }

    /// Where `lane` lies when all are joined.
    pub(crate) fn range(self, lane: Lane) -> Range<usize> {
        let start = self.0[..lane as usize].iter().sum();
        start..start + self.0[lane as usize]
    }

    pub(crate) fn total(self) -> usize {
        self.0.iter().sum()
    }
}
