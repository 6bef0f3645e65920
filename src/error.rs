//! The library's errors.

use std::{io, ops::Range};

use crate::base_id::BaseId;

/// Any failure of the library. Offsets count bytes from the start of the compressed input. Inside
/// a stream with [parity](crate::Options::parity), they leave out the bytes that this adds.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each variant's text describes its fields")]
pub enum Error {
    /// Reading the input failed.
    #[error("cannot read: {0}")]
    Read(io::Error),

    /// Writing the output failed.
    #[error("cannot write: {0}")]
    Write(io::Error),

    /// The input does not begin as a huff stream. `looks_like` names its format, if known.
    #[error("not in huff format: {} at offset 0", match looks_like {
        Some(format) => format!("found the signature of {format}"),
        None => "wrong magic number".into(),
    })]
    #[non_exhaustive]
    NotHuff { looks_like: Option<&'static str> },

    /// What follows a complete stream at `offset` is not another stream.
    #[error("junk after the end of the stream, at offset {offset}")]
    #[non_exhaustive]
    TrailingJunk { offset: u64 },

    /// The input ends at `offset`, before its stream does.
    #[error("truncated: the input ends too early, at offset {offset}")]
    #[non_exhaustive]
    Truncated { offset: u64 },

    /// The `field` at `offset` holds a `value` that only a later huff could have written.
    #[error(
        "unknown {field} {value} at offset {offset}: a newer huff is needed, or the file is damaged"
    )]
    #[non_exhaustive]
    Unsupported { offset: u64, field: &'static str, value: u8 },

    /// The header, block or chunk at `offset` breaks a rule of the format. If that showed while a
    /// chunk was decoded, the wrong bytes may lie anywhere among the offsets of that `chunk`.
    #[error("{}", describe_damage(*offset, cause, chunk))]
    #[non_exhaustive]
    Damaged { offset: u64, cause: Damage, chunk: Option<Range<u64>> },

    /// The output would be larger than the `limit` that the caller set.
    #[error("the output would exceed the limit of {limit} bytes")]
    #[non_exhaustive]
    LimitExceeded { limit: u64 },

    /// The output does not fit in the caller's slice of `available` bytes.
    #[error("the output does not fit in the {available} bytes that were given for it")]
    #[non_exhaustive]
    OutputTooSmall { available: usize },

    /// The output of an in-memory call does not fit in memory.
    #[error("the output does not fit in memory")]
    OutOfMemory,

    /// The chunk at `offset` has a `window` above the `limit` of
    /// [`Options::max_window`](crate::Options::max_window).
    #[error("the window of {window} bytes at offset {offset} exceeds the limit of {limit}")]
    #[non_exhaustive]
    WindowTooLarge { offset: u64, window: u64, limit: u64 },

    /// The window for long matches, which may grow to `window` bytes, does not fit in memory.
    #[error("not enough memory: the window for long matches needs up to {} MiB, besides that for the chunks", window.div_ceil(1 << 20))]
    #[non_exhaustive]
    NoMemoryForWindow { window: u64 },

    /// The block at `offset` was coded with the [`Table`](crate::Table) that has the fingerprint
    /// `needed`, and none was given.
    #[error(
        "missing table: the block at offset {offset} needs the one with fingerprint {needed:08x}"
    )]
    #[non_exhaustive]
    MissingTable { offset: u64, needed: u32 },

    /// The block at `offset` was coded with the [`Table`](crate::Table) that has the fingerprint
    /// `needed`, but the table that was `given` has another.
    #[error(
        "wrong table: the block at offset {offset} needs the one with fingerprint {needed:08x}, not {given:08x}"
    )]
    #[non_exhaustive]
    WrongTable { offset: u64, needed: u32, given: u32 },

    /// The input is a patch from the base that is `needed`, and none was given.
    #[error("missing base: this is a patch from {needed}")]
    #[non_exhaustive]
    MissingBase { needed: BaseId },

    /// The input is a patch from the base that is `needed`, but another was `given`.
    #[error("wrong base: this is a patch from {needed}, not from {given}")]
    #[non_exhaustive]
    WrongBase { needed: BaseId, given: BaseId },

    /// A [`Base`](crate::Base) was asked for with more than [`MAX_LEN`](crate::Base::MAX_LEN) bytes.
    #[error("a base may have at most {} GiB", BaseId::MAX_LEN.min(usize::MAX as u64 / 2 + 1) >> 30)]
    BaseTooLarge,

    /// A [`Table`](crate::Table) was asked for with no symbols, or with one that is not a byte.
    #[error("a table needs at least one symbol, and only symbols from 0 to 255")]
    UnusableTable,

    /// Weights add up to more than `u64::MAX`.
    #[error("the weights add up to more than {}", u64::MAX)]
    WeightOverflow,

    /// No kernel has this `name`. Those that are `available` are separated by commas.
    #[error("unknown kernel {name:?}; this CPU can run: {available}")]
    #[non_exhaustive]
    UnknownKernel { name: String, available: String },

    /// This CPU lacks instructions that the kernel of this `name` uses. It can run the `available`
    /// kernels.
    #[error("this CPU cannot run the {name} kernel; it can run: {available}")]
    #[non_exhaustive]
    UnsupportedKernel { name: &'static str, available: String },
}

fn describe_damage(offset: u64, cause: &Damage, chunk: &Option<Range<u64>>) -> String {
    let Some(Range { start, end }) = chunk else {
        return format!("damaged at offset {offset}: {cause}");
    };
    let chunk = format!("the chunk at offsets {start} to {} is damaged", end - 1);
    if offset == *start {
        format!("{chunk}: {cause}")
    } else {
        format!("{chunk} at offset {offset}: {cause}")
    }
}

/// The rule that damaged input breaks.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each variant's text describes its fields")]
pub enum Damage {
    /// A number is written with more bytes than it needs, or exceeds 64 bits.
    #[error("malformed number")]
    Number,

    /// The length `found` in a `field` is zero or above its `limit`.
    #[error("{field} is {found}, outside 1 to {limit}")]
    Length { field: &'static str, found: u64, limit: u64 },

    /// A frequency table names a symbol above 255 or an impossible count, or its counts make no
    /// tree that a short block can have.
    #[error("malformed frequency table")]
    FrequencyTable,

    /// A block needs more bytes than are left in its chunk.
    #[error("a block runs past the end of its chunk")]
    BlockOverrun,

    /// A chunk has `count` bytes left after its last block, or a block after its last code.
    #[error("{count} unused bytes at the end of a chunk or block")]
    UnusedBytes { count: u64 },

    /// Bits that only fill up a byte are not zero.
    #[error("padding bits are set")]
    Padding,

    /// A block's bits do not spell the symbols that its header announces.
    #[error("the code bits disagree with the block's header")]
    CodeBits,

    /// A chunk holds the checksum `expected`, but its contents give `found`.
    #[error("checksum mismatch: expected {expected:08x}, found {found:08x}")]
    Checksum { expected: u32, found: u32 },

    /// A chunk belongs at byte `found` of its stream, but `expected` bytes came before it.
    #[error("the chunk for byte {found} of its stream stands at byte {expected}")]
    Position { expected: u64, found: u64 },

    /// A stream begins where the one before it has not ended, as when a writer was killed and
    /// another appended to its file.
    #[error("a new stream begins, but the one before it is unfinished")]
    Unfinished,

    /// The end marker announces `expected` bytes, but the chunks hold `found`.
    #[error("the end marker expects {expected} bytes, but the stream holds {found}")]
    TotalLength { expected: u64, found: u64 },

    /// A `lane` claims `found` bytes, where the size of its chunk justifies only `limit`.
    #[error("the lane of {lane} claims {found} bytes, but its chunk has room for {limit}")]
    LaneTooLong { lane: &'static str, found: u64, limit: u64 },

    /// The sequences of a chunk need more bytes than a `lane` has.
    #[error("the lane of {lane} ends too early")]
    LaneTooShort { lane: &'static str },

    /// A `lane` has `count` bytes that no sequence uses.
    #[error("{count} unused bytes in the lane of {lane}")]
    LaneLeftOver { lane: &'static str, count: u64 },

    /// A match reaches `distance` bytes back, where its chunk has only `available` so far.
    #[error("a distance of {distance} reaches before the chunk, from its byte {available}")]
    Distance { distance: u64, available: u64 },

    /// A chunk announces `expected` bytes, but its runs and matches add up to `found`. Counting
    /// stops at the first that overruns the chunk.
    #[error("runs and matches come to {found} bytes, in a chunk of {expected}")]
    SequenceLengths { expected: u64, found: u64 },

    /// A sorted section has `expected` bytes, but its runs add up to `found`. Counting stops at the
    /// first that overruns it.
    #[error("the runs of a sorted section come to {found} bytes, and not {expected}")]
    RunLengths { expected: u64, found: u64 },

    /// The rows of a sorted section are two to the power of `log` apart, which the format does not allow.
    #[error("the rows of a sorted section cannot be 2^{log} bytes apart")]
    Spacing { log: u8 },

    /// A long copy has a `distance` that is not from `least` to `most`, so it would reach into its
    /// own chunk, or outside its window or its stream.
    #[error(
        "a copy reaches {distance} bytes back, where its window and its stream allow {least} to {most}"
    )]
    CopyDistance { distance: u64, least: u64, most: u64 },

    /// A long copy needs bytes of an earlier chunk that is lost, or that had another window.
    #[error("a copy needs earlier bytes that are lost or outside its window")]
    CopyMissing,

    /// What a chunk says of its base fails its own check, or gives too great a length.
    #[error("malformed description of a base")]
    Base,

    /// A group of shards has lost more of them than it has for [parity](crate::Options::parity).
    #[error("the group that begins there has more damage than its parity can repair")]
    BeyondParity,

    /// The sections of a chunk claim `found` bytes, where its size justifies only `limit`.
    #[error("sections claim {found} bytes, but their chunk has room for {limit}")]
    SectionsTooLong { found: u64, limit: u64 },

    /// A skeleton's last byte begins a marker.
    #[error("the skeleton ends in the middle of a marker")]
    Marker,

    /// The `column` of this number has a `fault`.
    #[error("column {column} {fault}")]
    Column { column: u8, fault: &'static str },

    /// A chunk announces `expected` bytes, but its skeleton and values add up to `found`. Counting
    /// stops at the first piece that overruns the chunk.
    #[error("skeleton and columns come to {found} bytes, in a chunk of {expected}")]
    ColumnLengths { expected: u64, found: u64 },
}

impl Damage {
    pub(crate) fn at(self, offset: u64) -> Error {
        Error::Damaged { offset, cause: self, chunk: None }
    }

    /// Returns `found` if it lies in `1..=limit`.
    pub(crate) fn check_length(
        field: &'static str,
        found: u64,
        limit: usize,
    ) -> Result<usize, Self> {
        let limit = limit as u64;
        if (1..=limit).contains(&found) {
            Ok(found as usize)
        } else {
            Err(Self::Length { field, found, limit })
        }
    }
}

/// For looking at bytes that may be anything: `None` if they are malformed, and an error only if
/// they could not be read.
pub(crate) fn if_well_formed<T>(outcome: Result<T, Error>) -> Result<Option<T>, Error> {
    match outcome {
        Err(Error::Read(error)) => Err(Error::Read(error)),
        outcome => Ok(outcome.ok()),
    }
}

impl From<Error> for io::Error {
    /// An I/O error comes back as it was. Any other is wrapped, and `downcast` recovers it.
    fn from(error: Error) -> Self {
        match error {
            Error::Read(source) | Error::Write(source) => source,
            Error::Truncated { .. } => Self::new(io::ErrorKind::UnexpectedEof, error),
            Error::OutOfMemory | Error::NoMemoryForWindow { .. } => {
                Self::new(io::ErrorKind::OutOfMemory, error)
            }
            _ => Self::new(io::ErrorKind::InvalidData, error),
        }
    }
}
