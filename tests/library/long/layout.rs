//! Where the chunks of a stream with a window lie, and what they copy.

use std::ops::Range;

pub struct Chunk {
    pub in_file: Range<usize>,
    pub in_original: Range<usize>,
    /// The bytes of the original that each copy takes.
    pub sources: Vec<Range<usize>>,
    pub has_planes: bool,
    pub has_columns: bool,
}

impl Chunk {
    pub fn copied(&self) -> usize {
        self.sources.iter().map(Range::len).sum()
    }
}

fn varint(bytes: &mut &[u8]) -> usize {
    match usize::from(*bytes.split_off_first().unwrap()) {
        last @ ..128 => last,
        byte => byte - 128 + (varint(bytes) << 7),
    }
}

fn scaled(bytes: &mut &[u8]) -> usize {
    let number = varint(bytes);
    (number / 2) << (16 * (number % 2))
}

/// `file` is one intact stream, without a sole chunk.
pub fn chunks_of(file: &[u8]) -> Vec<Chunk> {
    let mut chunks = Vec::new();
    let mut rest = &file[5..];
    while let transform @ 1.. = rest[0] {
        assert_eq!(transform & (64 | 4), 64, "each chunk has a window and a position");
        let offset = file.len() - rest.len();
        let has_planes = transform & 1 != 0;
        rest = &rest[1 + usize::from(has_planes)..];
        let [_window, len, body_len, position] =
            [scaled, scaled, varint, scaled].map(|read| read(&mut rest));
        let body = &mut &rest.split_off(..4 + body_len).unwrap()[4..];
        let mut end = position;
        let mut distance = 0;
        let mut sources = Vec::new();
        for _ in 0..varint(body) {
            let [run, len, change] = [(); 3].map(|()| varint(body));
            distance =
                if change % 2 == 0 { distance + change / 2 } else { distance - change / 2 - 1 };
            end += run + len;
            sources.push(end - len - distance..end - distance);
        }
        chunks.push(Chunk {
            in_file: offset..file.len() - rest.len(),
            in_original: position..position + len,
            sources,
            has_planes,
            has_columns: transform & 128 != 0,
        });
    }
    chunks
}

/// For each chunk, whether it is hit or copies from one that is lost.
pub fn lost(chunks: &[Chunk], hits: &[Range<usize>]) -> Vec<bool> {
    let overlap = |a: &Range<usize>, b: &Range<usize>| a.start < b.end && b.start < a.end;
    let mut gaps = Vec::new();
    let is_lost = |chunk: &Chunk| {
        let is_lost = hits.iter().any(|hit| overlap(hit, &chunk.in_file))
            || chunk.sources.iter().any(|source| gaps.iter().any(|gap| overlap(gap, source)));
        if is_lost {
            gaps.push(chunk.in_original.clone());
        }
        is_lost
    };
    chunks.iter().map(is_lost).collect()
}
