//! A slow, plain decoder for the `.huf` format, written from `docs/format.md` alone.
//!
//! It shows that the page is enough to write a decoder, and gives the tests a second opinion
//! that shares no code with the library. It follows the page's order and terms and works bit by
//! bit: keep it obvious rather than fast, and change it only to follow the page.

mod bits;
mod blocks;
mod built_in;
mod canonical;
mod chunk;
mod coded;
mod columns;
mod copies;
mod field;
mod lanes;
mod lz77;
mod parity;
mod patches;
mod planes;
mod shared;
mod short;
mod sorting;
mod tree;
mod values;

use self::Refusal::{Invalid, Unknown};
use self::bits::Reader;
use self::chunk::read_chunk;
use self::copies::History;
use self::parity::read_envelope;
use self::shared::usable_table;
use self::tree::Weights;

const MAGIC: &[u8] = b"\x89HUF";

/// Why a file was not decoded. Of several faults, the first one met in reading is reported.
#[derive(Debug, PartialEq, Eq)]
pub enum Refusal {
    /// The file breaks a rule of the format.
    Invalid(&'static str),
    /// The file uses a value that is kept for later versions.
    Unknown(&'static str),
    /// A shared block needs a table, and none with its fingerprint was given.
    NoTable,
    /// A chunk needs a base, and none with its length and hash was given.
    NoBase,
}

#[derive(Clone, Copy)]
enum Version {
    One,
    Two,
}

/// Decodes a whole file: the bytes of all its streams, joined.
///
/// `table` is the outside table for shared blocks, as (symbol, weight) pairs in any order. One
/// that is empty, has a symbol twice, has a weight of 0 or adds up to 2^64 or more counts as none.
///
/// # Errors
///
/// A [`Refusal`] for whatever the format calls invalid or unknown, and for a missing table.
pub fn decode(file: &[u8], table: Option<&[(u8, u64)]>) -> Result<Vec<u8>, Refusal> {
    decode_with_base(file, table, None)
}

/// Like [`decode`], with a base for patches.
///
/// # Errors
///
/// Those of [`decode`], and a [`Refusal`] for a missing or wrong base.
pub fn decode_with_base(
    file: &[u8],
    table: Option<&[(u8, u64)]>,
    base: Option<&[u8]>,
) -> Result<Vec<u8>, Refusal> {
    let table = table.and_then(usable_table);
    let mut file = Reader::new(file, "the file ends early");
    let mut decoded = read_stream_or_envelope(&mut file, table.as_ref(), base)?;
    while !file.is_at_end() && !is_at_tar_padding(&file) {
        decoded.extend(read_stream_or_envelope(&mut file, table.as_ref(), base)?);
    }
    Ok(decoded)
}

fn require(rule_holds: bool, otherwise: Refusal) -> Result<(), Refusal> {
    if rule_holds { Ok(()) } else { Err(otherwise) }
}

fn is_at_tar_padding(file: &Reader) -> bool {
    file.length().is_multiple_of(512) && file.rest().iter().all(|&byte| byte == 0)
}

fn read_stream_or_envelope(
    file: &mut Reader,
    table: Option<&Weights>,
    base: Option<&[u8]>,
) -> Result<Vec<u8>, Refusal> {
    let Some(stream) = read_envelope(file)? else { return read_stream(file, table, base) };
    let stream = &mut Reader::new(&stream, "the envelope ends before its stream");
    let decoded = read_stream(stream, table, base)?;
    require(stream.is_at_end(), Invalid("an envelope holds more than a stream"))?;
    Ok(decoded)
}

fn read_version(file: &mut Reader) -> Result<Version, Refusal> {
    require(file.bytes(4)? == MAGIC, Invalid("wrong magic"))?;
    match file.byte()? {
        1 => Ok(Version::One),
        2 => Ok(Version::Two),
        _ => Err(Unknown("version")),
    }
}

fn read_stream(
    file: &mut Reader,
    table: Option<&Weights>,
    base: Option<&[u8]>,
) -> Result<Vec<u8>, Refusal> {
    let version = read_version(file)?;
    let mut history = History::default();
    while let Some(chunk) = read_chunk(file, version, &history, table, base)? {
        if chunk.is_sole {
            return Ok(chunk.bytes);
        }
        history.add(&chunk.bytes, chunk.window);
    }
    require(file.varint()? == history.bytes.len() as u64, Invalid("wrong total length"))?;
    Ok(history.bytes)
}
