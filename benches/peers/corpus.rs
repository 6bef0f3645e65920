//! The files that are measured.

use std::{
    env, fs,
    io::Read,
    path::{Path, PathBuf},
    process::Command,
};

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
/// Several versions of one tree, with copies far apart.
pub const VERSION_FILES: [&str; 1] = ["headers.tar"];
/// Logs, tables and JSON.
const RECORD_FILES: [&str; 8] = [
    "flights.csv",
    "weather.csv",
    "zipcodes.csv",
    "flights-200k.json",
    "movies.json",
    "db500K.bed",
    "verbs.csv",
    "reads_1.fq",
];
/// Record files that nothing was tuned on. Keep it so.
pub const HELD_OUT_FILES: [&str; 5] =
    ["cities15000.txt", "spatial_ref_sys.sql", "randhie.csv", "iso_639-3.json", "providers.xml"];
/// A table and source code of several chunks, which nothing was tuned on either.
pub const LARGE_HELD_OUT_FILES: [&str; 2] = ["geoip.csv", "go.tar"];
/// So much of each record file is measured.
const RECORD_LEN: u64 = 4 << 20;

pub struct File {
    pub name: String,
    pub bytes: Vec<u8>,
}

/// Loads the files with these names.
pub fn load(names: &[&str]) -> Result<Vec<File>> {
    let load = |name: &&str| {
        let bytes = match *name {
            "minilm.bf16" => to_bf16(&fs::read(fetch("minilm.safetensors")?)?)?,
            _ => fs::read(fetch(name)?)?,
        };
        Ok(File { name: name.to_string(), bytes })
    };
    names.iter().map(load).collect()
}

/// Loads the start of each record file, and of each file in the folder `$HUFF_RECORDS`.
pub fn load_records() -> Result<Vec<File>> {
    let own = match env::var_os("HUFF_RECORDS").filter(|folder| !folder.is_empty()) {
        Some(folder) => files_in(folder.as_ref())
            .with_context(|| format!("HUFF_RECORDS: cannot list {}", folder.display()))?,
        None => Vec::new(),
    };
    let paths = RECORD_FILES.into_iter().map(fetch).chain(own.into_iter().map(Ok));
    paths.map(|path| load_start(&path?)).collect()
}

/// The logs in the folder `$HUFF_RECORDS`, joined. The corpus has none, so without that folder they are
/// made up from the flights.
pub fn load_logs() -> Result<Vec<u8>> {
    let is_log =
        |name: &str| name.ends_with(".log") || ["nginx.jsonl", "zeek-dns.json"].contains(&name);
    let logs = load_records()?.into_iter().filter(|file| is_log(&file.name));
    let joined = Vec::from_iter(logs.flat_map(|file| file.bytes));
    if !joined.is_empty() {
        return Ok(joined);
    }
    let flights = String::from_utf8(load(&["flights.csv"])?.remove(0).bytes)?;
    let line = |(number, row): (usize, &str)| {
        let agent = if number % 97 == 0 { "Googlebot" } else { "Mozilla" };
        format!("{number} \"GET /flights/{} HTTP/1.1\" 200 {agent}\n", row.replace(',', "/"))
    };
    Ok(String::from_iter(flights.lines().enumerate().map(line)).into())
}

/// Loads the start of each record file that nothing was tuned on.
pub fn load_held_out() -> Result<Vec<File>> {
    HELD_OUT_FILES.into_iter().map(|name| load_start(&fetch(name)?)).collect()
}

fn load_start(path: &Path) -> Result<File> {
    let mut bytes = Vec::new();
    fs::File::open(path)
        .and_then(|file| file.take(RECORD_LEN).read_to_end(&mut bytes))
        .with_context(|| format!("cannot read {}", path.display()))?;
    Ok(File { name: path.file_name().unwrap_or_default().display().to_string(), bytes })
}

fn files_in(folder: &Path) -> Result<Vec<PathBuf>> {
    let mut paths =
        fs::read_dir(folder)?.map(|entry| Ok(entry?.path())).collect::<Result<Vec<_>>>()?;
    paths.retain(|path| path.is_file());
    paths.sort();
    Ok(paths)
}

/// The path of a file under `target/corpus`, which is fetched if it is missing.
fn fetch(name: &str) -> Result<PathBuf> {
    let project = Path::new(env!("CARGO_MANIFEST_DIR"));
    let folder = project.join("target/corpus");
    let script = project.join("benches/peers/fetch-corpus.sh");
    let status = Command::new("bash").arg(script).arg(&folder).arg(name).status()?;
    ensure!(status.success(), "cannot fetch {name}");
    Ok(folder.join(name))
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
