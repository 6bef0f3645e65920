//! Where output may go, and what it takes for it to be safely there.

use std::{
    fs::{self, File},
    io,
    path::{Path, PathBuf},
};

use anyhow::{Context, Result, bail, ensure};

use super::{
    FileType,
    file_set::FileSet,
    folders,
    input::Input,
    names::{folder_of, is_dash, is_descriptor},
    output::{Medium, NewFile, Output},
    platform::{self, Attributes, FileId},
    temporary_file::TemporaryFile,
    walk::Source,
};
use crate::cli::terminal::escape;

const IS_INPUT: &str = "it is the same file as the input";
const IS_PROTECTED: &str = "it is a table, base or sample that this command reads";

/// Where an output goes.
pub enum Target {
    Stdout,
    /// A path that the user gave. It may be a FIFO, a device or a descriptor.
    Given(PathBuf),
    /// A name that huff made up. Anyone may have put something there, so it is never opened.
    Derived(PathBuf),
    /// The input's own name. The input is replaced under the rules of `--rm`.
    InPlace(PathBuf),
    /// For a test: the bytes are dropped.
    Nowhere,
}

impl Target {
    /// The target of `-o`, for which `-` is stdout.
    pub fn given(path: &Path) -> Self {
        if is_dash(path) { Self::Stdout } else { Self::Given(path.into()) }
    }
}

/// What a job's outputs may and must do.
#[derive(Clone, Copy, Default)]
pub struct OutputRules {
    pub may_replace: bool,
    /// Whether each output must survive a power cut, because its source is about to go.
    pub must_sync: bool,
    /// Whether different inputs, such as `a` and `a.gz`, lead to one name.
    pub shares_names: bool,
}

/// Creates the outputs of one job. Not even `-f` replaces a file in one of its three sets.
#[derive(Default)]
pub struct Outputs {
    rules: OutputRules,
    /// The job's own outputs.
    written: FileSet,
    /// The inputs that serve the whole job: a table, its samples or a base.
    protected: FileSet,
    /// The other inputs, which may not have been read yet.
    sources: FileSet,
}

impl Outputs {
    pub fn new(rules: OutputRules) -> Self {
        Self { rules, ..Self::default() }
    }

    /// What to do about a file that is in an output's way. Where `a` and `a.gz` lead to one name,
    /// that file may be the only copy of the other, so `-f` is not suggested.
    fn remedy(&self) -> &'static str {
        if self.rules.shares_names {
            "it may hold other data, so rename it or the input"
        } else {
            "-f replaces it"
        }
    }

    /// Keeps the output of one source from replacing another. Without `-f` none can.
    pub fn protect_sources(&mut self, sources: impl Iterator<Item = Source>) {
        if !self.rules.may_replace {
            return;
        }
        for source in sources {
            if let Some(path) = source.named_path() {
                self.sources.insert(path);
            }
        }
    }

    /// Keeps any output from replacing `input`.
    pub fn protect(&mut self, input: &Input) {
        match (&input.path, FileId::of_file(&input.file)) {
            _ if !input.is_file() => {}
            (Some(path), _) => self.protected.insert(path),
            (None, Ok(id)) => self.protected.insert_id(id),
            (None, Err(_)) => {}
        }
    }

    pub fn is_protected(&self, input: &Input) -> bool {
        input.path.as_ref().is_some_and(|path| self.protected.contains(path))
    }

    /// Opens `target` for what is made from `input`.
    pub fn create(&self, target: &Target, input: Option<&Input>) -> Result<Output> {
        let (name, medium) = match target {
            Target::Stdout => {
                ("stdout".into(), self.take_descriptor(platform::duplicate(io::stdout()), input))
            }
            Target::Nowhere => ("nowhere".into(), Ok(Medium::Nowhere)),
            Target::Given(path) => (escape::path(path), self.open_given(path, input)),
            Target::Derived(path) => (escape::path(path), self.create_file(path, input)),
            Target::InPlace(path) => (escape::path(path), self.create_replacement(path, input)),
        };
        let medium = medium.with_context(|| format!("cannot write {name}"))?;
        Ok(Output::new(name, medium))
    }

    /// Writes in place to anything but a regular file.
    fn open_given(&self, path: &Path, input: Option<&Input>) -> Result<Medium> {
        if let Some(opened) = platform::open_descriptor(path) {
            return self.take_descriptor(opened, input);
        }
        let kind = match platform::examine_path(path) {
            Ok(FileType::Folder) => bail!("it is a folder; --output-dir writes into one"),
            Ok(kind) if kind != FileType::File || is_descriptor(path) => kind,
            _ => return self.create_file(path, input),
        };
        self.refuse_input(FileId::of_path(path).ok(), kind, input)?;
        ensure!(kind != FileType::Disk || self.rules.may_replace, "it is a disk; -f overwrites it");
        let file = File::options().write(true).append(kind == FileType::File).open(path)?;
        Ok(Medium::Existing(file, kind))
    }

    /// Starts a new regular file, which will take the place of whatever is at `path`.
    fn create_file(&self, path: &Path, input: Option<&Input>) -> Result<Medium> {
        let replaced = match fs::symlink_metadata(path) {
            Err(error) if error.kind() == io::ErrorKind::NotFound => None,
            entry => {
                ensure!(!entry?.is_dir(), "it is a folder");
                self.check_replaceable(path, input)?;
                Attributes::of_path(path).ok()
            }
        };
        let source = input.filter(|input| input.path.is_some() || input.is_file());
        let model = source.and_then(Input::attributes).or(replaced.as_ref());
        let mode = match model {
            Some(_) if input.is_some_and(Input::is_file) => platform::PRIVATE,
            Some(model) => model.mode_for_new_file(folder_of(path)),
            None => 0o666,
        };
        let temporary = TemporaryFile::create(folder_of(path), mode)?;
        Ok(Medium::NewFile(NewFile { temporary, path: path.into(), replaces_input: false }))
    }

    fn create_replacement(&self, path: &Path, input: Option<&Input>) -> Result<Medium> {
        let is_file = input.is_some_and(Input::is_file) && !path.is_symlink();
        ensure!(is_file, "it is not a regular file; name the output with -o");
        ensure!(!self.protected.contains(path), IS_PROTECTED);
        let temporary = TemporaryFile::create(folder_of(path), platform::PRIVATE)?;
        Ok(Medium::NewFile(NewFile { temporary, path: path.into(), replaces_input: true }))
    }

    fn check_replaceable(&self, path: &Path, input: Option<&Input>) -> Result<()> {
        self.refuse_input(FileId::of_path(path).ok(), FileType::File, input)?;
        let input_path = input.and_then(|input| input.path.as_deref());
        ensure!(!input_path.is_some_and(|input| FileSet::of(input).contains(path)), IS_INPUT);
        ensure!(!self.protected.contains(path), IS_PROTECTED);
        ensure!(
            !self.written.contains(path),
            "another input has just been written to it; rename one of the two"
        );
        ensure!(!self.sources.contains(path), "it is another input; rename one of the two");
        ensure!(self.rules.may_replace, "it already exists; {}", self.remedy());
        Ok(())
    }

    /// Completes an output. Returns a warning for each kind of attribute that was lost.
    pub fn commit(&mut self, output: Output, input: Option<&Input>) -> Result<Vec<String>> {
        let Output { name, medium, .. } = output;
        let committed = match medium {
            Medium::Nowhere => Ok(Vec::new()),
            Medium::Existing(file, _) => {
                platform::close(file).map(|()| Vec::new()).map_err(Into::into)
            }
            Medium::NewFile(new) => self.publish(new, input),
        };
        committed.with_context(|| format!("cannot write {name}"))
    }

    fn publish(&mut self, new: NewFile, input: Option<&Input>) -> Result<Vec<String>> {
        let NewFile { temporary, ref path, replaces_input } = new;
        let must_sync = self.rules.must_sync || replaces_input;
        let source = input.filter(|input| input.is_file()).and_then(Input::attributes);
        // Extended attributes would be lost with an input that is about to go. They are set first,
        // since that needs a file that is still writable.
        let extended = input
            .filter(|input| must_sync && input.is_file())
            .and_then(|input| {
                platform::copy_extended_attributes(&input.file, temporary.file()).err()
            })
            .map(|error| format!("its extended attributes were not carried over: {error}"));
        // Some file systems have no permissions or times, and the data matters more.
        let mut lost = source.and_then(|source| source.give_to(temporary.file()).err());
        // The data goes first, so that a power cut cannot leave the name on an incomplete file.
        if must_sync {
            platform::sync_file(temporary.file())?;
        }
        if let Some(input) = input.filter(|_| replaces_input)
            && let Some(reason) = input.check_disposable()?
        {
            bail!(reason);
        }
        let file = match temporary.publish(path, self.rules.may_replace || replaces_input) {
            Err(error) if error.kind() == io::ErrorKind::AlreadyExists => {
                bail!("it has appeared meanwhile; {}", self.remedy())
            }
            outcome => outcome?,
        };
        // The set takes time and memory for each file, so it is kept only where it can matter.
        if self.rules.may_replace || self.rules.shares_names {
            self.written.insert(path);
        }
        lost = lost.or(source.and_then(|source| source.hand_over(&file).err()));
        if must_sync {
            // The link count and the owner are in the inode, which a folder's sync does not cover.
            // And older btrfs skips the sync of a file without a name.
            platform::sync_file(&file)?;
            platform::sync_folder(folder_of(path), Some(&file))?;
        }
        let lost =
            lost.map(|error| format!("its permissions or times were not carried over: {error}"));
        Ok(lost.into_iter().chain(extended).collect())
    }

    /// The path for `path` under `output_folder`, keeping its last `depth` folders as `cp -r` does.
    /// Missing folders are created.
    pub fn path_in(&self, output_folder: &Path, path: &Path, depth: usize) -> Result<PathBuf> {
        let folder = folders::recreate(output_folder, path, depth, self.rules)?;
        Ok(folder.join(path.file_name().context("has no file name")?))
    }

    fn take_descriptor(&self, opened: io::Result<File>, input: Option<&Input>) -> Result<Medium> {
        let file = opened?;
        let (kind, _) = platform::examine(&file)?;
        self.refuse_input(FileId::of_file(&file).ok(), kind, input)?;
        Ok(Medium::Existing(file, kind))
    }

    /// Terminals, sockets and /dev/null are read and written at once without harm.
    fn refuse_input(
        &self,
        output: Option<FileId>,
        kind: FileType,
        input: Option<&Input>,
    ) -> Result<()> {
        let Some(output) = output.filter(|_| kind != FileType::Other) else { return Ok(()) };
        let is_input =
            input.is_some_and(|input| FileId::of_file(&input.file).is_ok_and(|id| id == output));
        ensure!(!is_input, IS_INPUT);
        ensure!(!self.protected.contains_id(output), IS_PROTECTED);
        Ok(())
    }
}
