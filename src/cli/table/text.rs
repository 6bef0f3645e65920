//! From a table's bytes to its text.

use anyhow::{Result, ensure};
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

/// The largest table file.
pub const MAX_BYTES: u64 = 16 << 20;
const MAX_LINE: usize = 64 << 10;
const ENCODINGS: &str = "UTF-8, UTF-16 or Windows-1252";

/// The text, with `\n` for every kind of line end, and whether its code page is a guess.
pub(super) fn decode(bytes: &[u8]) -> Result<(String, bool)> {
    ensure!(bytes.len() as u64 <= MAX_BYTES, "a table may take at most {} MiB", MAX_BYTES >> 20);
    let (encoding, bom_len) =
        Encoding::for_bom(bytes).unwrap_or_else(|| (guess_encoding(bytes), 0));
    let (text, is_malformed) = encoding.decode_without_bom_handling(&bytes[bom_len..]);
    // DOS ends a file with Ctrl-Z, and some tools add a second byte order mark.
    let text = text.trim_start_matches('\u{FEFF}').trim_end_matches('\x1A');
    let text = text.replace("\r\n", "\n").replace('\r', "\n");
    for (line, content) in (1..).zip(text.lines()) {
        let is_binary = content.contains('\0') || is_malformed && content.contains('\u{FFFD}');
        ensure!(!is_binary, "line {line}: this is not text in {ENCODINGS}; save the table as CSV");
        ensure!(content.len() <= MAX_LINE, "line {line}: a line may take at most {MAX_LINE} bytes");
    }
    Ok((text, encoding == WINDOWS_1252))
}

fn guess_encoding(bytes: &[u8]) -> &'static Encoding {
    // In UTF-16, digits and separators have a zero as their high byte.
    let zeros_from = |start| bytes.iter().skip(start).step_by(2).filter(|&&byte| byte == 0).count();
    match (zeros_from(0), zeros_from(1)) {
        (even, odd) if odd > even && odd > bytes.len() / 8 => UTF_16LE,
        (even, _) if even > bytes.len() / 8 => UTF_16BE,
        // Windows-1252 hardly ever forms a UTF-8 sequence by chance, so one decides it.
        _ if bytes.utf8_chunks().any(|chunk| !chunk.valid().is_ascii()) => UTF_8,
        _ => WINDOWS_1252,
    }
}
