//! Bytes that are not UTF-8, in a locale that is.
//!
//! In GNU grep they lie outside any word, so `grep -aw ERROR` finds `\xABERROR\xBB`. The regex crate
//! sees no edge of a word beside them, or takes them for part of the letter before. So they are
//! masked with a newline, which is in no word and which no part of a pattern matches.

use encoding_rs::Encoding;

/// Masks the bytes that are not UTF-8.
pub struct StrayBytes {
    /// The values that a pattern itself has as stray bytes. They must stay, to be matched.
    is_wanted: [bool; 256],
}

impl StrayBytes {
    pub fn except_in(patterns: &[Vec<u8>]) -> Self {
        let mut is_wanted = [false; 256];
        for chunk in patterns.iter().flat_map(|pattern| pattern.utf8_chunks()) {
            chunk.invalid().iter().for_each(|&byte| is_wanted[usize::from(byte)] = true);
        }
        Self { is_wanted }
    }

    /// The offset of the first one in `text`.
    pub fn find(text: &[u8]) -> Option<usize> {
        Some(Encoding::utf8_valid_up_to(text)).filter(|&len| len < text.len())
    }

    /// A copy of `line` with the masks, if it has any stray byte.
    pub fn mask(&self, line: &[u8]) -> Option<Vec<u8>> {
        Self::find(line)?;
        let mask = |&byte: &u8| if self.is_wanted[usize::from(byte)] { byte } else { b'\n' };
        let mut masked = Vec::with_capacity(line.len());
        for chunk in line.utf8_chunks() {
            masked.extend(chunk.valid().bytes());
            masked.extend(chunk.invalid().iter().map(mask));
        }
        Some(masked)
    }
}
