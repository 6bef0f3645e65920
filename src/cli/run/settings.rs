//! The library's options for one job, with its table and its base.

use anyhow::Result;
use huff::{Base, Options, Table};

use super::{
    base_file::BaseFile,
    resources::{self, Share},
};
use crate::cli::{
    args::{Coding, Compression},
    files::{Outputs, Target},
    formats::Opened,
    table_file::TableFile,
};

/// Whether a job reads .huf files, writes them, or does both.
#[derive(Clone, Copy, PartialEq)]
pub enum Purpose {
    Reading,
    Writing,
    Both,
}

/// What the coders are given, apart from the compression.
#[derive(Clone)]
pub struct Settings {
    /// For decoding, with every reading of the table and every layer of the base.
    pub reading: Options,
    /// For compressing, with neither. Each output's recipe says whether it gets these two.
    pub writing: Options,
    pub base: Option<Base>,
    pub table: Option<Table>,
}

impl Settings {
    /// Reads the table and the base, and keeps any of the `outputs` from replacing them.
    pub fn load(coding: &Coding, purpose: Purpose, outputs: &mut Outputs) -> Result<Self> {
        // The command reads any window that the format allows.
        let writing = Options::new().threads(coding.threads).max_window(usize::MAX);
        let mut reading = resources::limit_memory(writing.clone(), Share::All);
        let mut table = None;
        if let Some(path) = &coding.table {
            let file = TableFile::open(path, coding.is_quiet)?;
            if purpose != Purpose::Writing {
                reading = file.for_decompression(reading)?;
            }
            if purpose != Purpose::Reading {
                // Verification decodes what was written with it.
                reading = reading.table(table.insert(file.shared_table()?).clone());
            }
            outputs.protect(&file.input);
        }
        let mut base = None;
        if let Some(path) = &coding.base {
            let file = BaseFile::open(path, purpose, &reading, coding.is_quiet)?;
            reading = file.for_decompression(reading);
            outputs.protect(&file.input);
            base = Some(file.contents);
        }
        Ok(Self { reading, writing, base, table })
    }

    /// The options for compressing one output.
    pub fn options(&self, recipe: Recipe) -> Options {
        let mut options = recipe.compression.apply_to(self.writing.clone());
        if let Some(base) = self.base.as_ref().filter(|_| recipe.uses_base) {
            options = options.patch_from(base.clone());
        }
        if let Some(table) = self.table.as_ref().filter(|_| recipe.uses_table) {
            options = options.table(table.clone());
        }
        resources::limit_memory(options, recipe.memory)
    }
}

/// How one output is compressed.
#[derive(Clone, Copy, PartialEq)]
pub struct Recipe {
    pub compression: Compression,
    /// Whether it gets the job's base and table, if there are any.
    pub uses_base: bool,
    pub uses_table: bool,
    pub memory: Share,
}

impl Recipe {
    /// With all that the job gives.
    pub fn of(compression: Compression) -> Self {
        Self { compression, uses_base: true, uses_table: true, memory: Share::All }
    }

    /// For an output that must open without any other file.
    pub fn self_contained(compression: Compression) -> Self {
        Self { uses_base: false, uses_table: false, ..Self::of(compression) }
    }

    /// The base or the table may be among the inputs. old.huf then looks like a copy of old, so it
    /// must not need old to be opened.
    pub fn for_target(self, outputs: &Outputs, opened: &Opened, target: &Target) -> Self {
        if matches!(target, Target::Derived(_)) && outputs.is_protected(&opened.input) {
            Self::self_contained(self.compression)
        } else {
            self
        }
    }
}
