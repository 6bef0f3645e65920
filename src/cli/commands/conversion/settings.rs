//! The library's options for one run, with the table and the base that the flags name.

use anyhow::Result;
use huff::{Base, Options, Table};

use super::{Task, action::Recipe};
use crate::cli::{
    args::Work,
    commands::{
        base_file::{BaseFile, Purpose},
        resources,
    },
    files::Outputs,
    table_file::TableFile,
};

/// What the coders are given, apart from the method.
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
    /// Reads the table and the base, and keeps any output from replacing them.
    pub fn load(task: Task, work: &Work, outputs: &mut Outputs) -> Result<Self> {
        let options = resources::options(work.threads);
        let mut settings =
            Self { reading: options.clone(), writing: options, base: None, table: None };
        let reads_huff = !task.is_compressing() || task.recompresses();
        if let Some(path) = &work.table {
            let file = TableFile::open(path, work.quiet)?;
            if reads_huff {
                settings.reading = file.for_decompression(settings.reading)?;
            }
            if task.is_compressing() {
                let table = file.shared_table()?;
                settings.reading = settings.reading.table(table.clone());
                settings.table = Some(table);
            }
            outputs.protect(&file.input);
        }
        if let Some(path) = &work.patch_from {
            let purpose = if reads_huff { Purpose::ReadingPatches } else { Purpose::MakingPatches };
            let file = BaseFile::open(path, purpose, &settings.reading, work.quiet)?;
            settings.reading = file.for_decompression(settings.reading);
            outputs.protect(&file.input);
            settings.base = Some(file.contents);
        }
        Ok(settings)
    }

    /// The options for compressing one output.
    pub fn options(&self, recipe: Recipe) -> Options {
        let mut options = recipe.method.options(self.writing.clone());
        if let Some(base) = self.base.as_ref().filter(|_| recipe.uses_base) {
            options = options.patch_from(base.clone());
        }
        if let Some(table) = self.table.as_ref().filter(|_| recipe.uses_table) {
            options = options.table(table.clone());
        }
        // A conversion shares the memory between its decoder and its compressor.
        resources::share_memory(options, 1 + usize::from(recipe.method.recompress))
    }
}
