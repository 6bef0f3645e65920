//! The lanes of an LZ77 chunk, and the lengths with which its body begins.

use std::{fmt, ops::Range};

use arrayvec::ArrayVec;

use super::token::{ESCAPE, ESCAPE_BYTES, FAR, MIN_LENGTH};
use crate::{
    bits::{BitReader, BitWriter},
    block::BuiltIn,
    error::Damage,
    varint,
    version::Version,
};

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

    /// Those in which a token may or may not have a byte. The classes come before the middle bytes,
    /// whose number depends on them.
    pub(super) const OPTIONAL: [Self; 5] = [
        Self::Runs,
        Self::Lengths,
        Self::DistanceClasses,
        Self::DistanceLows,
        Self::DistanceMiddles,
    ];

    /// The table of the lane's short blocks.
    pub(crate) fn built_in(self) -> BuiltIn {
        match self {
            Self::Tokens => BuiltIn::Tokens,
            Self::Runs => BuiltIn::Runs,
            Self::Lengths => BuiltIn::Lengths,
            Self::DistanceClasses => BuiltIn::Classes,
            Self::Escapes | Self::DistanceLows | Self::DistanceMiddles => BuiltIn::OtherNumbers,
            Self::Literals => BuiltIn::Literals,
        }
    }

    fn entry_len(self) -> usize {
        if self == Self::Escapes { ESCAPE_BYTES } else { 1 }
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
        }
    }
}

impl fmt::Display for Lane {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(self.name())
    }
}

/// Room for the lanes' lengths as bytes, with 8 to spare for their writer.
pub(crate) const MAX_LENGTHS_LEN: usize = 3 * LANES + 8;

/// How many bytes each lane has.
#[derive(Clone, Copy)]
pub(crate) struct LaneLengths(pub [usize; LANES]);

impl LaneLengths {
    /// Writes them for version 2, each in as many bits as its limit has. `None` if the lanes are
    /// longer than their chunk, which that version does not allow.
    pub(crate) fn to_bytes(self, chunk_len: usize) -> Option<ArrayVec<u8, MAX_LENGTHS_LEN>> {
        let mut bytes = ArrayVec::from([0; _]);
        let mut writer = BitWriter::new(&mut bytes);
        for lane in Lane::ALL.into_iter().filter(|&lane| lane != Lane::DistanceLows) {
            let entries = self.0[lane as usize] / lane.entry_len();
            writer.write(entries as u64, bit_width(self.most_entries(lane, chunk_len)));
        }
        let len = writer.finish();
        bytes.truncate(len);
        (self.total() <= chunk_len).then_some(bytes)
    }

    /// Reads them from the front of the body of a chunk of `chunk_len` bytes, and leaves the rest.
    pub(crate) fn read(
        version: Version,
        body: &mut &[u8],
        chunk_len: usize,
    ) -> Result<Self, Damage> {
        match version {
            Version::One => Self::read_varints(body, chunk_len),
            Version::Two => Self::read_bits(body, chunk_len),
        }
    }

    fn read_bits(body: &mut &[u8], chunk_len: usize) -> Result<Self, Damage> {
        let mut lens = Self([0; LANES]);
        let mut reader = BitReader::new(body);
        for lane in Lane::ALL {
            let most = lens.most_entries(lane, chunk_len);
            let found = match lane {
                Lane::DistanceLows => most as u64,
                _ => reader.read(bit_width(most))? * lane.entry_len() as u64,
            };
            lens.set(lane, found, (most * lane.entry_len()).min(chunk_len - lens.total()))?;
        }
        *body = reader.finish()?;
        Ok(lens)
    }

    /// The most entries that `lane` can have, given the lanes before it.
    fn most_entries(self, lane: Lane, chunk_len: usize) -> usize {
        let [tokens, runs, lengths, _, classes, ..] = self.0;
        match lane {
            Lane::Tokens => chunk_len / MIN_LENGTH,
            Lane::Runs | Lane::Lengths | Lane::DistanceClasses => tokens,
            Lane::Escapes => (runs + lengths).min(chunk_len / usize::from(ESCAPE)),
            Lane::DistanceMiddles if chunk_len <= usize::from(FAR) << 8 => 0,
            Lane::DistanceLows | Lane::DistanceMiddles => classes,
            Lane::Literals => chunk_len - MIN_LENGTH * tokens,
        }
    }

    fn set(&mut self, lane: Lane, found: u64, limit: usize) -> Result<(), Damage> {
        if found > limit as u64 {
            return Err(Damage::LaneTooLong { lane: lane.name(), found, limit: limit as u64 });
        }
        self.0[lane as usize] = found as usize;
        Ok(())
    }

    fn read_varints(body: &mut &[u8], chunk_len: usize) -> Result<Self, Damage> {
        let mut lens = Self([0; LANES]);
        for lane in Lane::ALL {
            let found = varint::split_off(body)?;
            lens.set(lane, found, chunk_len.min(2 * chunk_len - lens.total()))?;
        }
        Ok(lens)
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

fn bit_width(number: usize) -> u32 {
    usize::BITS - number.leading_zeros()
}
