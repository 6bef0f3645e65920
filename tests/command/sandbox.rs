//! A scratch folder in which to run huff.

use std::{
    fs,
    path::{Path, PathBuf},
    process::Command,
    time::Duration,
};

use assert_cmd::assert::Assert;
use predicates::str::contains;

pub const HUFF: &str = env!("CARGO_BIN_EXE_huff");
/// Only a hang takes this long.
pub const PATIENCE: Duration = Duration::from_secs(120);

pub struct Sandbox(tempfile::TempDir);

impl Sandbox {
    /// A folder with these files in it.
    pub fn with(files: &[(&str, &[u8])]) -> Self {
        let sandbox = Self(tempfile::tempdir().unwrap());
        for (name, bytes) in files {
            fs::create_dir_all(sandbox.path(name).parent().unwrap()).unwrap();
            fs::write(sandbox.path(name), bytes).unwrap();
        }
        sandbox
    }

    pub fn path(&self, name: impl AsRef<Path>) -> PathBuf {
        self.0.path().join(name)
    }

    #[track_caller]
    pub fn read(&self, name: impl AsRef<Path>) -> Vec<u8> {
        fs::read(self.path(name)).unwrap()
    }

    /// Every entry but folders, sorted and joined by spaces.
    pub fn contents(&self) -> String {
        let entries =
            walkdir::WalkDir::new(&self.0).sort_by_file_name().into_iter().map(Result::unwrap);
        let files = entries.filter(|entry| !entry.file_type().is_dir());
        let name = |entry: walkdir::DirEntry| {
            entry.path().strip_prefix(&self.0).unwrap().to_string_lossy().replace('\\', "/")
        };
        files.map(name).collect::<Vec<_>>().join(" ")
    }

    /// huff with these arguments, which are split at spaces.
    pub fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(HUFF);
        command.args(arguments.split_whitespace()).current_dir(&self.0);
        command.env_remove("HUFF_LEVEL").env_remove("HUFF_THREADS");
        command
    }

    pub fn pipe(&self, stdin: &[u8], arguments: &str) -> Assert {
        assert_cmd::Command::from_std(self.command(arguments))
            .write_stdin(stdin)
            .timeout(PATIENCE)
            .assert()
    }

    pub fn huff(&self, arguments: &str) -> Assert {
        self.pipe(b"", arguments)
    }

    /// Expects success and a silent stderr, and returns stdout.
    #[track_caller]
    pub fn succeeds(&self, arguments: &str) -> Vec<u8> {
        self.huff(arguments).success().stderr("").get_output().stdout.clone()
    }

    #[track_caller]
    pub fn json(&self, arguments: &str) -> serde_json::Value {
        serde_json::from_slice(&self.succeeds(arguments)).unwrap()
    }

    /// Expects exit code 1 and this in the message.
    #[track_caller]
    pub fn fails(&self, arguments: &str, message: &str) {
        self.huff(arguments).code(1).stderr(contains(message));
    }

    /// Runs a bash script that has huff on its path.
    #[cfg(unix)]
    pub fn shell(&self, script: &str) -> Assert {
        let path = format!(
            "{}:{}",
            Path::new(HUFF).parent().unwrap().display(),
            std::env::var("PATH").unwrap()
        );
        let mut bash = assert_cmd::Command::new("bash");
        bash.args(["-ec", script]).env("PATH", path).current_dir(&self.0).timeout(PATIENCE).assert()
    }
}
