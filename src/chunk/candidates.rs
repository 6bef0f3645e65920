//! The ways to code a chunk or a section, in the order in which they are tried.
//!
//! A new way is a variant of [`Method`], which `section.rs` plans and writes. It is tried on whole
//! chunks once [`for_chunk`] lists it, and on the sections of columns once [`for_section`] does.
//! Block sorting is not among them: `sort.rs` tries it on the cheapest plan.

use arrayvec::ArrayVec;

use super::estimate::{ChunkEstimate, WHOLE};
use crate::{
    lz77::Parsers,
    options::{FAST, FASTEST, Level},
    transform::{AnyTransform, Content},
};

/// Matches that leave this share of the planes' size save under a sixteenth. A quicker parser than
/// the level's finds most of that.
const FEW_MATCHES: usize = WHOLE - WHOLE / 16;
/// Matches that leave this share save about a hundredth, which a sample can show by chance.
const CHANCE_MATCHES: usize = WHOLE - WHOLE.div_ceil(100);
/// A shorter signal may be a single note, in which the level's parser finds much more.
const SHORT_SIGNAL: usize = 128 << 10;
/// A shorter section has no matches that would pay for their lanes.
pub(super) const MIN_SEARCHED: usize = 48;

/// How bytes become blocks.
#[derive(Clone, Copy, Default)]
pub(super) enum Method {
    /// Huffman coding alone.
    #[default]
    Huffman,
    /// LZ77, and then Huffman coding of each lane.
    Lz77(&'static Parsers),
}

/// One way to code a chunk.
#[derive(Clone, Copy)]
pub(super) struct Candidate {
    pub transform: Option<AnyTransform>,
    /// With columns this only names the parsers, and each section gets a method of its own.
    pub method: Method,
    /// A size that it is unlikely to get below. It is skipped if a plan is already smaller.
    pub floor: Option<usize>,
}

/// The candidates for a chunk. The quick and the likely ones come first, so that their sizes can
/// rule out the others.
pub(super) fn for_chunk(level: &'static Level, chunk: &ChunkEstimate) -> ArrayVec<Candidate, 8> {
    let parsers = level.parsers.as_ref().filter(|_| !chunk.range.is_empty());
    let transform = chunk.transform.map(|estimate| estimate.transform);
    let has_planes = transform.and_then(AnyTransform::planes).is_some();
    let mut candidates = ArrayVec::new();
    let mut add =
        |transform, method, floor| candidates.push(Candidate { transform, method, floor });

    if has_planes {
        add(transform, Method::Huffman, None);
    }
    if let Some(parsers) = parsers {
        // What the estimate expects to win must not be ruled out by a floor, so it comes first.
        if transform.is_none() {
            add(None, Method::Lz77(parsers), None);
        }
        for &splitter in &chunk.splitters {
            add(Some(splitter), Method::Lz77(parsers), None);
        }
        if transform.is_some() {
            add(None, Method::Lz77(parsers), Some(chunk.lz77_floor));
        }
        if has_planes && let Some(parsers) = parsers_for_planes(level, parsers, chunk) {
            add(transform, Method::Lz77(parsers), None);
        }
    }
    add(None, Method::Huffman, chunk.huffman_floor);
    candidates
}

/// The parsers that suit a chunk's planes, or `None` if LZ77 is not worth trying on them.
fn parsers_for_planes(
    level: &Level,
    own: &'static Parsers,
    chunk: &ChunkEstimate,
) -> Option<&'static Parsers> {
    let estimate = chunk.transform?;
    // A sound repeats its waves further apart than a sample's excerpts are long.
    let is_signal = estimate.transform.is_for_signal();
    match estimate.share_after_lz77 {
        _ if level.is_thorough || (is_signal && chunk.range.len() < SHORT_SIGNAL) => Some(own),
        Some(CHANCE_MATCHES..) if !is_signal => None,
        Some(FEW_MATCHES..) if level.favours_speed => Some(FASTEST),
        Some(FEW_MATCHES..) => Some(FAST),
        _ => Some(own),
    }
}

/// The methods for a section of `len` bytes in a chunk with columns.
///
/// Numbers often have no matches, which a greedy parser shows in a fraction of a slow one's time.
/// Text has them so often that LZ77 comes first. A greedy parser for all text and tails would save
/// under 4% of the time, and cost up to 7% in size.
pub(super) fn for_section(
    level: &'static Level,
    parsers: &'static Parsers,
    content: Content,
    len: usize,
) -> ArrayVec<Method, 3> {
    use Method::{Huffman, Lz77};
    let quick = match level.quick_parsers().unwrap_or(parsers) {
        // In a sample, a better parser for skeletons would favour the splitter with the longest.
        quick if parsers.are_greedy() && !quick.are_greedy() => FAST,
        quick => quick,
    };
    let methods: &[Method] = match content {
        _ if len < MIN_SEARCHED => &[Huffman],
        Content::Skeleton if quick.are_greedy() && !parsers.are_greedy() => {
            &[Lz77(quick), Lz77(parsers), Huffman]
        }
        Content::Skeleton => &[Lz77(quick), Huffman],
        Content::Text => &[Lz77(parsers), Huffman],
        Content::Heads if !quick.are_greedy() => &[Huffman, Lz77(FAST), Lz77(quick)],
        Content::Heads => &[Huffman, Lz77(quick)],
        Content::Tails if !parsers.are_greedy() => &[Huffman, Lz77(FASTEST), Lz77(parsers)],
        Content::Tails => &[Huffman, Lz77(parsers)],
    };
    methods.iter().copied().collect()
}
