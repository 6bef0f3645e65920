//! Finding the holes in a file.

use std::{
    fs::{File, Metadata},
    os::unix::fs::MetadataExt,
};

/// Whether the file takes less room than its length, and so may have holes.
pub fn is_sparse(metadata: &Metadata) -> bool {
    metadata.blocks() < metadata.len() / 512
}

/// Where the first data at or after `position` lies, or else the end. It moves the file's cursor.
#[cfg(target_os = "linux")]
pub fn next_data(file: &File, position: u64) -> Option<u64> {
    use nix::{
        errno::Errno,
        unistd::{Whence, lseek},
    };
    // What is appended or cut off during the search must not count as a hole.
    let len = file.metadata().ok()?.len();
    match lseek(file, position.try_into().ok()?, Whence::SeekData) {
        Err(Errno::ENXIO) => Some(len.min(file.metadata().ok()?.len())),
        found => found.ok()?.try_into().ok(),
    }
}

#[cfg(not(target_os = "linux"))]
pub fn next_data(_: &File, _: u64) -> Option<u64> {
    None
}
