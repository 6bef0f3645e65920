//! The values of `--range`, `--chunk-size` and `--long`.

use huff::Options;

#[derive(Debug, Clone, Copy)]
pub struct ByteRange {
    pub start: u64,
    /// Whether `start` counts back from the end.
    pub is_from_end: bool,
    pub len: u64,
}

pub(super) fn parse_range(text: &str) -> Result<ByteRange, String> {
    let (start, len) = text.split_once(':').ok_or("expected START:LENGTH, such as 4096:100")?;
    Ok(ByteRange {
        start: parse_size(start.strip_prefix('-').unwrap_or(start))?,
        is_from_end: start.starts_with('-'),
        len: if len.is_empty() { u64::MAX } else { parse_size(len)? },
    })
}

pub(super) fn parse_chunk_size(text: &str) -> Result<usize, String> {
    let range = Options::new().level(Options::MAX_LEVEL).chunk_size_range();
    let size = usize::try_from(parse_size(text)?).ok().filter(|size| range.contains(size));
    size.ok_or_else(|| {
        format!("expected a size from {}K to {}M", range.start() >> 10, range.end() >> 20)
    })
}

pub(super) fn parse_window(text: &str) -> Result<usize, String> {
    let size = match parse_size(text)? {
        // As in zstd, a small number is an exponent. No size with a unit is this small, except
        // zero.
        exponent @ ..32 => 1 << exponent,
        size => size,
    };
    // The library would silently clamp any other size.
    let size = usize::try_from(size).ok().filter(|size| Options::WINDOWS.contains(size));
    size.ok_or_else(|| {
        let (least, most) = Options::WINDOWS.into_inner();
        format!(
            "expected a size from {}K to {}G, or {} to {} for that power of two",
            least >> 10,
            most >> 30,
            least.ilog2(),
            most.ilog2()
        )
    })
}

fn parse_size(text: &str) -> Result<u64, String> {
    let (digits, unit) =
        text.split_at(text.find(|c: char| !c.is_ascii_digit()).unwrap_or(text.len()));
    let shift = match unit.to_ascii_uppercase().as_bytes() {
        [] => Some(0),
        [prefix] | [prefix, b'B' | b'I'] | [prefix, b'I', b'B'] => {
            b"KMGT".iter().position(|known| known == prefix).map(|index| 10 * (index + 1))
        }
        _ => None,
    };
    let shift = shift.filter(|_| !digits.is_empty()).ok_or_else(|| {
        format!(
            "{text:?} is not a size; expected a whole number of bytes, or of K, M, G or T \
             (M, MB and MiB all mean 1024 K)"
        )
    })?;
    let size = digits.parse::<u64>().ok().and_then(|number| number.checked_mul(1 << shift));
    size.ok_or_else(|| format!("{text:?} is not a number of bytes below 2^64"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_unit_is_a_power_of_1024() {
        for (prefix, size) in [("K", 3 << 10), ("m", 3 << 20), ("G", 3 << 30), ("T", 3 << 40)] {
            for ending in ["", "B", "b", "i", "iB"] {
                assert_eq!(parse_size(&format!("3{prefix}{ending}")), Ok(size));
            }
        }
        for text in ["", "M", "1.5M", "1 M", "1MBB", "1iB", "1P", "-1", "1é"] {
            assert!(parse_size(text).unwrap_err().contains("K, M, G or T"), "{text}");
        }
        for text in ["16777216TB", "18446744073709551616"] {
            assert!(parse_size(text).unwrap_err().contains("below 2^64"), "{text}");
        }
    }
}
