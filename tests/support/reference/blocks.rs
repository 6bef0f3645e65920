//! "Block": the headers of the five kinds, and "Frequency table".

use super::Refusal::{self, Invalid, Unknown};
use super::bits::Reader;
use super::built_in::BuiltIn;
use super::coded::read_coded_payload;
use super::shared::read_shared_payload;
use super::short::{read_rounded_block, read_streams};
use super::tree::Weights;
use super::{Version, require};

/// The headers of some blocks, joined, and the bytes that the blocks stand for, joined.
#[derive(Default)]
pub struct Blocks {
    pub headers: Vec<u8>,
    pub bytes: Vec<u8>,
}

enum Header {
    Stored,
    Coded { counts: Weights },
    Shared { fingerprint: u64 },
    Rounded { size: u64 },
    BuiltIn { size: u64 },
}

/// Reads the blocks that stand for `total` bytes: those of a whole chunk, or of one lane.
pub fn read_blocks(
    body: &mut Reader,
    version: Version,
    total: u64,
    built_in: &BuiltIn,
    table: Option<&Weights>,
) -> Result<Blocks, Refusal> {
    let mut blocks = Blocks::default();
    let mut lacking = total;
    while lacking > 0 {
        let start = body.position();
        let (header, length) = read_header(body, version, lacking)?;
        blocks.headers.extend(body.bytes_since(start));
        // Checked before the payload, so that a false length costs no time or memory.
        require(length >= 1, Invalid("a block is empty"))?;
        require(length <= lacking, Invalid("a block reaches past its chunk or lane"))?;
        blocks.bytes.extend(match header {
            Header::Stored => body.bytes(length)?,
            Header::Coded { counts } => read_coded_payload(body, &counts)?,
            Header::Shared { fingerprint } => {
                read_shared_payload(body, length, fingerprint, table)?
            }
            Header::Rounded { size } => read_rounded_block(&body.bytes(size)?, length, built_in)?,
            Header::BuiltIn { size } => read_streams(&body.bytes(size)?, length, &built_in.codes)?,
        });
        lacking -= length;
    }
    Ok(blocks)
}

/// Gives the header and the block's length.
fn read_header(
    body: &mut Reader,
    version: Version,
    lacking: u64,
) -> Result<(Header, u64), Refusal> {
    let (size, kind) = match version {
        Version::One => (0, body.number(8)?),
        Version::Two => {
            let tag = body.varint()?;
            (tag / 8, tag % 8)
        }
    };
    match kind {
        0 => {
            let length = match version {
                Version::One => body.varint()?,
                Version::Two if size == 0 => lacking,
                Version::Two => size,
            };
            Ok((Header::Stored, length))
        }
        1 | 2 if size != 0 => Err(Invalid("a coded or shared block has a size")),
        1 => {
            let counts = read_frequency_table(body)?;
            let length = counts.values().sum();
            require(length <= 1_048_576, Invalid("the counts add up to more than 1,048,576"))?;
            Ok((Header::Coded { counts }, length))
        }
        2 => {
            let fingerprint = body.number(32)?;
            Ok((Header::Shared { fingerprint }, lacking))
        }
        3 | 4 if matches!(version, Version::Two) => {
            require(lacking <= 32_768, Invalid("a short block stands for more than 32,768 bytes"))?;
            Ok((
                if kind == 3 { Header::Rounded { size } } else { Header::BuiltIn { size } },
                lacking,
            ))
        }
        _ => Err(Unknown("block kind")),
    }
}

fn read_frequency_table(body: &mut Reader) -> Result<Weights, Refusal> {
    let mut counts = Weights::new();
    let mut next = 0;
    let mut digits = 0u32;
    for _ in 0..body.gamma()? {
        let first = next + body.gamma()? - 1;
        next = first + body.gamma()?;
        require(next <= 256, Invalid("a symbol is above 255"))?;
        for symbol in first..next {
            let change = body.gamma()? as u32;
            digits = if change % 2 == 1 {
                digits + (change - 1) / 2
            } else {
                digits.saturating_sub(change / 2)
            };
            require((1..=21).contains(&digits), Invalid("a count's digits are outside 1 to 21"))?;
            counts.insert(symbol as u8, (1 << (digits - 1)) + body.number(digits - 1)?);
        }
    }
    body.padding()?;
    Ok(counts)
}
