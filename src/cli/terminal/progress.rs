//! A progress bar that appears only once the work has taken a while.

use std::{
    io::{self, Read},
    time::{Duration, Instant},
};

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

const PATIENCE: Duration = Duration::from_millis(300);

/// Counts what is read through it. The bar is cleared when this is dropped.
pub struct Progress<'a, R> {
    input: R,
    name: &'a str,
    total: Option<u64>,
    done: u64,
    /// `None` if no bar is wanted.
    started: Option<Instant>,
    bar: Option<ProgressBar>,
}

impl<'a, R> Progress<'a, R> {
    pub fn new(input: R, name: &'a str, total: Option<u64>, is_wanted: bool) -> Self {
        Self { input, name, total, done: 0, started: is_wanted.then(Instant::now), bar: None }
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
        let bar = bar.with_style(style).with_message(self.name.to_owned()).with_position(self.done);
        // What was read before the bar appeared must not count as one burst of speed.
        bar.reset_eta();
        bar.with_finish(ProgressFinish::AndClear)
    }
}

impl<R: Read> Read for Progress<'_, R> {
    fn read(&mut self, bytes: &mut [u8]) -> io::Result<usize> {
        let len = self.input.read(bytes)?;
        self.done += len as u64;
        if let Some(bar) = &self.bar {
            bar.set_position(self.done);
        } else if self.started.is_some_and(|started| started.elapsed() > PATIENCE) {
            self.bar = Some(self.new_bar());
        }
        Ok(len)
    }
}
