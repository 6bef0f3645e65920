//! The files that are measured.

use std::{fs, path::Path, process::Command};

use anyhow::{Context, Result, ensure};

/// On these huff and huff0 do the same work.
pub const BYTE_FILES: [&str; 5] = ["gcide.txt", "oui.csv", "genomes.fna", "reads.fq", "images.idx"];
/// Arrays of 16- and 32-bit numbers.
pub const NUMBER_FILES: [&str; 3] = ["samples.sf2", "minilm.safetensors", "minilm.bf16"];
/// What people give to gzip. The levels are measured on these.
pub const EVERYDAY_FILES: [&str; 11] = [
    "gcide.txt",
    "oui.csv",
    "reads.fq",
    "perl.tar",
    "gdb.elf",
    "caniuse.json",
    "boost.tar",
    "locales.tar",
    "kanjidic.xml",
    "mime.xml",
    "verbs.csv",
];
/// Their members are the small files.
pub const SMALL_FILE_TARS: [&str; 3] = ["perl.tar", "boost.tar", "python.tar"];

pub struct File {
    pub name: &'static str,
    pub bytes: Vec<u8>,
}

/// Builds what is missing under `target/corpus`, and loads the files with these names.
pub fn load(names: &[&'static str]) -> Result<Vec<File>> {
    let project = Path::new(env!("CARGO_MANIFEST_DIR"));
    let folder = project.join("target/corpus");
    let script = project.join("benches/peers/fetch-corpus.sh");
    ensure!(
        Command::new("bash").arg(script).arg(&folder).status()?.success(),
        "cannot fetch the corpus"
    );
    if !folder.join("minilm.bf16").exists() {
        fs::write(
            folder.join("minilm.bf16"),
            to_bf16(&fs::read(folder.join("minilm.safetensors"))?)?,
        )?;
    }
    let load = |name| Ok(File { name, bytes: fs::read(folder.join(name))? });
    names.iter().copied().map(load).collect()
}

/// Reads all that follows a safetensors header as f32, and rounds it to nearest, ties to even.
fn to_bf16(safetensors: &[u8]) -> Result<Vec<u8>> {
    let (header_len, rest) = safetensors.split_first_chunk().context("the model has no header")?;
    let weights =
        rest.get(u64::from_le_bytes(*header_len) as usize..).context("the model is truncated")?;
    let round = |&bytes: &[u8; 4]| {
        let bits = u32::from_le_bytes(bytes);
        ((bits.wrapping_add(0x7FFF + (bits >> 16 & 1)) >> 16) as u16).to_le_bytes()
    };
    Ok(weights.as_chunks().0.iter().flat_map(round).collect())
}
