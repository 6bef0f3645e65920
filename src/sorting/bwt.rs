//! The Burrows-Wheeler transform, and its inverse.
//!
//! Sort all suffixes of a text, the empty one too, and number them from 0. That number is a suffix's
//! *row*. The transform is the byte before each suffix, row by row. The whole text has no byte before
//! it, so its row is left out.
//!
//! | row | 0 | 1 | 2 | 3 | 4 | 5 | 6 |
//! |---|---|---|---|---|---|---|---|
//! | suffix | | a | ana | anana | banana | na | nana |
//! | byte before it | a | n | n | b | | a | a |
//!
//! The suffixes that begin with one byte stand in the same order as they do without that byte. So the
//! second `n` of the transform begins the second suffix with an `n`, in row 6. That *link* leads from
//! each row to the suffix that is one byte longer, and following the links reads the text backwards.

use arrayvec::ArrayVec;

use crate::{error::Damage, kernel::Simd};

/// The most chains of links that are followed at once. Each link is likely a cache miss, and those of
/// different chains overlap. A CPU has room for no more misses than about this many.
pub(super) const MAX_CHAINS: usize = 64;
/// Each chain has at least two to the power of this many links. That is also how many are followed
/// before the bytes are copied out.
pub(super) const MIN_SPACING_LOG: u32 = 6;
/// A row takes three bytes, which is under 0.5% of so many tokens.
const TOKENS_PER_CHAIN: usize = 1200;
/// A section that repeats much has few tokens, but its links miss the cache all the same.
const BYTES_PER_CHAIN: usize = 32 << 10;

/// The rows of the suffixes that begin at evenly spaced positions, from position 0 on.
pub(super) struct Rows {
    /// The positions are two to the power of this apart.
    pub spacing_log: u32,
    pub all: ArrayVec<u32, MAX_CHAINS>,
}

impl Rows {
    /// Leaves out rows until they are worth their bytes, in a section with so many bytes and `tokens`.
    pub(super) fn thinned(mut self, len: usize, tokens: usize) -> Self {
        let most = (tokens / TOKENS_PER_CHAIN).max(len / BYTES_PER_CHAIN).max(1);
        while self.all.len() > most {
            self.all = self.all.iter().copied().step_by(2).collect();
            self.spacing_log += 1;
        }
        self
    }
}

/// Sorts with libsais, by Ilya Grebnov, which takes linear time on any input.
#[derive(Default)]
pub(super) struct Sorter {
    #[cfg(feature = "extreme")]
    suffixes: Vec<i32>,
}

impl Sorter {
    /// Fills `sorted` with the transform of `text`, which is not empty. `None` if memory runs out.
    #[cfg(feature = "extreme")]
    pub(super) fn sort(&mut self, text: &[u8], sorted: &mut [u8]) -> Option<Rows> {
        /// With this much room after the suffixes, libsais seldom allocates for its recursion.
        const SPARE: usize = 64 << 10;
        let spacing = text.len().div_ceil(MAX_CHAINS).next_power_of_two().max(1 << MIN_SPACING_LOG);
        let mut rows = [0; MAX_CHAINS];
        let rows = &mut rows[..text.len().div_ceil(spacing)];
        libsais::BwtConstruction::for_text(text)
            .in_borrowed_buffer(sorted)
            .with_borrowed_temporary_array_buffer(lend(&mut self.suffixes, text.len() + SPARE))
            .single_threaded()
            .with_aux_indices_in_buffer((spacing as i32).into(), rows)
            .run()
            .ok()?;
        Some(Rows {
            spacing_log: spacing.ilog2(),
            all: rows.iter().map(|&row| row as u32).collect(),
        })
    }

    /// Without the feature there is no option that asks for a sort.
    #[cfg(not(feature = "extreme"))]
    pub(super) fn sort(&mut self, _: &[u8], _: &mut [u8]) -> Option<Rows> {
        None
    }
}

/// The first `len` items, with any values. A fresh allocation costs nothing for untouched pages.
fn lend<T: Copy + Default>(items: &mut Vec<T>, len: usize) -> &mut [T] {
    if items.len() < len {
        // The old items go first, so that the two never take memory at once.
        *items = Vec::new();
        *items = vec![T::default(); len.next_power_of_two().min(len + len / 8)];
    }
    &mut items[..len]
}

/// A run's links are written this many at a time, so most runs need no loop.
const LINKS_AT_ONCE: usize = 8;

/// The memory for undoing one sort after another.
pub(super) struct Unsorter {
    links: Vec<u32>,
    counts: [u32; 256],
}

impl Default for Unsorter {
    fn default() -> Self {
        Self { links: Vec::new(), counts: [0; 256] }
    }
}

impl Unsorter {
    /// Begins on a transform of `len` bytes.
    #[inline(always)]
    pub(super) fn links(&mut self, len: usize) -> Links<'_> {
        self.counts.fill(0);
        let links = lend(&mut self.links, len + LINKS_AT_ONCE);
        Links { links, filled: 0, counts: &mut self.counts }
    }
}

/// For each byte of a transform: that byte in the lowest 8 bits, and above them how many equal bytes
/// come before it.
pub(super) struct Links<'a> {
    links: &'a mut [u32],
    filled: usize,
    counts: &'a mut [u32; 256],
}

impl Links<'_> {
    /// Adds the transform's next `len` bytes, which are all `byte`.
    #[inline(always)]
    pub(super) fn push_run(&mut self, byte: u8, len: usize) -> Result<(), Damage> {
        let end = self.filled.saturating_add(len);
        if end > self.links.len() - LINKS_AT_ONCE {
            return Err(self.wrong_length(end));
        }
        let count = &mut self.counts[usize::from(byte)];
        let mut link = *count << 8 | u32::from(byte);
        *count += len as u32;
        let mut start = self.filled;
        loop {
            for (at, own) in (0..).zip(&mut self.links[start..][..LINKS_AT_ONCE]) {
                *own = link + (at << 8);
            }
            link += (LINKS_AT_ONCE as u32) << 8;
            start += LINKS_AT_ONCE;
            if start >= end {
                break;
            }
        }
        self.filled = end;
        Ok(())
    }

    #[inline(always)]
    fn wrong_length(&self, found: usize) -> Damage {
        let expected = (self.links.len() - LINKS_AT_ONCE) as u64;
        Damage::RunLengths { expected, found: found as u64 }
    }

    /// Fills `text`, each chain from its end to its start. The `rows` are from 1 to the text's length.
    /// Wrong ones only give wrong bytes, since every link leads to some row.
    #[inline(always)]
    pub(super) fn follow(
        self,
        simd: impl Simd,
        rows: &Rows,
        text: &mut [u8],
    ) -> Result<(), Damage> {
        const PIECE: usize = 1 << MIN_SPACING_LOG;
        if self.filled != text.len() {
            return Err(self.wrong_length(self.filled));
        }
        // The suffixes that begin with a byte follow the empty one and those of all smaller bytes.
        let mut first_rows = [0; 256];
        let mut row = 1;
        for (first_row, count) in first_rows.iter_mut().zip(*self.counts) {
            *first_row = row;
            row += count;
        }
        // The row of the whole text has no link, so the later ones stand one place earlier.
        let whole_row = rows.all[0];
        let place_of = |row: u32| row - u32::from(row >= whole_row);
        let step = |place: &mut u32| {
            let link = self.links[*place as usize];
            *place = place_of(first_rows[usize::from(link as u8)] + (link >> 8));
            simd.prefetch(self.links, *place as usize);
            link as u8
        };

        // Each chain starts at the next one's position, and the last at the empty suffix.
        let mut places: ArrayVec<u32, MAX_CHAINS> =
            rows.all[1..].iter().map(|&row| place_of(row)).chain([0]).collect();
        let spacing = 1 << rows.spacing_log;
        let whole_pieces = text.len() / PIECE * PIECE;
        for byte in text[whole_pieces..].iter_mut().rev() {
            *byte = step(places.last_mut().expect("there is a chain"));
        }
        // The chains write a power of two apart, which a cache cannot hold. So each fills a piece of
        // its own first.
        let mut pieces = [[0; PIECE]; MAX_CHAINS];
        for offset in (0..spacing.min(whole_pieces)).step_by(PIECE).rev() {
            // The last chain may be too short to reach this offset.
            let chains = (whole_pieces - offset).div_ceil(spacing);
            for at in (0..PIECE).rev() {
                for (place, piece) in places[..chains].iter_mut().zip(&mut pieces) {
                    piece[at] = step(place);
                }
            }
            for (chain, piece) in pieces[..chains].iter().enumerate() {
                text[chain * spacing + offset..][..PIECE].copy_from_slice(piece);
            }
        }
        Ok(())
    }
}
