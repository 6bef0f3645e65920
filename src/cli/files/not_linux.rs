//! What stands in for `linux.rs` on every other system.

use std::{fs::File, io, path::Path};

pub fn create_unnamed(_: &Path, _mode: u32) -> Option<File> {
    None
}

pub fn link_unnamed(_: &File, _: &Path) -> io::Result<()> {
    Err(io::ErrorKind::Unsupported.into())
}

pub fn widen_pipe(_: &File, _len: usize) {}

pub fn splice_huge_page(_: &File, _bytes: &[u8]) -> usize {
    0
}

pub fn next_data(_: &File, _position: u64) -> Option<u64> {
    None
}

pub fn has_writer(_: &File) -> bool {
    false
}
