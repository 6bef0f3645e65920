//! A progress bar that appears only once the work has taken a while.

use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

const PATIENCE: Duration = Duration::from_millis(300);

/// Counts the bytes of an input that have been read. The bar is cleared when this is dropped.
pub struct Progress {
    name: String,
    total: Option<u64>,
    done: u64,
    started: Instant,
    bar: Option<ProgressBar>,
}

impl Progress {
    pub fn new(name: String, total: Option<u64>) -> Self {
        Self { name, total, done: 0, started: Instant::now(), bar: None }
    }

    /// Counts `len` more bytes.
    pub fn add(&mut self, len: usize) {
        self.done += len as u64;
        if let Some(bar) = &self.bar {
            bar.set_position(self.done);
        } else if self.started.elapsed() > PATIENCE {
            self.bar = Some(self.new_bar());
        }
    }

    fn new_bar(&self) -> ProgressBar {
        let (bar, template) = match self.total {
            Some(total) => (
                ProgressBar::new(total),
                "{msg:20!} {wide_bar} {percent}% {bytes_per_sec}, {eta} left",
            ),
            None => (ProgressBar::no_length(), "{msg:20!} {bytes} {bytes_per_sec}"),
        };
        let style =
            ProgressStyle::with_template(template).unwrap_or_else(|_| ProgressStyle::default_bar());
        let bar = bar.with_style(style).with_message(self.name.clone()).with_position(self.done);
        // What was read before the bar appeared must not count as one burst of speed.
        bar.reset_eta();
        bar.with_finish(ProgressFinish::AndClear)
    }
}
