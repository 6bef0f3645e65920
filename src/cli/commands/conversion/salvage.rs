//! `--salvage`: reporting its losses.

use std::{
    fmt,
    io::{Read, Write},
    ops::Range,
};

use huff::{Decompressor, Error, Loss, Sizes};

use super::{advice, leading_zeros::LeadingZeros};
use crate::cli::{files::Source, terminal::report::say};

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
    /// Whether there is nothing to write. A sound, empty original is written.
    pub fn is_total_loss(self) -> bool {
        self.is_damaged && self.recovered == 0
    }

    /// Counts a loss, and says what it means for the output.
    fn add(&mut self, &Loss { zeros: Range { start, end }, is_exact, .. }: &Loss) -> String {
        // After a guess, offsets in the output may differ from those in the original.
        let has_moved = self.has_uncertain_loss || self.has_unknown_loss;
        let file = if has_moved { "the output" } else { "the original" };
        let len = end - start;
        self.is_damaged = true;
        self.lost += len;
        match (len, is_exact) {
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

/// Reports each loss as it is found. After a total loss, `output` has been given nothing.
pub fn run(
    decompressor: &mut Decompressor,
    source: &Source,
    input: impl Read,
    output: impl Write,
) -> Result<(Sizes, Recovery), Error> {
    let (mut recovery, mut output) = (Recovery::default(), LeadingZeros::new(output));
    let sizes = decompressor.salvage_stream(input, &mut output, |loss| {
        let effect = recovery.add(&loss);
        let cause = advice::suggest_flag(loss.cause);
        say(format_args!("huff: {}: {cause}; {effect}", source.name()));
    })?;
    recovery.recovered = sizes.original - recovery.lost;
    if !recovery.is_total_loss() {
        output.release().map_err(Error::Write)?;
    }
    Ok((sizes, recovery))
}
