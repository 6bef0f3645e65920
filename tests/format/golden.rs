//! The files in `tests/golden`, held against `manifest.txt` there, which also says how to add one.

use std::{collections::BTreeSet, fs, path::Path};

use huff::Error;
use twox_hash::XxHash3_64;

use crate::{decoders::Decoders, letters::LETTERS, reference::Refusal};

const FOLDER: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/golden");

/// One line of the manifest.
struct Entry {
    file: ListedFile,
    table: Option<Vec<(u8, u64)>>,
    base: Option<ListedFile>,
    /// The original's length and hash, or the library's error.
    outcome: &'static str,
    /// For a file that is refused, this is the reference decoder's reason.
    shows: &'static str,
}

struct ListedFile {
    name: &'static str,
    hash: &'static str,
}

fn manifest() -> impl Iterator<Item = Entry> {
    let lines = include_str!("../golden/manifest.txt").lines();
    lines.filter(|line| !line.is_empty() && !line.starts_with('#')).map(Entry::parse)
}

fn read(name: &str) -> Vec<u8> {
    fs::read(Path::new(FOLDER).join(name)).unwrap_or_else(|error| panic!("{name}: {error}"))
}

fn hash(bytes: &[u8]) -> String {
    format!("{:016x}", XxHash3_64::oneshot(bytes))
}

/// Reads `E=120` as the symbol `E` with the weight 120.
fn parse_weight(text: &str) -> (u8, u64) {
    let (symbol, weight) = text.split_once('=').unwrap();
    (symbol.as_bytes()[0], weight.parse().unwrap())
}

impl Entry {
    fn parse(line: &'static str) -> Self {
        let [name, hash, needs, outcome, shows] = Vec::from_iter(line.split(" | "))[..] else {
            panic!("this line does not have five fields: {line}");
        };
        let file = ListedFile { name, hash };
        let mut entry = Self { file, table: None, base: None, outcome, shows };
        match Vec::from_iter(needs.split(' '))[..] {
            ["-"] => {}
            ["table", ref weights @ ..] => {
                entry.table = Some(weights.iter().copied().map(parse_weight).collect());
            }
            ["base", name, hash] => entry.base = Some(ListedFile { name, hash }),
            _ => panic!("{name} needs something unknown: {needs}"),
        }
        entry
    }

    #[track_caller]
    fn assert_outcome(&self, decoders: Decoders<'_>) {
        let name = self.file.name;
        let file = read(name);
        let error = match decoders.decode_in_each_way(&file) {
            Ok(original) => {
                assert!(name.starts_with("good-"), "{name} is not refused");
                let found = format!("{} bytes, hash {}", original.len(), hash(&original));
                assert_eq!(found, self.outcome, "{name}");
                return;
            }
            Err(error) => error,
        };
        assert!(!name.starts_with("good-"), "{name}: {error}");
        assert_eq!(error.to_string(), self.outcome, "{name}");
        if let Error::Damaged { offset, chunk: Some(chunk), .. } = &error {
            assert!((chunk.start..=chunk.end).contains(offset), "{name}: {error}");
        }

        let refusal = decoders.reference(&file).unwrap_err();
        let is_unsupported = name.starts_with("unsupported-");
        assert_eq!(matches!(error, Error::Unsupported { .. }), is_unsupported, "{name}");
        assert_eq!(matches!(refusal, Refusal::Unknown(_)), is_unsupported, "{name}");
        let reason = match refusal {
            Refusal::Invalid(rule) => rule.into(),
            Refusal::Unknown(field) => format!("unknown {field}"),
            Refusal::NoTable => "no table with that fingerprint".into(),
            Refusal::NoBase => "no base with that hash".into(),
        };
        assert_eq!(reason, self.shows, "{name}");
    }
}

#[test]
fn no_file_is_missing_changed_or_unlisted() {
    let mut listed = BTreeSet::from(["manifest.txt"]);
    for file in manifest().flat_map(|entry| [Some(entry.file), entry.base]).flatten() {
        assert_eq!(hash(&read(file.name)), file.hash, "{} has changed", file.name);
        listed.insert(file.name);
    }
    for entry in fs::read_dir(FOLDER).unwrap() {
        let name = entry.unwrap().file_name().into_string().unwrap();
        // Only the command reads table files, so its tests look after that folder.
        if name != "tables" && !listed.contains(name.as_str()) {
            panic!("{name}, with the hash {}, is not in the manifest", hash(&read(&name)));
        }
    }
}

#[test]
fn each_file_gives_its_original_or_its_error() {
    for entry in manifest() {
        // If the decoders disagree, this names the file.
        println!("{}", entry.file.name);
        let base = entry.base.as_ref().map(|base| read(base.name));
        let decoders = Decoders { table: entry.table.as_deref(), base: base.as_deref() };
        entry.assert_outcome(decoders);
        if entry.table.is_none() {
            // A table that the file does not need must make no difference.
            entry.assert_outcome(Decoders { table: Some(&LETTERS), ..decoders });
        }
    }
}

#[test]
fn the_largest_window_is_refused_unless_it_is_allowed() {
    assert_eq!(
        huff::decompress(&read("good-long-largest-window.huf")).unwrap_err().to_string(),
        "the window of 2147483648 bytes at offset 5 exceeds the limit of 134217728"
    );
}
