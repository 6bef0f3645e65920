//! Opening the file of `--table` or `--codes`, and passing on its notes.

use std::{
    io::{Cursor, Read},
    path::Path,
};

use anyhow::{Context, Error, Result, anyhow, bail};
use huff::{Options, Sniffed, Table, huffman::Frequencies};

use crate::cli::{
    files::{self, Input},
    table::{self, ByteWeights, Entry, HOW_TO_SAVE, OldReadings, WeightFile},
    terminal::{escape, report::say},
};

/// A table file whose bytes are in memory.
pub struct TableFile {
    /// The open file, so that outputs can be kept from replacing it.
    pub input: Input,
    /// What messages call it.
    pub name: String,
    bytes: Vec<u8>,
    is_quiet: bool,
}

impl TableFile {
    /// Reads the file. With `is_quiet`, no notes are printed.
    pub fn open(path: &Path, is_quiet: bool) -> Result<Self> {
        let name = format!("table {}", files::name(path));
        let input = Input::open(path).context(name.clone())?;
        let mut bytes = Vec::new();
        let read = (&input).take(table::MAX_BYTES + 1).read_to_end(&mut bytes);
        read.with_context(|| format!("{name}: cannot read"))?;
        Ok(Self { input, name, bytes, is_quiet })
    }

    /// The file as a table of weights.
    pub fn weights(&self) -> Result<WeightFile> {
        self.read(table::read_weights)
    }

    /// The file as a table of codes.
    pub fn codes(&self) -> Result<Vec<Entry<String>>> {
        self.read(table::read_codes)
    }

    /// The table to compress with.
    pub fn shared_table(&self) -> Result<Table> {
        table_of(byte_weights(self.weights()?).context(self.name.clone())?)
    }

    /// `options` with every reading of the file. A block's fingerprint chooses among them, so
    /// guesses do not matter here and get no notes.
    pub fn for_decompression(&self, mut options: Options) -> Result<Options> {
        let readings = OldReadings::of(&self.bytes).map_err(|error| self.describe(error))?;
        match readings.best.and_then(byte_weights).map_err(|error| self.describe(error)) {
            Ok(best) => options = options.table(table_of(best)?),
            Err(error) if readings.plain.is_empty() => return Err(error),
            Err(error) => self.note(&format!("{error:#}. Trying other readings of the table")),
        }
        for reading in readings.plain {
            options = options.fallback_table(table_of(reading)?);
        }
        Ok(options)
    }

    fn read<T>(&self, read: fn(&[u8], &mut Vec<String>) -> Result<T>) -> Result<T> {
        let mut notes = Vec::new();
        let outcome = read(&self.bytes, &mut notes);
        for note in notes {
            self.note(&format!("{}: {note}", self.name));
        }
        outcome.map_err(|error| self.describe(error))
    }

    /// Adds the file's name to `error`. If the file is compressed, that is the cause to report,
    /// whatever the reader made of its bytes.
    fn describe(&self, error: Error) -> Error {
        let advice = "a table must be plain text, so decompress it first";
        let cause = match huff::sniff(Cursor::new(&self.bytes)) {
            Ok(Sniffed::Plain) | Err(_) => error,
            Ok(Sniffed::Huff | Sniffed::DamagedHuff) => {
                anyhow!("this file is compressed with huff; {advice}")
            }
            Ok(Sniffed::Other("zip")) => {
                anyhow!("this is a spreadsheet file (.xlsx, .ods) or a zip archive; {HOW_TO_SAVE}")
            }
            Ok(Sniffed::Other(format)) => {
                anyhow!("this file is compressed with {format}; {advice}")
            }
        };
        cause.context(self.name.clone())
    }

    fn note(&self, note: &str) {
        if !self.is_quiet {
            say(format_args!("huff: {note}"));
        }
    }
}

fn byte_weights(file: WeightFile) -> Result<ByteWeights> {
    let byte_weight = |entry: &Entry<u64>| match entry.symbol[..] {
        [byte] => Ok((byte, entry.value)),
        _ => bail!(
            "line {}: '{}' is not one byte; for compressing, a symbol is an ASCII character or 0xNN",
            entry.line,
            escape::symbol(&entry.symbol)
        ),
    };
    file.entries.iter().map(byte_weight).collect()
}

fn table_of(reading: ByteWeights) -> Result<Table> {
    let mut weights = [0; 256];
    for (byte, weight) in reading {
        weights[usize::from(byte)] = weight;
    }
    Ok(Table::new(&Frequencies::from_weights(weights)?)?)
}
