//! A file that appears under its name only when it is complete.

use std::{
    fs::{self, File},
    hash::{BuildHasher, RandomState},
    io,
    path::{Path, PathBuf},
};

use super::{
    linux,
    names::folder_of,
    platform::{self, RemoveOnSignal},
};

/// Dropping it leaves nothing behind.
pub(super) struct TemporaryFile {
    file: File,
    /// `None` where the system has files without a name, which not even `kill -9` leaves behind.
    name: Option<TemporaryName>,
}

/// Unlike those of the `tempfile` crate it stays relative, so no folder above has to be searchable,
/// and the standard library renames it, which copes with long paths on Windows.
struct TemporaryName {
    path: PathBuf,
    _on_signal: RemoveOnSignal,
}

impl TemporaryFile {
    pub(super) fn create(folder: &Path, mode: u32) -> io::Result<Self> {
        match linux::create_unnamed(folder, mode) {
            Some(file) => Ok(Self { file, name: None }),
            None => Self::create_named(folder, mode),
        }
    }

    fn create_named(folder: &Path, mode: u32) -> io::Result<Self> {
        let (file, name) = TemporaryName::make(folder, |path| platform::create_new(path, mode))?;
        Ok(Self { file, name: Some(name) })
    }

    pub(super) fn file(&self) -> &File {
        &self.file
    }

    /// Gives the file its name in one step, and returns it. Unless it may replace, a file that is
    /// already there is an `AlreadyExists` error.
    pub(super) fn publish(self, target: &Path, may_replace: bool) -> io::Result<File> {
        // Closing reports delayed write errors, but the descriptor is still needed.
        platform::close(self.file.try_clone()?)?;
        let link = |path: &Path| linux::link_unnamed(&self.file, path);
        let name = match self.name {
            Some(name) => name,
            None => match link(target) {
                Err(error) if error.kind() == io::ErrorKind::AlreadyExists && may_replace => {
                    TemporaryName::make(folder_of(target), link)?.1
                }
                outcome => return outcome.map(|()| self.file),
            },
        };
        let rename = if may_replace { platform::rename_over } else { rename_if_free };
        rename(&name.path, target).map(|()| self.file)
    }
}

impl TemporaryName {
    fn make<T>(
        folder: &Path,
        create: impl FnOnce(&Path) -> io::Result<T>,
    ) -> io::Result<(T, Self)> {
        let path = folder.join(format!(".huff-{:016x}", RandomState::new().hash_one(())));
        let on_signal = RemoveOnSignal::new(&path)?;
        Ok((create(&path)?, Self { path, _on_signal: on_signal }))
    }
}

impl Drop for TemporaryName {
    fn drop(&mut self) {
        // After a rename there is nothing to remove.
        let _ = fs::remove_file(&self.path);
    }
}

/// May leave the old name in place too.
fn rename_if_free(path: &Path, target: &Path) -> io::Result<()> {
    match fs::hard_link(path, target) {
        Err(error) if error.kind() != io::ErrorKind::AlreadyExists => {}
        outcome => return outcome,
    }
    // The file system has no hard links, so reserve the name first.
    platform::create_new(target, platform::PRIVATE)?;
    platform::rename_over(path, target).inspect_err(|_| drop(fs::remove_file(target)))
}

/// Linux reaches named temporary files only on unusual file systems, so the command's tests do not.
#[cfg(all(test, unix))]
mod tests {
    use std::{env, io::Write, os::unix::process::ExitStatusExt, process::Command};

    use nix::sys::signal::{Signal, raise};

    use super::*;

    #[test]
    fn a_named_temporary_file_replaces_only_if_it_may() {
        let folder = tempfile::tempdir().unwrap();
        let target = folder.path().join("out");
        let publish = |text: &str, may_replace| {
            let temporary = TemporaryFile::create_named(folder.path(), 0o600)?;
            temporary.file().write_all(text.as_bytes())?;
            temporary.publish(&target, may_replace)
        };
        publish("first", false).unwrap();
        assert_eq!(publish("second", false).unwrap_err().kind(), io::ErrorKind::AlreadyExists);
        assert_eq!(fs::read(&target).unwrap(), b"first");
        publish("third", true).unwrap();
        assert_eq!(fs::read(&target).unwrap(), b"third");
        assert_eq!(fs::read_dir(&folder).unwrap().count(), 1);
    }

    #[test]
    fn a_signal_removes_a_named_temporary_file() {
        if let Some(folder) = env::var_os("HUFF_TEST_TEMPORARY_FOLDER") {
            let _temporary = TemporaryFile::create_named(folder.as_ref(), 0o600).unwrap();
            assert_eq!(fs::read_dir(folder).unwrap().count(), 1);
            raise(Signal::SIGTERM).unwrap();
            return;
        }
        let folder = tempfile::tempdir().unwrap();
        let mut this_test = Command::new(env::current_exe().unwrap());
        this_test
            .arg("a_signal_removes_a_named_temporary_file")
            .env("HUFF_TEST_TEMPORARY_FOLDER", folder.path());
        assert_eq!(this_test.output().unwrap().status.signal(), Some(Signal::SIGTERM as i32));
        assert_eq!(fs::read_dir(&folder).unwrap().count(), 0);
    }
}
