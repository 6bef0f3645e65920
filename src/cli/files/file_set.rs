//! Recognising a file under another name.
//!
//! File IDs find hard links, but some file systems have none, or give each spelling of a name its
//! own. So names are compared too.

use std::{
    collections::{HashMap, HashSet},
    ffi::OsStr,
    fs,
    path::{self, Path, PathBuf},
};

use super::platform::FileId;

#[derive(Default)]
pub(super) struct FileSet {
    ids: HashSet<FileId>,
    /// Resolved paths, by their folded form.
    paths: HashMap<String, Vec<PathBuf>>,
}

impl FileSet {
    pub(super) fn of(path: &Path) -> Self {
        let mut set = Self::default();
        set.insert(path);
        set
    }

    pub(super) fn insert(&mut self, path: &Path) {
        self.ids.extend(FileId::of_path(path).ok());
        let path = resolve(path);
        self.paths.entry(fold(&path)).or_default().push(path);
    }

    /// Adds a file that is known by its descriptor.
    pub(super) fn insert_id(&mut self, id: FileId) {
        self.ids.insert(id);
    }

    pub(super) fn contains_id(&self, id: FileId) -> bool {
        self.ids.contains(&id)
    }

    /// Whether `path`, which exists, leads to a member.
    pub(super) fn contains(&self, path: &Path) -> bool {
        if self.ids.is_empty() && self.paths.is_empty() {
            return false;
        }
        FileId::of_path(path).is_ok_and(|id| self.contains_id(id)) || self.contains_name(path)
    }

    fn contains_name(&self, path: &Path) -> bool {
        let path = resolve(path);
        let mut similar = self.paths.get(&fold(&path)).into_iter().flatten();
        similar.any(|member| member.exists() && !are_listed_apart(member, &path))
    }
}

fn resolve(path: &Path) -> PathBuf {
    path.canonicalize().or_else(|_| path::absolute(path)).unwrap_or_else(|_| path.into())
}

/// The same for paths that FAT, exFAT or NTFS take for one: they ignore case, and dots and spaces
/// at the end of a name.
fn fold(path: &Path) -> String {
    let fold_name = |name: &OsStr| {
        name.to_string_lossy().trim_end_matches(['.', ' ']).to_lowercase().to_uppercase() + "/"
    };
    path.iter().map(fold_name).collect()
}

/// Whether some folder on the way lists both spellings, which proves that they are two entries.
fn are_listed_apart(first: &Path, second: &Path) -> bool {
    first.ancestors().zip(second.ancestors()).any(|(first, second)| {
        let names = [first.file_name(), second.file_name()];
        let count_listed = |folder| {
            let entries = fs::read_dir(folder).into_iter().flatten().flatten();
            entries.filter(|entry| names.contains(&Some(&entry.file_name()))).count()
        };
        names[0] != names[1] && first.parent().is_some_and(|folder| count_listed(folder) == 2)
    })
}

#[cfg(all(test, target_os = "linux"))]
mod tests {
    use super::*;

    #[test]
    fn a_name_is_recognised_when_its_id_has_changed() {
        let folder = tempfile::tempdir().unwrap();
        let [name, other_case, next] = ["a", "A", "next"].map(|name| folder.path().join(name));
        for path in [&name, &other_case, &next] {
            fs::write(path, "").unwrap();
        }
        let set = FileSet::of(&name);
        fs::hard_link(&name, folder.path().join("keeps the ID in use")).unwrap();
        fs::rename(next, &name).unwrap();
        assert!(set.contains(&folder.path().join("./a")));
        assert!(!set.contains(&other_case));
    }

    #[test]
    fn a_spelling_that_the_folder_does_not_list_is_the_same_file() {
        let folder = tempfile::tempdir().unwrap();
        let root = folder.path().canonicalize().unwrap();
        fs::create_dir(root.join("Src")).unwrap();
        fs::write(root.join("Src/Größe"), "").unwrap();
        let set = FileSet::of(&root.join("Src/Größe"));
        for alias in ["Src/größe", "src/GRÖẞE", "Src./Größe "] {
            assert!(set.contains_name(&root.join(alias)), "{alias}");
        }
        assert!(!set.contains_name(&root.join("Src/Grüße")));
    }
}
