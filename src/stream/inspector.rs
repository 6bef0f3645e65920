//! Reading sizes and headers, and what each column takes.

use std::{
    fmt,
    io::{Read, Seek},
    ops::Range,
};

use super::frames::FrameReader;
use crate::{
    base_id::BaseId,
    block::BlockKind,
    block::Lane,
    buffer::Buffer,
    chunk::{BlockWalker, ChunkDecoder},
    error::Error,
    frame::{ChunkHeader, Sizes},
    lookahead::Lookahead,
    options::Options,
    parity::Shape,
    transform::{AnyTransform, Section, Transform},
    version::Version,
};

/// Walks the headers of compressed input. It checks their form, but reports no wrong checksum.
///
/// ```
/// let packed = huff::compress(&[7; 1000]);
/// let sizes = huff::Inspector::new(std::io::Cursor::new(&packed)).sizes()?;
/// assert_eq!((sizes.original, sizes.compressed), (1000, packed.len() as u64));
/// # Ok::<(), huff::Error>(())
/// ```
pub struct Inspector<R> {
    frames: FrameReader<Lookahead<R>>,
}

/// What the headers say of all streams together.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Summary {
    /// Their sizes.
    pub sizes: Sizes,
    /// The largest window of any stream with [long matches](crate::Options::long).
    pub window: Option<usize>,
    /// The base of the first stream that is a [patch](crate::Options::patch_from).
    pub base: Option<BaseId>,
    /// The bytes that [parity](crate::Options::parity) adds, with the headers of its shards.
    pub parity: u64,
    /// What was given to [`Options::parity`], as far as the largest stream that has any tells.
    pub parity_percent: u32,
    /// The bytes of the shards that parity had to repair. Without
    /// [`Inspector::check_all_parity`], only the damage near a chunk's header is met.
    pub damaged: u64,
    /// The zeros after the last stream, as [`Options::on_padding`] is told of them.
    pub padding: u64,
    /// How many streams are joined.
    pub streams: u64,
    /// Whether all of it is plain Huffman coding, as level 0 writes it.
    pub is_level_0: bool,
}

/// One block's header.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct BlockInfo {
    /// The chunk that holds the block, counted from 0 through all streams.
    pub chunk: u64,
    /// How that chunk was split into byte planes, if it was. The block then comes from its planes.
    pub transform: Option<Transform>,
    /// The section that the block belongs to, if that chunk has columns.
    pub section: Option<Section>,
    /// The lane that the block belongs to, if that chunk or section has matches or is sorted.
    pub lane: Option<Lane>,
    /// Where the block begins in the compressed input.
    pub offset: u64,
    /// The bytes that the block stands for, and those that it takes with its header.
    pub sizes: Sizes,
    /// How the block is coded.
    pub kind: BlockKind,
}

/// One column of one chunk, or that chunk's skeleton.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct ColumnInfo<'a> {
    /// The chunk, counted from 0 through all streams.
    pub chunk: u64,
    /// As [`Section::column`]: `None` for the skeleton.
    pub number: Option<usize>,
    /// As [`Section::coding`].
    pub coding: Option<&'static str>,
    /// The bytes that its blocks take with their headers.
    pub compressed: u64,
    /// The chunk's original bytes, without any that [long matches](Options::long) cover. Empty if
    /// the chunk cannot be decoded.
    pub text: &'a [u8],
    /// Where its first value lies in `text`. `None` for the skeleton, or if `text` is empty.
    pub first_value: Option<Range<usize>>,
}

impl<R: Read + Seek> Inspector<R> {
    /// An inspector for the streams that begin at `input`'s position.
    pub fn new(input: R) -> Self {
        Self { frames: FrameReader::of_reader(input, &Options::new()) }
    }

    /// As [`SeekableDecoder::check_all_parity`](crate::SeekableDecoder::check_all_parity).
    #[must_use]
    pub fn check_all_parity(mut self, checks_all: bool) -> Self {
        self.frames.input.checks_all_parity = checks_all;
        self
    }

    /// The sizes of all streams together. Only the chunks' headers are read.
    ///
    /// # Errors
    /// If reading fails, or the input is truncated or malformed.
    pub fn sizes(self) -> Result<Sizes, Error> {
        self.summary().map(|summary| summary.sizes)
    }

    /// As [`Inspector::sizes`], and also what the streams need and have.
    ///
    /// # Errors
    /// Those of [`Inspector::sizes`].
    pub fn summary(mut self) -> Result<Summary, Error> {
        let mut needs = Needs::default();
        while let Some(chunk) = self.frames.next_chunk()? {
            needs.add(chunk.header);
            self.frames.skip_body(&chunk)?;
        }
        Ok(self.summarize(needs))
    }

    /// As [`Inspector::summary`], but only up to the first chunk's header. That tells how a file
    /// was made, unless it is joined from several.
    ///
    /// # Errors
    /// Those of [`Inspector::sizes`].
    pub fn summary_of_start(mut self) -> Result<Summary, Error> {
        let mut needs = Needs::default();
        if let Some(chunk) = self.frames.next_chunk()? {
            needs.add(chunk.header);
        }
        Ok(self.summarize(needs))
    }

    fn summarize(&self, needs: Needs) -> Summary {
        let frames = &self.frames;
        let tally = frames.input.tally();
        Summary {
            sizes: frames.sizes(),
            window: needs.window,
            base: needs.base,
            parity: tally.overhead,
            parity_percent: tally.largest.map_or(0, Shape::percent),
            damaged: tally.damaged,
            padding: frames.padding(),
            streams: frames.streams,
            is_level_0: frames.newest_version == Version::One && !needs.has_matches,
        }
    }

    /// Hands each block to `visit` in turn.
    ///
    /// # Errors
    /// Those of [`Inspector::sizes`], or the first that `visit` returns.
    pub fn for_each_block<E: From<Error>>(
        mut self,
        mut visit: impl FnMut(BlockInfo) -> Result<(), E>,
    ) -> Result<(), E> {
        let mut body = Buffer::default();
        let mut walker = BlockWalker::default();
        let mut index = 0;
        while let Some(chunk) = self.frames.read_chunk(&mut body)? {
            walker.walk(&chunk, &body, |block, section, lane| {
                let compressed = (block.header.len() + block.payload.len()) as u64;
                visit(BlockInfo {
                    chunk: index,
                    transform: chunk.header.transform.and_then(AnyTransform::planes),
                    section,
                    lane,
                    offset: block.offset,
                    sizes: Sizes { original: block.range.len() as u64, compressed },
                    kind: block.kind(),
                })
            })?;
            index += 1;
        }
        Ok(())
    }

    /// Hands each column and each skeleton to `visit`, chunk by chunk.
    ///
    /// Unlike the other methods, this decodes the chunks that have columns, one at a time. A chunk
    /// that is damaged or needs a shared table is no error: its columns have no first values.
    ///
    /// # Errors
    /// Those of [`Inspector::for_each_block`].
    pub fn for_each_column<E: From<Error>>(
        mut self,
        mut visit: impl FnMut(ColumnInfo<'_>) -> Result<(), E>,
    ) -> Result<(), E> {
        let mut body = Buffer::default();
        let mut walker = BlockWalker::default();
        let mut decoder = ChunkDecoder::from(&Options::new());
        let mut text = Buffer::default();
        let mut index = 0;
        while let Some(chunk) = self.frames.read_chunk(&mut body)? {
            let mut sums: Vec<(Section, u64)> = Vec::new();
            walker.walk(&chunk, &body, |block, section, _| {
                let Some(section) = section else { return Ok::<_, Error>(()) };
                let compressed = (block.header.len() + block.payload.len()) as u64;
                // A column's blocks are adjacent.
                match sums.last_mut() {
                    Some((last, sum)) if last.column() == section.column() => *sum += compressed,
                    _ => sums.push((section, compressed)),
                }
                Ok(())
            })?;
            let first_values = if sums.is_empty() {
                None
            } else {
                decoder.first_values(&chunk, &body, &mut text).ok()
            };
            for (section, compressed) in sums {
                let first_value = |number: usize| first_values.as_ref()?.get(number)?.clone();
                visit(ColumnInfo {
                    chunk: index,
                    number: section.column(),
                    coding: section.coding(),
                    compressed,
                    text: if first_values.is_some() { &text } else { &[] },
                    first_value: section.column().and_then(first_value),
                })?;
            }
            index += 1;
        }
        Ok(())
    }
}

/// What the chunks so far need of a decoder.
#[derive(Default)]
struct Needs {
    window: Option<usize>,
    base: Option<BaseId>,
    has_matches: bool,
}

impl Needs {
    fn add(&mut self, header: ChunkHeader) {
        self.window = self.window.max(header.window);
        self.base = self.base.or(header.base);
        self.has_matches |= header.has_matches;
    }
}

impl<R> fmt::Debug for Inspector<R> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Inspector").finish_non_exhaustive()
    }
}
