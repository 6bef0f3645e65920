//! What only Unix has. `windows.rs` offers the same names.

mod access_list;
mod allocator;
mod attributes;
mod cgroup;
#[cfg(target_os = "linux")]
mod closed_streams;
mod limits;
#[cfg(all(target_os = "linux", target_env = "gnu", not(target_feature = "crt-static")))]
mod linking;
mod opening;
mod signals;
mod sparse;
mod streams;
mod writers;

use std::{
    ffi::{OsStr, OsString},
    fs::{self, File, Metadata},
    io,
    os::unix::ffi::OsStrExt,
    os::unix::fs::{FileTypeExt, MetadataExt, OpenOptionsExt},
    path::Path,
};

use super::Kind;

pub use attributes::{
    Attributes, PRIVATE, copy_extended_attributes, create_folder, other_links, version,
};
pub use limits::{expect_short_run, memory_limits, spare_descriptors};
pub use opening::{descriptor_number, open_descriptor, open_without_links};
pub use signals::{RemoveOnSignal, end_if_told_to_finish, finish_on_signal, is_told_to_finish};
pub use sparse::{is_sparse, next_data};
pub use streams::{
    CAN_POLL_FOR_THE_END, TextOutput, duplicate, is_readable_soon, widen_pipe, write_blocking,
};
pub use writers::has_writer;

/// Comes before anything else.
pub fn prepare_process() {
    signals::prepare_signals();
    limits::fit_address_space();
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
pub(super) fn examine(file: &File) -> io::Result<(Kind, Option<Metadata>)> {
    file.metadata().map(with_kind)
}

pub(super) fn examine_path(path: &Path) -> io::Result<(Kind, Option<Metadata>)> {
    fs::metadata(path).map(with_kind)
}

fn with_kind(metadata: Metadata) -> (Kind, Option<Metadata>) {
    let kind = match metadata.file_type() {
        kind if kind.is_file() => Kind::File,
        kind if kind.is_dir() => Kind::Folder,
        kind if kind.is_fifo() => Kind::Pipe,
        kind if kind.is_block_device() => Kind::Disk,
        _ => Kind::Other,
    };
    (kind, Some(metadata))
}

pub fn create_new(path: &Path, mode: u32) -> io::Result<File> {
    File::options().read(true).write(true).create_new(true).mode(mode).open(path)
}

pub fn rename_over(path: &Path, target: &Path) -> io::Result<()> {
    fs::rename(path, target)
}

#[cfg(target_os = "linux")]
const DESCRIPTORS: &str = "/proc/self/fd";

/// A file without a name, if this file system has them and it could be linked later.
#[cfg(target_os = "linux")]
pub fn create_unnamed(folder: &Path, mode: u32) -> Option<File> {
    static CAN_LINK: std::sync::LazyLock<bool> =
        std::sync::LazyLock::new(|| Path::new(DESCRIPTORS).exists());
    CAN_LINK.then(|| {
        File::options()
            .read(true)
            .write(true)
            .custom_flags(nix::libc::O_TMPFILE)
            .mode(mode)
            .open(folder)
            .ok()
    })?
}

/// Names a file from [`create_unnamed`]. It never replaces another.
#[cfg(target_os = "linux")]
pub fn link_unnamed(file: &File, target: &Path) -> io::Result<()> {
    use nix::fcntl::{AT_FDCWD, AtFlags};
    let descriptor = format!("{DESCRIPTORS}/{}", std::os::fd::AsRawFd::as_raw_fd(file));
    Ok(nix::unistd::linkat(
        AT_FDCWD,
        Path::new(&descriptor),
        AT_FDCWD,
        target,
        AtFlags::AT_SYMLINK_FOLLOW,
    )?)
}

#[cfg(not(target_os = "linux"))]
pub fn create_unnamed(_: &Path, _: u32) -> Option<File> {
    None
}

#[cfg(not(target_os = "linux"))]
pub fn link_unnamed(_: &File, _: &Path) -> io::Result<()> {
    Err(io::ErrorKind::Unsupported.into())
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
