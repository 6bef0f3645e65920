//! Owner, permissions and times.

use std::{
    fs::{self, DirBuilder, File, FileTimes, Metadata, Permissions},
    io,
    os::unix::fs::{DirBuilderExt, MetadataExt, OpenOptionsExt, PermissionsExt, fchown},
    path::Path,
};

use nix::libc::{O_DIRECTORY, O_NOFOLLOW};
use xattr::FileExt;

use super::access_list::{AccessList, means_none};

/// The mode of a file that is still being written, and will get its source's permissions.
pub const PRIVATE: u32 = 0o600;
const OWNER_ALL: u32 = 0o700;
const SET_GROUP: u32 = 0o2000;
const SET_IDS: u32 = 0o6000;

/// What an output takes from its source.
pub struct Attributes {
    metadata: Metadata,
    list: Option<AccessList>,
}

impl Attributes {
    pub fn of_file(file: &File, metadata: &Metadata) -> Self {
        Self { metadata: metadata.clone(), list: AccessList::of_file(file) }
    }

    pub fn of_path(path: &Path) -> io::Result<Self> {
        Ok(Self { metadata: fs::metadata(path)?, list: AccessList::of_path(path) })
    }

    /// The owner's rights, and for all others only what each of them had. That is safe whatever
    /// group a file gets.
    fn cautious_mode(&self) -> u32 {
        let mode = self.metadata.mode();
        let common = self.list.as_ref().map_or(mode >> 3 & mode & 0o7, AccessList::common_rights);
        mode & 0o700 | common << 3 | common
    }

    /// The mode for a new file in `folder` that is to be no more open than this one.
    pub fn mode_for_new_file(&self, folder: &Path) -> u32 {
        if AccessList::is_inherited_in(folder) {
            PRIVATE
        } else {
            self.cautious_mode() & 0o666 | PRIVATE
        }
    }

    /// Gives `file` the group where that is allowed, the permissions and the times.
    pub fn give_to(&self, file: &File) -> io::Result<()> {
        let source = &self.metadata;
        let permitted = self.give_permissions(file, self.give_group(file)?);
        file.set_times(
            FileTimes::new().set_accessed(source.accessed()?).set_modified(source.modified()?),
        )?;
        permitted
    }

    /// Returns whether `file` has the group now.
    fn give_group(&self, file: &File) -> io::Result<bool> {
        let group = self.metadata.gid();
        Ok(file.metadata()?.gid() == group || fchown(file, None, Some(group)).is_ok())
    }

    fn give_permissions(&self, file: &File, has_group: bool) -> io::Result<()> {
        let listed = self.list.as_ref().map(|list| {
            if has_group { list.give_to(file) } else { list.for_another_group().give_to(file) }
        });
        if let Some(Ok(())) = listed {
            return Ok(());
        }
        // An access list inherited from the folder would take effect once the group's bits are set.
        AccessList::remove_from(file)?;
        let is_exact = has_group && listed.is_none();
        let mode = if is_exact { self.metadata.mode() & 0o1777 } else { self.cautious_mode() };
        file.set_permissions(Permissions::from_mode(mode))?;
        listed.unwrap_or(Ok(()))
    }

    /// Gives `file` the owner, where that is allowed. This comes last, because its former owner
    /// may then be unable to name or change it.
    pub fn hand_over(&self, file: &File) -> io::Result<()> {
        let source = &self.metadata;
        let made = file.metadata()?;
        let is_given = made.uid() != source.uid() && fchown(file, Some(source.uid()), None).is_ok();
        // With another owner or group, set-ID bits would lend someone else's rights.
        let has_both = (is_given || made.uid() == source.uid()) && made.gid() == source.gid();
        let set_ids = if has_both { source.mode() & SET_IDS } else { 0 };
        if set_ids != 0 {
            file.set_permissions(Permissions::from_mode(made.mode() | set_ids))?;
        }
        Ok(())
    }
}

/// Gives `file` those extended attributes of `source` that this user may set. It goes on after an
/// error, and returns the first.
pub fn copy_extended_attributes(source: &File, file: &File) -> io::Result<()> {
    /// Access lists follow their own rules, and the other two vouch for the old file's bytes.
    const LEFT_OUT: [&str; 3] = ["system.", "security.ima", "security.evm"];
    let names = match source.list_xattr() {
        Err(error) if means_none(&error) || error.kind() == io::ErrorKind::Unsupported => {
            return Ok(());
        }
        names => names?,
    };
    let mut outcome = Ok(());
    for name in names {
        if LEFT_OUT.iter().any(|start| name.as_encoded_bytes().starts_with(start.as_bytes())) {
            continue;
        }
        let copied = source
            .get_xattr(&name)
            .and_then(|value| value.map_or(Ok(()), |value| file.set_xattr(&name, &value)));
        if !copied.as_ref().is_err_and(|error| error.kind() == io::ErrorKind::PermissionDenied) {
            outcome = outcome.and(copied);
        }
    }
    outcome
}

/// How many names a file has besides one.
pub fn other_links(metadata: &Metadata) -> u64 {
    metadata.nlink().saturating_sub(1)
}

/// Creates a folder that lets in nobody whom `original` keeps out. Its owner may always fill it.
pub fn create_folder(path: &Path, original: Option<&Path>) -> io::Result<()> {
    let Some(original) = original else { return fs::create_dir(path) };
    let attributes = Attributes::of_path(original)?;
    DirBuilder::new().mode(OWNER_ALL).create(path)?;
    let open_up = || {
        let folder =
            File::options().read(true).custom_flags(O_DIRECTORY | O_NOFOLLOW).open(path)?;
        let has_group = attributes.give_group(&folder)?;
        AccessList::copy_default(original, &folder, has_group)?;
        let given = attributes.give_permissions(&folder, has_group);
        let set_group = if has_group { attributes.metadata.mode() & SET_GROUP } else { 0 };
        let mode = folder.metadata()?.mode() | OWNER_ALL | set_group;
        folder.set_permissions(Permissions::from_mode(mode)).and(given)
    };
    // If that fails the folder stays private, or its file system has no permissions.
    let _: io::Result<()> = open_up();
    Ok(())
}

/// Differs after any write to the file, even one that puts the modification time back.
pub fn version(metadata: &Metadata) -> impl PartialEq + use<> {
    (
        metadata.len(),
        metadata.mtime(),
        metadata.mtime_nsec(),
        metadata.ctime(),
        metadata.ctime_nsec(),
    )
}
