//! `huff explain`: the tree and codes for some input, in one of four formats.

mod dot;
mod explanation;
mod json;
mod marking;
mod picture;
mod svg;
mod text;
mod text_tree;

use std::path::Path;

use anyhow::{Context, Result, ensure};
use huff::huffman::{CodeTable, Tree};

use explanation::Explanation;
use marking::Marking;
use picture::Picture;

use super::{alphabet::Alphabet, message};
use crate::cli::{
    args::{self, Format},
    files,
    table_file::TableFile,
};

/// The queues of `--steps` grow with the square of this.
const MAX_SYMBOLS_FOR_STEPS: usize = 1000;

pub fn run(args: &args::Explain) -> Result<()> {
    match &args.codes {
        Some(path) if args.has_weights() => mark(path, args),
        Some(path) => show_given_codes(path, args.format),
        None => show_huffman_code(args),
    }
}

fn show_huffman_code(args: &args::Explain) -> Result<()> {
    let explanation = explain(args)?;
    files::print(|out| {
        Ok(match args.format {
            Format::Text => text::write(&explanation, args.steps, out),
            Format::Json => json::write(&explanation, args.steps, out),
            Format::Dot => dot::write(&explanation.picture(), out),
            Format::Svg => svg::write(&explanation.picture(), out),
        }?)
    })
}

fn show_given_codes(path: &Path, format: Format) -> Result<()> {
    let entries = TableFile::open(path, false)?.codes()?;
    let picture = Picture::of_codes(&entries);
    files::print(|out| {
        Ok(match format {
            Format::Text => text::write_given_codes(&picture, out),
            Format::Json => json::write_given_codes(&entries, &picture, out),
            Format::Dot => dot::write(&picture, out),
            Format::Svg => svg::write(&picture, out),
        }?)
    })
}

fn mark(path: &Path, args: &args::Explain) -> Result<()> {
    let file = TableFile::open(path, false)?;
    let (given, optimum) = (file.codes()?, explain(args)?);
    let source = args.table.as_deref().map_or_else(|| message::name(&args.message), files::name);
    let marking = Marking::new(&optimum, given, &source).context(file.name)?;
    files::print(|out| {
        Ok(match args.format {
            Format::Text => text::write_marking(&marking, out),
            Format::Json => json::write_marking(&marking, out),
            Format::Dot => dot::write(&marking.picture, out),
            Format::Svg => svg::write(&marking.picture, out),
        }?)
    })
}

fn explain(args: &args::Explain) -> Result<Explanation> {
    let alphabet = match &args.table {
        Some(path) => Alphabet::of_table(TableFile::open(path, false)?.weights()?)?,
        None if args.chars => message::read(&args.message, |input| Alphabet::of_chars(input))?,
        None => message::read(&args.message, |input| Alphabet::of_bytes(input))?,
    };
    let count = alphabet.symbols.len();
    ensure!(
        !args.steps || count <= MAX_SYMBOLS_FOR_STEPS,
        "--steps shows at most {MAX_SYMBOLS_FOR_STEPS} symbols, and there are {count}"
    );
    let tree = Tree::new(&alphabet.frequencies);
    let labels = picture::labels(alphabet.symbols.iter().map(Vec::as_slice));
    Ok(Explanation { codes: CodeTable::new(&tree), tree, alphabet, labels })
}
