//! Damage to an intact file, as a fuzzer's input describes it.

/// Each edit is four bytes: a position, a length, and what happens there.
pub fn edit(file: &mut Vec<u8>, edits: &[u8]) {
    for &[low, high, len, what] in edits.as_chunks().0.iter().take(8) {
        let start = usize::from(u16::from_le_bytes([low, high])) % (file.len() + 1);
        let range = start..file.len().min(start + usize::from(len) * usize::from(1 + what % 4));
        match what / 64 {
            0 => file[range].fill(0),
            1 => file[range].iter_mut().take(1).for_each(|byte| *byte ^= what),
            2 => drop(file.drain(range)),
            _ => drop(file.splice(start..start, file[range].to_vec())),
        }
    }
}
