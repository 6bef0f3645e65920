//! The ways in which a table may have been read when a file was compressed with it.
//!
//! Such a file opens only with the same codes, so what a release once made of a table is stored
//! data. Decompression gets all of these readings, and the file's fingerprint picks one. The pairs
//! in `tests/golden/tables` check that none is lost.

mod plain;

use anyhow::Result;
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use super::{WeightFile, text, weights_in};

/// The bytes whose weight is not zero, in ascending order.
pub type ByteWeights = Vec<(u8, u64)>;

/// The readings of one table file.
pub struct OldReadings {
    /// The reading that compression takes. It is nearly always among the plain ones too, but their
    /// search gives up on hundreds of columns, and can miss what a guess makes of a typing error.
    /// The golden pairs named `unsearched-*` open by this reading alone.
    pub best: Result<WeightFile>,
    /// The readings that need no guess, the longest first.
    pub plain: Vec<ByteWeights>,
}

impl OldReadings {
    /// Fails only if no release took `bytes` for text.
    pub fn of(bytes: &[u8]) -> Result<Self> {
        let text = text::decode(bytes, guess_encoding(bytes))?;
        Ok(Self { best: weights_in(&text, &mut Vec::new()), plain: plain::readings(&text) })
    }
}

/// The encoding that releases up to 1.4 assumed without a byte order mark. It must not change.
fn guess_encoding(bytes: &[u8]) -> &'static Encoding {
    // In UTF-16, digits and separators have a zero as their high byte.
    let zeros_from = |start| bytes.iter().skip(start).step_by(2).filter(|&&byte| byte == 0).count();
    let quarter_of_units = bytes.len() / 8;
    match (zeros_from(0), zeros_from(1)) {
        (even, odd) if odd > even && odd > quarter_of_units => UTF_16LE,
        (even, _) if even > quarter_of_units => UTF_16BE,
        // Windows-1252 hardly ever forms a UTF-8 sequence by chance, so one decides it.
        _ if bytes.utf8_chunks().any(|chunk| !chunk.valid().is_ascii()) => UTF_8,
        _ => WINDOWS_1252,
    }
}
