//! Opening the file of `--table` or `--codes`, and passing on its notes.

use std::{io::Read, path::Path};

use anyhow::{Context, Result, bail};
use huff::{Options, Table, huffman::Frequencies};

use crate::cli::{
    files::{self, Input},
    table::{self, Entry, WeightFile},
    terminal::{escape, report::say},
};

pub struct TableFile {
    pub input: Input,
    pub name: String,
    bytes: Vec<u8>,
    is_quiet: bool,
}

impl TableFile {
    pub fn open(path: &Path, is_quiet: bool) -> Result<Self> {
        let (name, mut bytes) = (format!("table {}", files::name(path)), Vec::new());
        let input = Input::open(path).context(name.clone())?;
        let read = (&input).take(table::MAX_BYTES + 1).read_to_end(&mut bytes);
        read.with_context(|| format!("{name}: cannot read"))?;
        Ok(Self { input, name, bytes, is_quiet })
    }

    pub fn weights(&self) -> Result<WeightFile> {
        self.read(table::read_weights)
    }

    pub fn codes(&self) -> Result<Vec<Entry<String>>> {
        self.read(table::read_codes)
    }

    fn read<T>(&self, read: fn(&[u8], &mut Vec<String>) -> Result<T>) -> Result<T> {
        let mut notes = Vec::new();
        let outcome = read(&self.bytes, &mut notes);
        notes.iter().for_each(|note| self.note(format_args!("{}: {note}", self.name)));
        outcome.context(self.name.clone())
    }

    fn note(&self, note: impl std::fmt::Display) {
        if !self.is_quiet {
            say(format_args!("huff: {note}"));
        }
    }

    pub fn shared_table(&self) -> Result<Table> {
        of_bytes(&self.weights()?).context(self.name.clone())
    }

    /// `options` with every plain reading of the file. A block's fingerprint chooses among them, so
    /// guesses do not matter here and get no notes.
    pub fn for_decompression(&self, options: Options) -> Result<Options> {
        let readings = table::plain_readings(&self.bytes);
        let best = table::read_weights(&self.bytes, &mut Vec::new());
        let options = match best.and_then(|file| of_bytes(&file)).context(self.name.clone()) {
            Ok(table) => options.table(table),
            Err(error) if readings.is_empty() => return Err(error),
            Err(error) => {
                self.note(format_args!("{error:#}. Trying other readings of the table"));
                options
            }
        };
        readings.into_iter().try_fold(options, |options, reading| {
            let mut weights = [0; 256];
            reading.into_iter().for_each(|(byte, weight)| weights[usize::from(byte)] = weight);
            Ok(options.fallback_table(Table::new(&Frequencies::from_weights(weights)?)?))
        })
    }
}

fn of_bytes(file: &WeightFile) -> Result<Table> {
    let mut weights = [0; 256];
    for Entry { symbol, value, line } in &file.entries {
        let [byte] = symbol[..] else {
            let symbol = escape::symbol(symbol);
            bail!(
                "line {line}: '{symbol}' is not one byte; for compressing, a symbol is an ASCII character or 0xNN"
            );
        };
        weights[usize::from(byte)] = *value;
    }
    Ok(Table::new(&Frequencies::from_weights(weights)?)?)
}
