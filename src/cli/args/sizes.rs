//! The values of `--range` and `--chunk-size`.

#[derive(Debug, Clone, Copy)]
pub struct ByteRange {
    pub start: u64,
    pub len: u64,
}

pub(super) fn parse_range(text: &str) -> Result<ByteRange, String> {
    let (start, len) = text.split_once(':').ok_or("expected START:LENGTH, such as 4096:100")?;
    Ok(ByteRange {
        start: parse_size(start)?,
        len: if len.is_empty() { u64::MAX } else { parse_size(len)? },
    })
}

pub(super) fn parse_chunk_size(text: &str) -> Result<usize, String> {
    match parse_size(text)? {
        size @ 0x1_0000..=0x80_0000 => Ok(size as usize),
        _ => Err("expected a size from 64K to 8M".into()),
    }
}

fn parse_size(text: &str) -> Result<u64, String> {
    let (digits, unit) =
        text.split_at(text.find(|c: char| !c.is_ascii_digit()).unwrap_or(text.len()));
    let shift = match unit.to_ascii_uppercase().as_str() {
        "" => Some(0),
        "K" | "KIB" => Some(10),
        "M" | "MIB" => Some(20),
        "G" | "GIB" => Some(30),
        "T" | "TIB" => Some(40),
        _ => None,
    };
    let size = digits
        .parse::<u64>()
        .ok()
        .zip(shift)
        .and_then(|(number, shift)| number.checked_mul(1 << shift));
    size.ok_or_else(|| format!("{text:?} is not a number of bytes below 2^64"))
}
