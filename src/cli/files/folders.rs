//! Recreating the folders of an input under `--output-dir`.

use std::{
    fs,
    path::{Path, PathBuf},
};

use anyhow::{Context, Result, ensure};

use super::{names::folder_of, outputs::OutputRules, platform};
use crate::cli::terminal::escape;

/// Creates `root` and, in it, the last `depth` folders above `file`. Returns the innermost.
pub(super) fn recreate(
    root: &Path,
    file: &Path,
    depth: usize,
    rules: OutputRules,
) -> Result<PathBuf> {
    let mut originals: Vec<_> = file.ancestors().skip(1).take(depth).collect();
    // `.` and `..` have no name: their contents go straight into the root.
    let root_original = originals.pop_if(|top| top.file_name().is_none());
    let is_missing = |path: &&Path| !path.as_os_str().is_empty() && !path.is_dir();
    let missing: Vec<_> = root.ancestors().take_while(is_missing).collect();
    for path in missing.into_iter().rev() {
        let original = root_original.filter(|_| path == root);
        create(path, original, rules).with_context(|| cannot_create(root))?;
    }

    let mut folder = root.to_owned();
    for original in originals.into_iter().rev() {
        folder.extend(original.file_name());
        create_derived(&folder, original, rules).with_context(|| cannot_create(&folder))?;
    }
    Ok(folder)
}

/// The user did not give this name, so a link there is not followed.
fn create_derived(path: &Path, original: &Path, rules: OutputRules) -> Result<()> {
    match fs::symlink_metadata(path) {
        Ok(entry) if entry.is_dir() => return Ok(()),
        Ok(entry) if entry.is_symlink() => {
            ensure!(rules.may_replace, "a link is in its place; -f replaces it");
            // Windows removes a link to a folder as a folder.
            fs::remove_file(path).or_else(|error| fs::remove_dir(path).map_err(|_| error))?;
        }
        _ => {}
    }
    create(path, Some(original), rules)
}

fn create(path: &Path, original: Option<&Path>, rules: OutputRules) -> Result<()> {
    match platform::create_folder(path, original) {
        // Another run may be filling the same folder.
        Err(_) if fs::symlink_metadata(path).is_ok_and(|entry| entry.is_dir()) => {}
        outcome => outcome?,
    }
    if rules.must_sync {
        platform::sync_folder(folder_of(path), None)?;
    }
    Ok(())
}

fn cannot_create(folder: &Path) -> String {
    format!("cannot create the folder {}", escape::path(folder))
}
