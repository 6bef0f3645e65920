//! Block sorting, which takes LZ77's place where it is smaller. It has three steps:
//!
//! 1. `bwt` sorts the bytes by the text that follows each of them. That is the Burrows-Wheeler
//!    transform, and it brings equal bytes together in runs.
//! 2. `ranks` replaces each run's byte by its place in a move-to-front list, which is mostly small.
//! 3. `lanes` spells each rank and length as a token, and deals the tokens into lanes.
//!
//! The lanes then get ordinary blocks, after a `header`. Decoding undoes the last two steps in one
//! pass, and then the sort.

mod bwt;
mod header;
mod lanes;
mod ranks;

pub(crate) use self::header::Header;
use self::{
    bwt::{Sorter, Unsorter},
    lanes::Lanes,
    ranks::{FarBytes, RecentBytes},
};
use crate::{
    block::Lane,
    buffer::Buffer,
    error::Damage,
    kernel::{Kernel, dispatch},
};

/// The bytes of memory that coding takes for each byte that is sorted: four for its suffix, and one
/// each for the sorted bytes, the tokens and the lanes.
pub(crate) const ENCODING_MEMORY: usize = 7;
/// The same for decoding, which has a link for each byte.
pub(crate) const DECODING_MEMORY: usize = 4;

/// Turns one section after another into lanes.
#[derive(Default)]
pub(crate) struct SortEncoder {
    sorter: Sorter,
    sorted: Buffer,
    lanes: Lanes,
}

impl SortEncoder {
    /// Replaces the lanes by those of `bytes`, and appends their header to `header`. `None` if they
    /// are longer than `bytes`, which the format does not allow.
    pub(crate) fn encode(
        &mut self,
        kernel: Kernel,
        bytes: &[u8],
        header: &mut Buffer,
    ) -> Option<()> {
        self.sorted.clear();
        let sorted = self.sorted.claim(bytes.len());
        let rows = self.sorter.sort(bytes, sorted)?;
        dispatch!(kernel, |simd| {
            let mut far = FarBytes::new();
            let mut recent = RecentBytes::new(&mut far);
            let mut writer = self.lanes.writer(sorted.len());
            ranks::for_each_run(
                simd,
                sorted,
                #[inline(always)]
                |byte, len| writer.push(recent.rank_of(simd, byte), len),
            );
            writer.finish();
        });
        let lens = self.lanes.lens();
        header::write(lens, &rows.thinned(bytes.len(), lens.tokens()), header);
        (lens.total() <= bytes.len()).then_some(())
    }

    /// Each lane of the latest section, in the order of the file.
    pub(crate) fn lanes(&self) -> [(Lane, &[u8]); lanes::LANES] {
        self.lanes.all()
    }
}

/// Turns the lanes of one section after another back into its bytes.
#[derive(Default)]
pub(crate) struct SortDecoder(Unsorter);

impl SortDecoder {
    /// Fills `original` from the `lanes` that follow `header`, joined.
    pub(crate) fn decode(
        &mut self,
        kernel: Kernel,
        header: &Header<'_>,
        lanes: &[u8],
        original: &mut [u8],
    ) -> Result<(), Damage> {
        dispatch!(kernel, |simd| {
            let mut links = self.0.links(original.len());
            let mut far = FarBytes::new();
            let mut recent = RecentBytes::new(&mut far);
            lanes::for_each_token(
                header.lens,
                lanes,
                #[inline(always)]
                |rank, len| links.push_run(recent.byte_at(simd, rank), len),
            )?;
            links.follow(simd, &header.rows(), original)
        })
    }
}

#[cfg(all(test, feature = "extreme"))]
mod tests {
    use super::*;

    #[test]
    fn banana_is_sorted_by_what_follows_each_letter() {
        let mut sorted = [0; 6];
        let rows = Sorter::default().sort(b"banana", &mut sorted).unwrap();
        assert_eq!((&sorted, &rows.all[..]), (b"annbaa", &[4][..]));
    }
}
