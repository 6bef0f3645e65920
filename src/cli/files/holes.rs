//! Leaving holes in a new file where it would have long runs of zeros, and skipping an input's.

use std::{
    fs::File,
    io::{self, Read, Seek, SeekFrom, Write},
    iter,
};

use super::linux;

/// Each aligned run of this many zeros becomes a hole. Shorter ones would only scatter the file.
const GRAIN: usize = 32 << 10;

/// Reads as usual, but without asking the system for the zeros of a hole.
pub(super) fn read(mut file: &File, bytes: &mut [u8]) -> io::Result<usize> {
    let position = file.stream_position()?;
    let hole = linux::next_data(file, position).map_or(0, |data| data.saturating_sub(position));
    let zeros = hole.min(bytes.len() as u64);
    file.seek(SeekFrom::Start(position + zeros))?;
    bytes[..zeros as usize].fill(0);
    if zeros == 0 { file.read(bytes) } else { Ok(zeros as usize) }
}

/// Writes or skips some of `bytes`, which belong at the end of `file`, at `position`. Returns how
/// many.
pub(super) fn write(mut file: &File, position: u64, bytes: &[u8]) -> io::Result<usize> {
    let to_boundary = GRAIN - (position % GRAIN as u64) as usize;
    let (first, rest) = bytes.split_at(to_boundary.min(bytes.len()));
    // Part of a grain is skipped like a whole one, since another write may bring the other part.
    let is_hole = is_zeros(first);
    let alike = rest.chunks(GRAIN).take_while(|grain| is_zeros(grain) == is_hole);
    let len = iter::once(first).chain(alike).map(<[u8]>::len).sum();
    if !is_hole {
        return file.write(&bytes[..len]);
    }
    file.set_len(position + len as u64)?;
    file.seek(SeekFrom::End(0))?;
    Ok(len)
}

/// Whether every byte is zero.
pub fn is_zeros(bytes: &[u8]) -> bool {
    let (lines, rest) = bytes.as_chunks();
    lines.iter().all(|line| *line == [0; 64]) && rest.iter().all(|&byte| byte == 0)
}

#[cfg(test)]
mod tests {
    use std::io::Read;

    use super::*;

    #[test]
    fn the_contents_do_not_depend_on_how_writes_are_split() {
        for seed in 0..50 {
            let mut random = fastrand::Rng::with_seed(seed);
            let mut original = vec![0; random.usize(1..8 * GRAIN)];
            for _ in 0..random.usize(..6) {
                let index = random.usize(..original.len());
                original[index] = 1;
            }
            let (mut file, mut position) = (tempfile::tempfile().unwrap(), 0);
            while position < original.len() {
                let most = 1 << random.usize(..18);
                let end = original.len().min(position + random.usize(1..=most));
                let len = write(&file, position as u64, &original[position..end]).unwrap();
                assert_ne!(len, 0);
                position += len;
            }
            let mut written = Vec::new();
            file.rewind().and_then(|()| file.read_to_end(&mut written)).unwrap();
            assert!(written == original, "seed {seed}");
        }
    }
}
