//! `--salvage`: writing all that is intact of a damaged input, and reporting the rest.

use std::{
    fmt,
    io::{self, Read, Write},
    mem,
    ops::Range,
};

use anyhow::{Result, ensure};
use huff::{Error, Loss, Piece};
use indicatif::HumanBytes;

use super::{
    Runner, advice,
    coder::Coder,
    decompress::{decoded_as, decompress},
    finish::Written,
    naming::Naming,
    test::test,
};
use crate::cli::{args::Destination, formats::Opened, terminal::report::say};

/// Writes the intact chunks of `opened`, with zeros for what is lost.
pub fn salvage(runner: &mut Runner<'_>, opened: &Opened) -> Result<Written> {
    let is_dry_run = matches!(runner.job.destination, Destination::Nowhere);
    // Nothing is recovered from other formats, but an intact file is still decoded.
    if !decoded_as(opened, runner.job.formats).is_huff() {
        let (range, early) = (None, None);
        return if is_dry_run {
            test(runner, opened, early)
        } else {
            decompress(runner, opened, range, early)
        };
    }
    let target = runner.target(opened, Naming::Decompressed)?;
    let mut output = runner.create(opened, &target)?;
    let recovery = runner.transfer(opened, &mut output, |coder, input, output| {
        Ok(recover(coder, opened, input, output)?)
    })?;
    ensure!(is_dry_run || !recovery.is_total_loss(), "{recovery}; nothing was written");

    let summary = format!("{} -> {}", HumanBytes(opened.input.offset()), HumanBytes(output.len()));
    let mut written = Written::new(output, summary);
    written.recovery = Some(recovery);
    Ok(written)
}

/// Salvages `input`, which gives the bytes of `opened`, and reports each loss as it is found. After a
/// total loss, `output` has been given nothing.
pub fn recover(
    coder: &mut Coder<'_>,
    opened: &Opened,
    input: impl Read,
    mut output: impl Write,
) -> Result<Recovery, Error> {
    let mut recovery = Recovery::default();
    // What has gone to stdout cannot be taken back, so zeros wait until some data is recovered.
    let mut zeros_due = 0;
    let salvaged = coder.decompressor.salvage_pieces(input, |piece| match piece {
        Piece::Data(bytes) => {
            recovery.recovered += bytes.len() as u64;
            write_zeros(&mut output, mem::take(&mut zeros_due))?;
            output.write_all(bytes)
        }
        Piece::Loss(loss) => {
            zeros_due += loss.zeros.end - loss.zeros.start;
            let effect = recovery.add(&loss);
            let cause = advice::suggest_flag(loss.cause);
            say(format_args!("huff: {}: {cause}; {effect}", opened.source.name()));
            Ok(())
        }
    });
    match salvaged {
        // A failing disk may never give these bytes again, so they are kept.
        Err(cause @ Error::Read(_)) if recovery.recovered > 0 => {
            recovery.is_damaged = true;
            recovery.has_unknown_loss = true;
            say(format_args!("huff: {}: {cause}; all the rest is lost", opened.source.name()));
        }
        salvaged => _ = salvaged?,
    }
    if !recovery.is_total_loss() {
        write_zeros(&mut output, zeros_due).map_err(Error::Write)?;
    }
    Ok(recovery)
}

fn write_zeros(output: &mut impl Write, len: u64) -> io::Result<()> {
    io::copy(&mut io::repeat(0).take(len), output).map(drop)
}

/// How much of one input came back. It displays as the last line of the report.
#[derive(Clone, Copy, Default)]
pub struct Recovery {
    pub is_damaged: bool,
    recovered: u64,
    /// The bytes that zeros stand for.
    lost: u64,
    /// Whether some of those zeros are a guess.
    has_uncertain_loss: bool,
    /// Whether some loss got no zeros, because its length is unknown.
    has_unknown_loss: bool,
}

impl Recovery {
    /// Whether there is nothing to write. An intact, empty original is written.
    fn is_total_loss(self) -> bool {
        self.is_damaged && self.recovered == 0
    }

    /// Counts a loss, and says what it means for the output.
    fn add(&mut self, loss: &Loss) -> String {
        let Range { start, end } = loss.zeros;
        // After a guess, offsets in the output may differ from those in the original.
        let has_moved = self.has_uncertain_loss || self.has_unknown_loss;
        let file = if has_moved { "the output" } else { "the original" };
        let len = end - start;
        self.is_damaged = true;
        self.lost += len;
        match (len, loss.is_exact) {
            (0, true) => format!("nothing is missing at offset {start} of {file}"),
            (_, true) => format!("bytes {start} to {} of {file} are lost", end - 1),
            (0, false) => {
                self.has_unknown_loss = true;
                format!("an unknown number of bytes may be missing at offset {start} of {file}")
            }
            (_, false) => {
                self.has_uncertain_loss = true;
                format!(
                    "about {len} bytes are lost at offset {start} of {file}, but the length is not \
                     certain, so later bytes may have moved"
                )
            }
        }
    }
}

impl fmt::Display for Recovery {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { recovered, lost, .. } = self;
        let lost = match (self.has_uncertain_loss, self.has_unknown_loss) {
            (false, false) => format!("{lost} lost"),
            (false, true) if *lost == 0 => "an unknown number lost".into(),
            (false, true) => format!("{lost} lost, and an unknown number more"),
            (true, false) => format!("about {lost} lost (not certain)"),
            (true, true) => format!("about {lost} lost (not certain), and an unknown number more"),
        };
        let unit = if *recovered == 1 { "byte" } else { "bytes" };
        write!(formatter, "{recovered} {unit} recovered, {lost}")
    }
}
