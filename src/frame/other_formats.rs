//! The signatures of other compressors, so that their files can be named.

/// The most bytes that [`other_format`] looks at.
pub(crate) const LONGEST_SIGNATURE: usize = 13;

/// Names the format that begins with `start`. The first four bytes are enough for all but lzma.
pub(crate) fn other_format(start: &[u8]) -> Option<&'static str> {
    let is_control = |byte: &u8| byte.is_ascii_control() && !byte.is_ascii_whitespace();
    match start {
        [0x1F, 0x8B, ..] => Some("gzip"),
        [0x28, 0xB5, 0x2F, 0xFD, ..] | [0x50..=0x5F, 0x2A, 0x4D, 0x18, ..] => Some("zstd"),
        [0xFD, b'7', b'z', b'X', ..] => Some("xz"),
        // Text may begin with the letters of these two, but it does not go on with the magic number
        // of a block, with bytes that are no text, or with a version.
        [b'B', b'Z', b'h', b'1'..=b'9', rest @ ..]
            if rest.iter().zip(b"1AY&SY").all(|(found, magic)| found == magic)
                || rest.iter().take(LONGEST_SIGNATURE - 4).any(is_control) =>
        {
            Some("bzip2")
        }
        [b'L', b'Z', b'I', b'P'] | [b'L', b'Z', b'I', b'P', 0 | 1, ..] => Some("lzip"),
        [b'P', b'K', 3, 4, ..] | [b'P', b'K', 5, 6, ..] | [b'P', b'K', 7, 8, ..] => Some("zip"),
        [0x04, 0x22, 0x4D, 0x18, ..] | [0x02, 0x21, 0x4C, 0x18, ..] => Some("lz4"),
        // lzma has no signature. This is what xz writes: its settings, a window and "no length".
        [0x5D, 0, 0, _, _, rest @ ..] if rest.starts_with(&[0xFF; 8]) => Some("lzma"),
        [0x1F, 0x9D, ..] => Some(".Z"),
        _ => None,
    }
}
