//! The names of the lanes. LZ77 and block sorting fill them, and each gets blocks of its own.

use std::fmt;

use super::BuiltIn;

/// One field of all the LZ77 sequences in a chunk, or of all the runs in a sorted one, as whole
/// bytes. Others call it a stream. It displays as its name.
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
    /// With block sorting, a byte for each run: a small rank and a short length.
    SortedTokens,
    /// The ranks that do not fit their tokens.
    FarRanks,
    /// The lengths of runs that do not fit their tokens.
    LongRuns,
}

impl Lane {
    /// The table of the lane's short blocks.
    pub(crate) fn built_in(self) -> BuiltIn {
        match self {
            Self::Tokens | Self::SortedTokens => BuiltIn::Tokens,
            Self::Runs => BuiltIn::Runs,
            Self::Lengths => BuiltIn::Lengths,
            Self::DistanceClasses => BuiltIn::Classes,
            Self::Escapes
            | Self::DistanceLows
            | Self::DistanceMiddles
            | Self::FarRanks
            | Self::LongRuns => BuiltIn::OtherNumbers,
            Self::Literals => BuiltIn::Literals,
        }
    }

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
            Self::SortedTokens => "sorted-tokens",
            Self::FarRanks => "far-ranks",
            Self::LongRuns => "long-runs",
        }
    }
}

impl fmt::Display for Lane {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(self.name())
    }
}
