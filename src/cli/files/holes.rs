//! Leaving holes in a new file where it would have long runs of zeros.

use std::{
    fs::File,
    io::{self, Seek, SeekFrom, Write},
};

/// Holes begin and end at multiples of this. Shorter ones would only scatter the file.
const GRAIN: usize = 32 << 10;

/// Writes or skips some of `bytes`, which belong at the end of `file`, at `position`. Returns how many.
pub(super) fn write(mut file: &File, position: u64, bytes: &[u8]) -> io::Result<usize> {
    let to_boundary = (position.next_multiple_of(GRAIN as u64) - position) as usize;
    let grains = bytes.get(to_boundary..).unwrap_or_default().as_chunks::<GRAIN>().0;
    let is_zeros = |grain: &[u8; GRAIN]| grain.as_chunks().0.iter().all(|line| *line == [0; 64]);
    match grains.iter().position(is_zeros).map(|index| to_boundary + index * GRAIN) {
        None => file.write(bytes),
        Some(0) => {
            let skipped = GRAIN * grains.iter().take_while(|grain| is_zeros(grain)).count();
            file.set_len(position + skipped as u64)?;
            file.seek(SeekFrom::End(0))?;
            Ok(skipped)
        }
        Some(before_hole) => file.write(&bytes[..before_hole]),
    }
}
