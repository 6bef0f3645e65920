//! POSIX access control lists, as Linux keeps them in an extended attribute.

use std::{fs::File, io, path::Path};

use nix::libc::{ENOSYS, EOPNOTSUPP};
use xattr::FileExt;

const OWN: &str = "system.posix_acl_access";
/// What a folder gives to the files that are created in it.
const INHERITED: &str = "system.posix_acl_default";

/// A version number, and then entries: a tag in two bytes, the rights in two, and an ID in four.
const HEADER_LEN: usize = 4;
const ENTRY_LEN: usize = 8;
const RIGHTS: usize = 2;
const OWNER: u8 = 0x01;
const GROUP: u8 = 0x04;
const OTHERS: u8 = 0x20;

/// Where a file has one, the group's bits in its mode are only a cap on the entries.
#[derive(Clone)]
pub struct AccessList(Vec<u8>);

impl AccessList {
    pub fn of_file(file: &File) -> Option<Self> {
        Self::from_attribute(cfg!(target_os = "linux").then(|| file.get_xattr(OWN))?)
    }

    pub fn of_path(path: &Path) -> Option<Self> {
        Self::from_attribute(cfg!(target_os = "linux").then(|| xattr::get_deref(path, OWN))?)
    }

    pub fn is_inherited_in(folder: &Path) -> bool {
        Self::default_of(folder).is_some()
    }

    fn default_of(folder: &Path) -> Option<Self> {
        Self::from_attribute(
            cfg!(target_os = "linux").then(|| xattr::get_deref(folder, INHERITED))?,
        )
    }

    /// Gives a new folder the default list of `original`, or none, in place of its parent's.
    pub fn copy_default(original: &Path, folder: &File, has_group: bool) -> io::Result<()> {
        if cfg!(target_os = "linux") && Self::from_attribute(folder.get_xattr(INHERITED)).is_some()
        {
            folder.remove_xattr(INHERITED)?;
        }
        let Some(list) = Self::default_of(original) else { return Ok(()) };
        let list = if has_group { list } else { list.for_another_group() };
        folder
            .set_xattr(INHERITED, &list.0)
            .or_else(|error| if means_none(&error) { Ok(()) } else { Err(error) })
    }

    /// A list that cannot be read counts as one that allows nothing.
    fn from_attribute(attribute: io::Result<Option<Vec<u8>>>) -> Option<Self> {
        attribute.unwrap_or_else(|error| (!means_none(&error)).then(Vec::new)).map(Self)
    }

    /// The rights that everyone but the owner has.
    pub fn common_rights(&self) -> u32 {
        let entries = self.0.get(HEADER_LEN..).unwrap_or_default().chunks_exact(ENTRY_LEN);
        let rights = entries.filter(|entry| entry[0] != OWNER).map(|entry| entry[RIGHTS]);
        rights.reduce(|all, own| all & own).unwrap_or(0).into()
    }

    /// The list for a file with another group: any user may have joined or left it.
    pub fn for_another_group(&self) -> Self {
        let mut list = self.clone();
        for entry in list.0.get_mut(HEADER_LEN..).unwrap_or_default().chunks_exact_mut(ENTRY_LEN) {
            if matches!(entry[0], GROUP | OTHERS) {
                entry[RIGHTS] = self.common_rights() as u8;
            }
        }
        list
    }

    /// This sets the file's permission bits too.
    pub fn give_to(&self, file: &File) -> io::Result<()> {
        if self.0.is_empty() {
            Err(io::ErrorKind::InvalidData.into())
        } else {
            file.set_xattr(OWN, &self.0)
        }
    }

    pub fn remove_from(file: &File) -> io::Result<()> {
        Self::of_file(file).map_or(Ok(()), |_| file.remove_xattr(OWN))
    }
}

/// Whether an error says that the file system has no extended attributes.
pub(super) fn means_none(error: &io::Error) -> bool {
    matches!(error.raw_os_error(), Some(ENOSYS | EOPNOTSUPP))
}
