//! What only Unix has. `windows.rs` offers the same names.

mod access_list;
mod attributes;
mod cgroup;
mod glibc;
mod limits;
mod opening;
mod signals;
mod streams;

use std::{
    ffi::{OsStr, OsString},
    fs::{self, File, Metadata},
    io,
    os::unix::ffi::OsStrExt,
    os::unix::fs::{FileTypeExt, MetadataExt, OpenOptionsExt},
    path::Path,
};

use super::FileType;

pub use attributes::{
    Attributes, PRIVATE, copy_extended_attributes, create_folder, other_links, version,
};
pub use glibc::expect_short_run;
pub use limits::{machine_memory, memory_limits, spare_descriptors};
pub use opening::{descriptor_number, open_descriptor, open_without_links};
pub use signals::{RemoveOnSignal, end_if_told_to_finish, finish_on_signal, is_told_to_finish};
pub use streams::{CAN_POLL_FOR_THE_END, TextOutput, duplicate, is_readable_soon, write_blocking};

/// Comes before anything else.
pub fn prepare_process() {
    signals::prepare_signals();
    glibc::fit_address_space();
}

/// The same for every name and descriptor of one file.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct FileId(u64, u64);

impl FileId {
    pub fn of_path(path: &Path) -> io::Result<Self> {
        fs::metadata(path).map(|metadata| Self(metadata.dev(), metadata.ino()))
    }

    pub fn of_file(file: &File) -> io::Result<Self> {
        file.metadata().map(|metadata| Self(metadata.dev(), metadata.ino()))
    }
}

/// The kind of an open file, and its metadata if it has any. On Unix all do.
pub(super) fn examine(file: &File) -> io::Result<(FileType, Option<Metadata>)> {
    let metadata = file.metadata()?;
    Ok((type_of(&metadata), Some(metadata)))
}

pub(super) fn examine_path(path: &Path) -> io::Result<FileType> {
    Ok(type_of(&fs::metadata(path)?))
}

fn type_of(metadata: &Metadata) -> FileType {
    match metadata.file_type() {
        kind if kind.is_file() => FileType::File,
        kind if kind.is_dir() => FileType::Folder,
        kind if kind.is_fifo() => FileType::Pipe,
        kind if kind.is_block_device() => FileType::Disk,
        _ => FileType::Other,
    }
}

pub fn create_new(path: &Path, mode: u32) -> io::Result<File> {
    File::options().read(true).write(true).create_new(true).mode(mode).open(path)
}

pub fn rename_over(path: &Path, target: &Path) -> io::Result<()> {
    fs::rename(path, target)
}

/// Whether the file takes less room than its length, and so may have holes.
pub fn is_sparse(metadata: &Metadata) -> bool {
    metadata.blocks() < metadata.len() / 512
}

/// Dropping a file ignores errors, and NFS reports a full disk only here.
pub fn close(file: File) -> io::Result<()> {
    Ok(nix::unistd::close(file)?)
}

/// Makes a file's contents survive a power cut.
pub fn sync_file(file: &File) -> io::Result<()> {
    use nix::libc::{EINVAL, ENOTSUP, ENOTTY};
    file.sync_all().or_else(|error| match error.raw_os_error() {
        // There `sync_all` is F_FULLFSYNC, which network volumes do not have.
        Some(ENOTSUP | ENOTTY | EINVAL) if cfg!(target_vendor = "apple") => {
            Ok(nix::unistd::fsync(file)?)
        }
        _ => Err(error),
    })
}

/// Makes the names in a folder survive a power cut. `member` is a file in it.
pub fn sync_folder(folder: &Path, member: Option<&File>) -> io::Result<()> {
    match File::open(folder).and_then(|folder| sync_file(&folder)) {
        // This file system has no way to sync a folder.
        Err(error) if error.raw_os_error() == Some(nix::libc::EINVAL) => Ok(()),
        // A folder may be writable and not readable. Then more has to be synced.
        Err(error) if error.kind() == io::ErrorKind::PermissionDenied => match member {
            #[cfg(target_os = "linux")]
            Some(file) => Ok(nix::unistd::syncfs(file)?),
            _ => {
                nix::unistd::sync();
                Ok(())
            }
        },
        outcome => outcome,
    }
}

/// `name` without as many bytes at its end as `ending` has.
pub fn without_ending(name: &OsStr, ending: &str) -> OsString {
    OsStr::from_bytes(&name.as_bytes()[..name.len() - ending.len()]).into()
}
