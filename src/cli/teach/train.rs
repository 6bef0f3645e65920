//! `huff train`: a table from the bytes of some samples.

use std::{fmt::Write as _, io::Write};

use anyhow::{Context, Result, ensure};

use super::counting;
use crate::cli::{
    args,
    files::{OutputRules, Outputs, Target, Wanted},
};

/// Writes the table.
///
/// A table that lacks a sample would be the wrong table, so the first failure ends the work.
pub fn run(args: &args::Train) -> Result<()> {
    let mut outputs =
        Outputs::new(OutputRules { may_replace: args.force, ..OutputRules::default() });
    let mut counts = [0; 256];
    for source in args.samples.walk(Wanted::WithoutSuffix) {
        let source = source?;
        let mut add = || {
            let Some(input) = source.open()? else { return Ok(()) };
            outputs.protect(&input);
            counting::add_bytes(&mut &input, &mut counts)
        };
        add().with_context(|| source.name())?;
    }
    ensure!(counts.iter().any(|&count| count > 0), "the samples are empty");

    let mut table = String::from("symbol,weight\n");
    for (byte, count) in (0..=u8::MAX).zip(counts).filter(|&(_, count)| count > 0) {
        // Any other character might be taken for a separator, a quote or a spreadsheet's formula.
        if byte.is_ascii_alphanumeric() {
            writeln!(table, "{},{count}", char::from(byte))?;
        } else {
            writeln!(table, "0x{byte:02X},{count}")?;
        }
    }
    let target = args.output.as_deref().map_or(Target::Stdout, Target::given);
    let mut output = outputs.create(&target, None)?;
    output.write_all(table.as_bytes()).map_err(|cause| output.write_error(cause))?;
    outputs.commit(output, None).map(drop)
}
