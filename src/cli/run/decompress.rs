//! Writing what an input holds.

use std::io::{self, Read, Write};

use anyhow::Result;
use huff::Sizes;
use indicatif::HumanBytes;

use super::{
    Runner,
    ahead::Early,
    coder::Coder,
    finish::Written,
    naming::Naming,
    range::{copy_all, copy_range, extract, write_pieces},
    resources,
};
use crate::cli::{
    args::{ByteRange, Formats},
    formats::{Kind, Opened},
};

/// Writes the contents of `opened`, or a `range` of them.
pub fn decompress(
    runner: &mut Runner<'_>,
    opened: &Opened,
    range: Option<ByteRange>,
    early: Option<Early>,
) -> Result<Written> {
    let target = runner.target(opened, Naming::Decompressed)?;
    let mut output = runner.create(opened, &target)?;
    let sizes = match early {
        Some(early) => early.write_to(&mut output)?.sizes,
        None => runner.transfer(opened, &mut output, |coder, input, output| {
            decode(coder, opened, input, output, range)
        })?,
    };

    let len = HumanBytes(sizes.original);
    let summary = match range {
        Some(range) if range.is_from_end => format!("{len} from the end"),
        Some(range) => format!("{len} from offset {}", range.start),
        None => format!("{} -> {len}", HumanBytes(opened.input.offset())),
    };
    Ok(Written::new(output, summary))
}

/// Decodes `input`, which gives the bytes of `opened`.
pub fn decode(
    coder: &mut Coder<'_>,
    opened: &Opened,
    input: impl Read + Send,
    output: impl Write + Send,
    range: Option<ByteRange>,
) -> Result<Sizes> {
    let kind = decoded_as(opened, coder.job.formats);
    if kind.is_huff() {
        return Ok(match range {
            Some(range) => extract(opened, range, &coder.settings.reading, output)?,
            None => coder.decompressor.decompress_stream(input, output)?,
        });
    }
    let mut contents = kind.decode(input, &coder.settings.reading, resources::memory().hard)?;
    let Some(range) = range else {
        let mut sizes = Sizes::default();
        opened.for_each_piece(
            contents,
            coder.job.coding.threads,
            write_pieces(output, &mut sizes),
        )?;
        return Ok(sizes);
    };
    let sizes = copy_range(&mut contents, range, output)?;
    // Another format's checksum comes only at its end.
    if kind != Kind::Plain {
        copy_all(contents, io::sink())?;
    }
    Ok(sizes)
}

/// The kind whose decoder gets the input. If that is not among the job's `formats`, huff's own decoder
/// is left to say what is wrong.
pub fn decoded_as(opened: &Opened, formats: Formats) -> Kind {
    match (opened.kind, formats) {
        (Kind::Other(_), Formats::AnyCompressor) | (_, Formats::All) => opened.kind,
        _ => Kind::Huff,
    }
}
