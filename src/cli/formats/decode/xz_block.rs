//! A block of an xz stream: a header, LZMA2 data behind up to three filters, and a check.

use lzma_rust2::{FilterConfig, FilterType, Lzma2Stream, filter::StreamFilter};
use sha2::{Digest, Sha256};

use super::{
    Source,
    dictionary::Dictionary,
    fault::{Fault, INVALID_HEADER, WRONG_CHECKSUM, WRONG_HEADER_CHECKSUM, WRONG_LENGTH, check},
    source::little_endian,
};

const RESERVED: u8 = 0x3C;
const HAS_COMPRESSED_LEN: u8 = 1 << 6;
const HAS_DECODED_LEN: u8 = 1 << 7;

/// Reads a number that has seven bits in each byte, in its shortest form.
pub fn varint(mut next: impl FnMut() -> Result<u8, Fault>) -> Result<u64, Fault> {
    let mut number = 0;
    for shift in (0..63).step_by(7) {
        let byte = next()?;
        number |= u64::from(byte & 0x7F) << shift;
        match byte {
            0 if shift > 0 => break,
            ..0x80 => return Ok(number),
            _ => {}
        }
    }
    Err(Fault::Damaged("invalid number"))
}

/// The check of a block's decoded bytes.
pub enum Check {
    /// `--check=none`
    None,
    /// `--check=crc32`
    Crc32(crc32fast::Hasher),
    /// `--check=crc64`
    Crc64(crc64fast::Digest),
    /// `--check=sha256`
    Sha256(Sha256),
}

impl Check {
    /// The kind that a stream's header names.
    pub fn new(id: u8) -> Result<Self, Fault> {
        match id {
            0 => Ok(Self::None),
            1 => Ok(Self::Crc32(crc32fast::Hasher::new())),
            4 => Ok(Self::Crc64(crc64fast::Digest::new())),
            10 => Ok(Self::Sha256(Sha256::new())),
            _ => Err(Fault::Needs("a kind of checksum that huff does not know")),
        }
    }

    fn update(&mut self, bytes: &[u8]) {
        match self {
            Self::None => {}
            Self::Crc32(crc) => crc.update(bytes),
            Self::Crc64(crc) => crc.write(bytes),
            Self::Sha256(hash) => hash.update(bytes),
        }
    }

    fn to_bytes(&self) -> Vec<u8> {
        match self {
            Self::None => Vec::new(),
            Self::Crc32(crc) => crc.clone().finalize().to_le_bytes().to_vec(),
            Self::Crc64(crc) => crc.sum64().to_le_bytes().to_vec(),
            Self::Sha256(hash) => hash.clone().finalize().to_vec(),
        }
    }
}

/// A BCJ or delta filter.
struct Filter {
    filter: StreamFilter,
    /// The last bytes, which may begin an instruction that ends in the next piece.
    held: Vec<u8>,
}

impl Filter {
    fn new(filter_type: FilterType, properties: &[u8]) -> Result<Self, Fault> {
        let property = match (filter_type, properties.len()) {
            (FilterType::Delta, 1) => u32::from(properties[0]) + 1,
            (FilterType::Delta | FilterType::Lzma2, _) => {
                return Err(Fault::Damaged(INVALID_HEADER));
            }
            (_, 0 | 4) => little_endian(properties) as u32,
            _ => return Err(Fault::Damaged(INVALID_HEADER)),
        };
        let filter = StreamFilter::new(&FilterConfig { filter_type, property });
        Ok(Self { filter: filter.map_err(|_| Fault::Damaged(INVALID_HEADER))?, held: Vec::new() })
    }

    fn undo(&mut self, piece: &mut Vec<u8>, is_last: bool) {
        piece.splice(..0, self.held.drain(..));
        self.filter.decode(piece);
        if !is_last {
            self.held.extend(piece.drain(piece.len() - self.filter.held_back()..));
        }
    }
}

/// What the index says of a block.
pub struct Sizes {
    /// The header, the compressed data and the check.
    pub unpadded: u64,
    /// The decoded bytes.
    pub decoded: u64,
}

/// The decoder of a block.
pub struct Block {
    stream: Lzma2Stream,
    dictionary: Dictionary,
    filters: Vec<Filter>,
    check: Check,
    header_len: u64,
    /// The compressed and the decoded length, where the header states them.
    stated_lens: [Option<u64>; 2],
}

/// Takes a byte of a header.
fn byte(fields: &mut &[u8]) -> Result<u8, Fault> {
    fields.split_off_first().copied().ok_or(Fault::Damaged(INVALID_HEADER))
}

/// Takes a filter and its properties from a header.
fn filter_flags<'a>(fields: &mut &'a [u8]) -> Result<(FilterType, &'a [u8]), Fault> {
    let filter_type = FilterType::try_from(varint(|| byte(fields))?);
    let filter_type = filter_type.map_err(|_| Fault::Needs("a filter that huff does not know"))?;
    let len = usize::from(byte(fields)?);
    Ok((filter_type, fields.split_off(..len).ok_or(Fault::Damaged(INVALID_HEADER))?))
}

impl Block {
    /// Reads the header.
    pub fn open(source: &mut Source, kind: Check, memory: usize) -> Result<Self, Fault> {
        let len = 4 * usize::from(*source.peek(1)?.first().ok_or(Fault::Truncated)?);
        let (header, crc) = source.take(len + 4)?.split_at(len);
        check(crc == crc32fast::hash(header).to_le_bytes(), WRONG_HEADER_CHECKSUM)?;
        let (flags, mut fields) = (header[1], &header[2..]);
        let mut stated =
            |flag| (flags & flag != 0).then(|| varint(|| byte(&mut fields))).transpose();
        let stated_lens = [stated(HAS_COMPRESSED_LEN)?, stated(HAS_DECODED_LEN)?];
        let mut filters = Vec::new();
        for _ in 0..flags & 3 {
            let (filter_type, properties) = filter_flags(&mut fields)?;
            filters.push(Filter::new(filter_type, properties)?);
        }
        let size = match filter_flags(&mut fields)? {
            (FilterType::Lzma2, &[code @ ..40]) => u32::from(2 + code % 2) << (11 + code / 2),
            (FilterType::Lzma2, [40]) => u32::MAX,
            _ => return Err(Fault::Damaged(INVALID_HEADER)),
        };
        check(flags & RESERVED == 0 && fields.iter().all(|&byte| byte == 0), INVALID_HEADER)?;
        let dictionary = Dictionary::new(size, memory);
        let (stream, header_len) = (Lzma2Stream::new(dictionary.size), len as u64 + 4);
        Ok(Self { stream, dictionary, filters, check: kind, header_len, stated_lens })
    }

    /// Puts the next bytes, if any, in the empty `piece`. Returns the sizes at the end.
    pub fn step(
        &mut self,
        source: &mut Source,
        piece: &mut Vec<u8>,
    ) -> Result<Option<Sizes>, Fault> {
        let ended = self.dictionary.step(source, piece, |input, output, action| {
            self.stream.process(input, output, action)
        })?;
        for filter in self.filters.iter_mut().rev() {
            filter.undo(piece, ended);
        }
        self.check.update(piece);
        if !ended {
            return Ok(None);
        }
        let (compressed, decoded) = (self.stream.total_in(), self.stream.total_out());
        for (stated, len) in self.stated_lens.into_iter().zip([compressed, decoded]) {
            check(stated.is_none_or(|stated| stated == len), WRONG_LENGTH)?;
        }
        check(source.number((compressed.wrapping_neg() % 4) as usize)? == 0, "invalid padding")?;
        let checksum = self.check.to_bytes();
        check(source.take(checksum.len())? == checksum, WRONG_CHECKSUM)?;
        Ok(Some(Sizes { unpadded: self.header_len + compressed + checksum.len() as u64, decoded }))
    }
}
