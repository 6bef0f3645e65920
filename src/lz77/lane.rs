//! The lanes of an LZ77 chunk, and the lengths with which its body begins.

use std::ops::Range;

use arrayvec::ArrayVec;

use super::token::{ESCAPE, ESCAPE_BYTES, FAR, MIN_LENGTH};
pub(crate) use crate::block::Lane;
use crate::{
    bits::{BitReader, BitWriter},
    error::Damage,
    varint,
    version::Version,
};

pub(crate) const LANES: usize = 8;

impl Lane {
    /// Those of LZ77, in the order of the file.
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

    fn entry_len(self) -> usize {
        if self == Self::Escapes { ESCAPE_BYTES } else { 1 }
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
            Lane::SortedTokens | Lane::FarRanks | Lane::LongRuns => 0,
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
