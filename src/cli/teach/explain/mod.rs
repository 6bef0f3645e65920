//! `huff explain`: the tree and codes for some input, in one of four formats.

mod dot;
mod figures;
mod json;
mod marking;
mod svg;
mod text;
mod text_tree;

use anyhow::{Context, Result};

use figures::Step;
use marking::Marking;

use super::{code_tree::CodeTree, counting, message};
use crate::cli::{
    args::{self, Format},
    files,
    table::WeightUnit,
    table_file::TableFile,
};

/// What there is to show. That depends on whether weights were given, or codes, or both.
enum Explanation {
    Huffman { tree: CodeTree, steps: Option<Vec<Step>> },
    GivenCodes(CodeTree),
    Marking(Box<Marking>),
}

/// Prints the explanation.
pub fn run(args: &args::Explain) -> Result<()> {
    let explanation = explain(args)?;
    let tree = match &explanation {
        Explanation::Huffman { tree, .. } | Explanation::GivenCodes(tree) => tree,
        Explanation::Marking(marking) => &marking.given,
    };
    files::print(|out| {
        Ok(match args.format {
            Format::Text => text::write(&explanation, out),
            Format::Json => json::write(&explanation, out),
            Format::Dot => dot::write(tree, out),
            Format::Svg => svg::write(tree, out),
        }?)
    })
}

fn explain(args: &args::Explain) -> Result<Explanation> {
    let Some(path) = &args.codes else {
        let tree = huffman_tree(args)?;
        let steps = if args.steps { Some(figures::steps(&tree)?) } else { None };
        return Ok(Explanation::Huffman { tree, steps });
    };
    let file = TableFile::open(path, false)?;
    let codes = file.codes()?;
    if !args.has_weights() {
        return Ok(Explanation::GivenCodes(CodeTree::of_codes(codes)));
    }
    let source = args.table.as_deref().map_or_else(|| message::name(&args.message), files::name);
    let marking = Marking::new(huffman_tree(args)?, codes, &source).context(file.name)?;
    Ok(Explanation::Marking(marking.into()))
}

fn huffman_tree(args: &args::Explain) -> Result<CodeTree> {
    if let Some(path) = &args.table {
        return CodeTree::of_table(&TableFile::open(path, false)?.weights()?);
    }
    let count = if args.chars { counting::characters } else { counting::bytes };
    CodeTree::of_weights(message::read(&args.message, count)?, WeightUnit::ONE)
}
