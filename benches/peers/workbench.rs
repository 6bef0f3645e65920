//! A folder on tmpfs in which commands are run and timed.

use std::{
    env, fs,
    path::{Path, PathBuf},
    process::{Command, Stdio},
    time::Instant,
};

use anyhow::{Context, Result, ensure};

use crate::{corpus::File, timing::median};

pub struct Workbench {
    folder: tempfile::TempDir,
    /// The size of the file `all`, which holds the whole corpus.
    pub joined_len: usize,
}

impl Workbench {
    pub fn new(files: &[File]) -> Result<Self> {
        let joined = files.iter().map(|file| &file.bytes[..]).collect::<Vec<_>>().concat();
        let bench = Self { folder: tempfile::tempdir_in("/dev/shm")?, joined_len: joined.len() };
        fs::write(bench.path("all"), joined)?;
        bench.run("huff compress all")?;
        Ok(bench)
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    pub fn size(&self, name: &str) -> Result<u64> {
        Ok(fs::metadata(self.path(name))?.len())
    }

    /// Runs a command line, through a shell only if it needs one, and returns its seconds.
    pub fn run(&self, line: &str) -> Result<f64> {
        let words: Vec<_> = if line.contains(['|', '>', '*']) {
            vec!["bash", "-o", "pipefail", "-c", line]
        } else {
            line.split(' ').collect()
        };
        let built = Path::new(env!("CARGO_BIN_EXE_huff")).with_file_name("");
        let path = env::var_os("PATH").unwrap_or_default();
        let folders: Vec<_> = [built].into_iter().chain(env::split_paths(&path)).collect();
        let mut programs = folders.iter().map(|folder| folder.join(words[0]));
        let program = programs.find(|program| program.is_file());
        let mut command = Command::new(program.with_context(|| format!("install {}", words[0]))?);
        command
            .args(&words[1..])
            .current_dir(&self.folder)
            .stdin(Stdio::null())
            .stderr(Stdio::piped());
        // Cargo's library path would slow down the start of every program.
        command.env("PATH", env::join_paths(folders)?).env_remove("LD_LIBRARY_PATH");

        let start = Instant::now();
        let output = command.output()?;
        let seconds = start.elapsed().as_secs_f64();
        ensure!(output.status.success(), "{line}: {}", String::from_utf8_lossy(&output.stderr));
        Ok(seconds)
    }

    /// Runs a command, and returns the most memory that it held.
    pub fn peak_mib(&self, line: &str) -> Result<f64> {
        self.run(&format!("time -f %M -o peak {line}"))?;
        Ok(fs::read_to_string(self.path("peak"))?.trim().parse::<f64>()? / 1024.0)
    }

    /// Each line's median time. The lines take turns, with `clean_up` after each and not timed.
    pub fn race(&self, rounds: usize, lines: &[&str], clean_up: &str) -> Result<Vec<f64>> {
        let mut times = vec![Vec::new(); lines.len()];
        let mut order = Vec::from_iter(0..lines.len());
        let mut rng = fastrand::Rng::with_seed(0);
        for _ in 0..rounds {
            // In a fixed order, a stall that follows some slow line would hit the same one each round.
            rng.shuffle(&mut order);
            for &index in &order {
                times[index].push(self.run(lines[index])?);
                self.run(clean_up)?;
            }
        }
        Ok(times.into_iter().map(median).collect())
    }
}
