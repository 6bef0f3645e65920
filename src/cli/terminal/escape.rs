//! Showing text from users so that it stays text.

use std::{fmt::Write, path::Path};

/// Whether a terminal or viewer would act on this character instead of showing it.
fn is_control(character: char) -> bool {
    character.is_control()
        || matches!(character, '\u{61C}' | '\u{200E}' | '\u{200F}' | '\u{2028}'..='\u{202E}' | '\u{2066}'..='\u{2069}' | '\u{FFFE}' | '\u{FFFF}')
}

/// `bytes` as UTF-8, with control characters and invalid bytes spelled out.
pub fn text(bytes: &[u8]) -> String {
    spell_out(bytes, is_control)
}

pub fn path(path: &Path) -> String {
    text(path.as_os_str().as_encoded_bytes())
}

/// The path with only its bytes that are not UTF-8 spelled out, for formats that have their own
/// escapes.
pub fn path_as_unicode(path: &Path) -> String {
    spell_out(path.as_os_str().as_encoded_bytes(), |_| false)
}

fn spell_out(bytes: &[u8], needs_escape: fn(char) -> bool) -> String {
    let mut shown = String::with_capacity(bytes.len());
    for chunk in bytes.utf8_chunks() {
        for character in chunk.valid().chars() {
            match (needs_escape(character), u8::try_from(character)) {
                (false, _) => shown.push(character),
                (true, Ok(byte @ ..0x80)) => shown.extend(byte.escape_ascii().map(char::from)),
                (true, _) => shown.extend(character.escape_unicode()),
            }
        }
        shown.extend(chunk.invalid().escape_ascii().map(char::from));
    }
    shown
}

/// JSON that is also safe on a terminal: serde_json escapes only the controls that JSON demands.
pub fn json(value: &serde_json::Value) -> String {
    let mut shown = String::new();
    for character in value.to_string().chars() {
        if is_control(character) {
            let _ = write!(shown, "\\u{:04x}", u32::from(character));
        } else {
            shown.push(character);
        }
    }
    shown
}

/// A symbol as it is if it can be seen, or else as `0xNN` or `U+NNNN`.
pub fn symbol(symbol: &[u8]) -> String {
    let mut characters = str::from_utf8(symbol).unwrap_or_default().chars();
    match (symbol, characters.next(), characters.next()) {
        ([byte], ..) if !byte.is_ascii_graphic() => format!("0x{byte:02X}"),
        // Rust escapes spaces, combining marks and whatever else has no shape of its own.
        ([_, _, ..], Some(only), None) if only.escape_debug().len() > 1 => {
            format!("U+{:04X}", u32::from(only))
        }
        _ => text(symbol),
    }
}
