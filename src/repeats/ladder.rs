//! Finding where the bytes at each place were last seen.
//!
//! Each rung of the ladder is a hash table for contexts of one length, so together they give the
//! nearest short match, the nearest longer one, and so on. A window of places is looked up at once,
//! in loops without a branch on the data, so that the cache misses overlap.

use std::{array, mem};

use crate::kernel::{STEP, Step, Vectors, window, window_mut};

/// The places that are looked up at a time.
pub(super) const WINDOW: usize = 1024;
/// The longest context.
const MAX_CONTEXT: usize = STEP;

/// An entry has a position in its low bits, and more bits of its context's hash above them.
const POSITION_MASK: u32 = (1 << 20) - 1;

/// The window to link once the search has left `window` for `position`. Of a long match, only the
/// end is entered in the tables.
#[inline(always)]
pub(super) fn next_window(window: usize, position: usize) -> usize {
    (window + WINDOW).max(position.saturating_sub(STEP))
}

/// One hash table.
#[derive(Clone, Copy)]
pub(super) struct Rung {
    /// How many bytes a match must have to be found here.
    pub context: usize,
    /// The logarithm of the table's entries.
    pub size: u32,
    /// About one place in this many is used: those whose byte is the least of that many. So the
    /// same places of a repeat are used both times.
    pub spacing: usize,
}

/// What one rung found in a window.
#[repr(align(64))]
pub(super) struct Links {
    entries: [u32; WINDOW],
    /// A bit for each place with a likely match, and spare zeros.
    marks: [[u8; 8]; WINDOW / STEP + 1],
}

impl Links {
    /// The marks of at least 56 places from `place` on.
    #[inline(always)]
    pub(super) fn marks(&self, place: usize) -> u64 {
        u64::from_le_bytes(*window(self.marks.as_flattened(), place % WINDOW / 8)) >> (place % 8)
    }

    /// The earlier position that a marked place probably matches.
    #[inline(always)]
    pub(super) fn source(&self, place: usize) -> usize {
        (self.entries[place % WINDOW] & POSITION_MASK) as usize
    }
}

pub(super) struct Ladder<'a, const RUNGS: usize> {
    bytes: &'a [u8],
    rungs: [Rung; RUNGS],
    tables: [&'a mut [u32]; RUNGS],
    pub links: [Links; RUNGS],
    work: Work,
}

#[repr(align(64))]
struct Work {
    /// The four bytes at each place.
    words: [u32; WINDOW + MAX_CONTEXT],
    hashes: [u32; WINDOW],
    entries: [u32; WINDOW],
    /// The places that a rung uses, a quarter of the window at a time.
    places: [u8; 256 + STEP],
}

impl<'a, const RUNGS: usize> Ladder<'a, RUNGS> {
    /// Empty tables in `memory`, no larger than `bytes` can use. `rungs` ascend by context.
    pub(super) fn new(bytes: &'a [u8], mut rungs: [Rung; RUNGS], memory: &'a mut Vec<u32>) -> Self {
        for rung in &mut rungs {
            rung.size = rung.size.min((bytes.len() / rung.spacing).max(1).ilog2() + 2);
        }
        memory.clear();
        memory.resize(rungs.iter().map(|rung| 1 << rung.size).sum(), 0);
        let mut rest = &mut memory[..];
        Self {
            bytes,
            rungs,
            tables: rungs.map(|rung| rest.split_off_mut(..1 << rung.size).unwrap_or_default()),
            links: array::from_fn(|_| Links { entries: [0; _], marks: [[0; 8]; _] }),
            work: Work { words: [0; _], hashes: [0; _], entries: [0; _], places: [0; _] },
        }
    }

    /// Fills the links of the window at `start`, and enters its places in the tables.
    #[inline(always)]
    pub(super) fn link(&mut self, vectors: impl Vectors, start: usize) {
        const READ: usize = WINDOW + MAX_CONTEXT + STEP;
        let (rest, mut padded) = (&self.bytes[start..], None);
        let bytes: &[u8; READ] = rest.first_chunk().unwrap_or_else(|| {
            let padded = padded.insert([0; READ]);
            padded[..rest.len()].copy_from_slice(rest);
            padded
        });
        for line in (0..WINDOW).step_by(STEP) {
            vectors.prefetch(rest, READ + WINDOW + line);
        }
        let work = &mut self.work;
        for (place, word) in work.words.iter_mut().enumerate() {
            let byte = |index: usize| u32::from(bytes[place + index]) << (8 * index);
            *word = byte(0) | byte(1) | byte(2) | byte(3);
        }
        let first_bytes = u32::MAX >> (8 * 4usize.saturating_sub(self.rungs[0].context));
        for (hash, word) in work.hashes.iter_mut().zip(&work.words) {
            *hash = (word & first_bytes).wrapping_mul(0x85EB_CA6B);
        }
        let mut hashed = 4;
        for ((&rung, table), links) in self.rungs.iter().zip(&mut self.tables).zip(&mut self.links)
        {
            while hashed < rung.context {
                hashed = rung.context.min(hashed + 4);
                work.extend_hashes(hashed);
            }
            work.look_up(vectors, bytes, start as u32, rung, table, links);
        }
    }
}

impl Work {
    /// Takes the four bytes before `context` into each hash.
    #[inline(always)]
    fn extend_hashes(&mut self, context: usize) {
        for (hash, word) in self.hashes.iter_mut().zip(&self.words[(context - 4) % MAX_CONTEXT..]) {
            *hash = (hash.rotate_left(15) ^ word).wrapping_mul(0x9E37_79B1);
        }
    }

    #[inline(always)]
    fn look_up(
        &mut self,
        vectors: impl Vectors,
        bytes: &[u8],
        start: u32,
        rung: Rung,
        table: &mut [u32],
        links: &mut Links,
    ) {
        const PLACES: [Step; 4] = {
            let (mut places, mut place) = ([[0; STEP]; 4], 0);
            while place < 256 {
                places[place / STEP][place % STEP] = place as u8;
                place += 1;
            }
            places
        };
        for (place, (entry, hash)) in (0u32..).zip(self.entries.iter_mut().zip(&self.hashes)) {
            *entry = hash << rung.size & !POSITION_MASK | (start + place) & POSITION_MASK;
        }
        let shift = 32 - rung.size;
        let table = &mut table[..=(u32::MAX >> shift) as usize];
        let mut swap = |place: usize| {
            let slot = &mut table[(self.hashes[place] >> shift) as usize];
            links.entries[place] = mem::replace(slot, self.entries[place]);
        };
        let mut used = [u64::MAX; WINDOW / STEP];
        if rung.spacing == 1 {
            (0..WINDOW).for_each(&mut swap);
        } else {
            for (quarter, used) in used.as_chunks_mut::<4>().0.iter_mut().enumerate() {
                let mut count = 0;
                for (index, (used, places)) in used.iter_mut().zip(&PLACES).enumerate() {
                    *used = least_of(vectors, &bytes[256 * quarter + STEP * index..], rung.spacing);
                    vectors.select(places, *used, window_mut(&mut self.places, count));
                    count += used.count_ones() as usize;
                }
                self.places[..count]
                    .iter()
                    .for_each(|&place| swap(256 * quarter + usize::from(place)));
            }
        }

        let steps =
            links.entries.as_chunks::<STEP>().0.iter().zip(self.entries.as_chunks::<STEP>().0);
        for (((earlier, entries), used), marks) in steps.zip(used).zip(&mut links.marks) {
            let mut flags = [0; STEP];
            for place in 0..STEP {
                flags[place] = u8::from(earlier[place] ^ entries[place] <= POSITION_MASK);
            }
            *marks = (vectors.at_least(&flags, 1) & used).to_le_bytes();
        }
    }
}

/// The mask of the first step of `bytes` that are the least of `spacing` from there on.
#[inline(always)]
fn least_of(vectors: impl Vectors, bytes: &[u8], spacing: usize) -> u64 {
    let own: &Step = window(bytes, 0);
    let mut least = *own;
    for offset in 1..spacing {
        let later: &Step = window(bytes, offset);
        for place in 0..STEP {
            least[place] = least[place].min(later[place]);
        }
    }
    let mut flags = [0; STEP];
    for place in 0..STEP {
        flags[place] = own[place] - least[place];
    }
    !vectors.at_least(&flags, 1)
}
