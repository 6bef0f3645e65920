//! What stands in for `unix/` on Windows. New files take their folder's access rules.

use std::{
    ffi::{OsStr, OsString},
    fs::{self, File, FileTimes, Metadata},
    io::{self, Write},
    os::windows::ffi::{OsStrExt, OsStringExt},
    os::windows::io::AsHandle,
    path::{Path, PathBuf},
    process,
    sync::{
        Mutex, MutexGuard, Once, PoisonError,
        atomic::{AtomicBool, Ordering},
    },
};

use super::{FileType, MemoryLimits};
use crate::cli::terminal::report;

/// The same for every name and handle of one file.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct FileId(u64, u64);

impl FileId {
    pub fn of_path(path: &Path) -> io::Result<Self> {
        Self::of_file(winapi_util::Handle::from_path_any(path)?.as_file())
    }

    pub fn of_file(file: &File) -> io::Result<Self> {
        // All pipes would seem to be the same one.
        if !winapi_util::file::typ(file)?.is_disk() {
            return Err(io::ErrorKind::Unsupported.into());
        }
        let information = winapi_util::file::information(file)?;
        match information.file_index() {
            // Both mean that the file has no ID (MS-FSCC 2.1.9).
            0 | u64::MAX => Err(io::ErrorKind::Unsupported.into()),
            index => Ok(Self(information.volume_serial_number(), index)),
        }
    }
}

/// Pipes, consoles and NUL have no metadata, or pretend to be files.
pub(super) fn examine(file: &File) -> io::Result<(FileType, Option<Metadata>)> {
    match winapi_util::file::typ(file)? {
        kind if kind.is_pipe() => Ok((FileType::Pipe, None)),
        kind if kind.is_disk() => {
            let metadata = file.metadata()?;
            Ok((if metadata.is_dir() { FileType::Folder } else { FileType::File }, Some(metadata)))
        }
        _ => Ok((FileType::Other, None)),
    }
}

pub(super) fn examine_path(path: &Path) -> io::Result<FileType> {
    let (file_type, _) = examine(winapi_util::Handle::from_path_any(path)?.as_file())?;
    Ok(file_type)
}

pub fn create_new(path: &Path, _mode: u32) -> io::Result<File> {
    File::create_new(path)
}

pub fn create_folder(path: &Path, _model: Option<&Path>) -> io::Result<()> {
    fs::create_dir(path)
}

pub fn close(file: File) -> io::Result<()> {
    drop(file);
    Ok(())
}

/// Windows will not replace a read-only file.
#[allow(clippy::permissions_set_readonly_false, reason = "here it is only a flag")]
pub fn rename_over(path: &Path, target: &Path) -> io::Result<()> {
    let old =
        fs::symlink_metadata(target).ok().filter(Metadata::is_file).map(|old| old.permissions());
    let Some(read_only) = old.filter(fs::Permissions::readonly) else {
        return fs::rename(path, target);
    };
    let mut writable = read_only.clone();
    writable.set_readonly(false);
    fs::set_permissions(target, writable)?;
    fs::rename(path, target).inspect_err(|_| drop(fs::set_permissions(target, read_only)))
}

pub fn sync_file(file: &File) -> io::Result<()> {
    file.sync_all()
}

/// Windows has no call for this; NTFS journals a rename itself.
pub fn sync_folder(_: &Path, _member: Option<&File>) -> io::Result<()> {
    Ok(())
}

pub const PRIVATE: u32 = 0;

/// The times and the read-only flag.
pub struct Attributes(Metadata);

impl Attributes {
    pub fn of_file(_: &File, metadata: &Metadata) -> Self {
        Self(metadata.clone())
    }

    pub fn of_path(path: &Path) -> io::Result<Self> {
        fs::metadata(path).map(Self)
    }

    pub fn mode_for_new_file(&self, _folder: &Path) -> u32 {
        PRIVATE
    }

    pub fn give_to(&self, file: &File) -> io::Result<()> {
        file.set_times(
            FileTimes::new().set_accessed(self.0.accessed()?).set_modified(self.0.modified()?),
        )?;
        file.set_permissions(self.0.permissions())
    }

    pub fn hand_over(&self, _: &File) -> io::Result<()> {
        Ok(())
    }
}

pub fn copy_extended_attributes(_source: &File, _: &File) -> io::Result<()> {
    Ok(())
}

/// The standard library does not tell here.
pub fn other_links(_: &Metadata) -> u64 {
    0
}

pub fn descriptor_number(_: &Path) -> Option<i32> {
    None
}

pub fn open_descriptor(_: &Path) -> Option<io::Result<File>> {
    None
}

pub fn open_without_links(path: &Path, depth: usize) -> io::Result<Option<File>> {
    let has_link = path.ancestors().take(depth).any(Path::is_symlink);
    (!has_link).then(|| File::open(path)).transpose()
}

pub fn memory_limits() -> MemoryLimits {
    MemoryLimits { hard: usize::MAX, soft: usize::MAX }
}

/// Windows refuses an allocation that does not fit, so there is no need to ask.
pub fn machine_memory() -> usize {
    usize::MAX
}

pub fn expect_short_run() {}

pub fn spare_descriptors() -> usize {
    usize::MAX
}

pub fn version(metadata: &Metadata) -> impl PartialEq + use<> {
    (metadata.len(), metadata.modified().ok())
}

pub fn duplicate(stream: impl AsHandle) -> io::Result<File> {
    stream.as_handle().try_clone_to_owned().map(File::from)
}

pub const CAN_POLL_FOR_THE_END: bool = false;

pub fn is_sparse(_: &Metadata) -> bool {
    false
}

pub fn is_readable_soon(_: &File) -> io::Result<bool> {
    Ok(true)
}

pub fn write_blocking(mut file: &File, bytes: &[u8]) -> io::Result<usize> {
    file.write(bytes).map_err(end_if_pipe_closed)
}

fn end_if_pipe_closed(error: io::Error) -> io::Error {
    if error.kind() == io::ErrorKind::BrokenPipe {
        process::exit(report::failure().into())
    } else {
        error
    }
}

/// Stdout, for text: the standard library converts it for a console.
pub struct TextOutput(io::Stdout);

impl TextOutput {
    pub fn stdout() -> io::Result<Self> {
        Ok(Self(io::stdout()))
    }
}

impl Write for TextOutput {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.write(bytes).map_err(end_if_pipe_closed)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.flush().map_err(end_if_pipe_closed)
    }
}

pub fn prepare_process() {}

fn doomed() -> MutexGuard<'static, Option<PathBuf>> {
    static DOOMED: Mutex<Option<PathBuf>> = Mutex::new(None);
    DOOMED.lock().unwrap_or_else(PoisonError::into_inner)
}

/// The exit code after Ctrl-C, as shells report it.
const INTERRUPTED: i32 = 130;
/// Whether Ctrl-C is only noted for now, and whether it was.
static IS_DEFERRING: AtomicBool = AtomicBool::new(false);
static IS_DEFERRED: AtomicBool = AtomicBool::new(false);

fn install_handler() {
    static INSTALLED: Once = Once::new();
    INSTALLED.call_once(|| {
        let _ = ctrlc::set_handler(|| {
            // A second Ctrl-C ends huff even if its output is blocked.
            if IS_DEFERRING.load(Ordering::SeqCst) && !IS_DEFERRED.swap(true, Ordering::SeqCst) {
                return;
            }
            let _ = doomed().take().map(fs::remove_file);
            process::exit(INTERRUPTED);
        });
    });
}

pub fn finish_on_signal() {
    IS_DEFERRING.store(true, Ordering::SeqCst);
    install_handler();
}

pub fn is_told_to_finish() -> bool {
    IS_DEFERRED.load(Ordering::SeqCst)
}

pub fn end_if_told_to_finish() {
    IS_DEFERRING.store(false, Ordering::SeqCst);
    if is_told_to_finish() {
        process::exit(INTERRUPTED);
    }
}

/// While this lives, Ctrl-C removes a file first. Only one may live at a time.
pub struct RemoveOnSignal(());

impl RemoveOnSignal {
    pub fn new(path: &Path) -> io::Result<Self> {
        install_handler();
        *doomed() = Some(path.into());
        Ok(Self(()))
    }
}

impl Drop for RemoveOnSignal {
    fn drop(&mut self) {
        *doomed() = None;
    }
}

/// `name` without as many characters at its end as `ending` has.
pub fn without_ending(name: &OsStr, ending: &str) -> OsString {
    let units: Vec<_> = name.encode_wide().collect();
    OsString::from_wide(&units[..units.len() - ending.encode_utf16().count()])
}
