//! From a table's bytes to its text.

use anyhow::{Result, ensure};
use encoding_rs::Encoding;

/// The largest table file.
pub const MAX_BYTES: u64 = 16 << 20;
const MAX_LINE_BYTES: usize = 64 << 10;
/// Spreadsheets call the format by this name.
pub const HOW_TO_SAVE: &str = "save the table as \"CSV UTF-8\"";

/// The text, with `\n` for every kind of line end. A byte order mark overrides `encoding`.
pub(super) fn decode(bytes: &[u8], encoding: &'static Encoding) -> Result<String> {
    ensure!(bytes.len() as u64 <= MAX_BYTES, "a table may take at most {} MiB", MAX_BYTES >> 20);
    let (text, encoding, is_malformed) = encoding.decode(bytes);
    // DOS ends a file with Ctrl-Z, and some tools add a second byte order mark.
    let text = text.trim_start_matches('\u{FEFF}').trim_end_matches('\x1A');
    let text = text.replace("\r\n", "\n").replace('\r', "\n");
    for (line, content) in (1..).zip(text.lines()) {
        ensure!(
            !content.contains('\0'),
            "line {line}: this has a zero byte, as a spreadsheet file does, or UTF-16 without a \
             byte order mark; {HOW_TO_SAVE}"
        );
        ensure!(
            !(is_malformed && content.contains(char::REPLACEMENT_CHARACTER)),
            "line {line}: this is not text in {}; {HOW_TO_SAVE}",
            encoding.name()
        );
        ensure!(
            content.len() <= MAX_LINE_BYTES,
            "line {line}: a line may take at most {MAX_LINE_BYTES} bytes"
        );
    }
    Ok(text)
}
