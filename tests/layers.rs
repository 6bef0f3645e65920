//! Each part of the source uses only the parts before it, so that it can be read without the rest.

use std::{
    fs,
    path::{Path, PathBuf},
};

/// The modules in `src`, except `cli`.
const LIBRARY: &[&str] = &[
    "version",
    "base_id",
    "error",
    "buffer",
    "lookahead",
    "bits",
    "varint",
    "kernel",
    "huffman",
    "block",
    "lz77",
    "sorting",
    "transform",
    "frame",
    "parity",
    "options",
    "chunk",
    "salvage",
    "stream",
];

/// The modules in `src/cli`.
const COMMAND: &[&str] = &[
    "terminal",
    "files",
    "formats",
    "table",
    "table_file",
    "args",
    "teach",
    "run",
    "list",
    "grep",
];

#[test]
fn each_part_of_the_library_uses_only_those_before_it() {
    check(&[], LIBRARY, &["lib", "main", "cli"]);
}

#[test]
fn each_part_of_the_command_uses_only_those_before_it() {
    check(&["cli"], COMMAND, &["mod"]);
}

#[test]
fn every_way_of_naming_a_part_is_seen() {
    let source = r#"
        use crate::{a::{self, X}, b, c::{d::{Y, Z}, *}};
        use super::{sibling, super::e::W as V};
        // crate::comment
        const TEXT: [&str; 2] = ["\" crate::text", r"\"];
        pub(super) fn f(_: &'static str) { g('"', crate::f::g::<u8>(), $crate::h::I) }
        mod tests {
            use super::{super::super::i, J};
        }
        use super::super::k;
    "#;
    let paths = paths_in(source, &["part".into(), "file".into()]);
    let parts = Vec::from_iter(paths.iter().map(|path| path[0].as_str()));
    assert_eq!(parts, ["a", "a", "b", "c", "c", "c", "part", "e", "f", "h", "i", "part", "k"]);
}

/// Checks the modules inside `parent`, other than the `ignored` ones, against their `order`.
fn check(parent: &[&str], order: &[&str], ignored: &[&str]) {
    let src = Path::new(env!("CARGO_MANIFEST_DIR")).join("src");
    let rank = |part: &str| order.iter().position(|&listed| listed == part);
    let mut faults = Vec::new();
    let mut seen = Vec::new();
    for file in rust_files(&src.join(parent.join("/"))) {
        let name = file.strip_prefix(&src).unwrap();
        let mut module =
            Vec::from_iter(name.with_extension("").iter().map(|it| it.display().to_string()));
        let part = module[parent.len()].clone();
        if ignored.contains(&part.as_str()) {
            continue;
        }
        module.pop_if(|last| last == "mod");
        let own_rank = rank(&part).unwrap_or_else(|| panic!("`{part}` has no place in the order"));
        seen.push(own_rank);
        for path in paths_in(&fs::read_to_string(&file).unwrap(), &module) {
            // A name that is no part is one that the parent exports, which could be from any part.
            let used = path.get(parent.len()).filter(|_| path[..parent.len()] == *parent);
            if used.and_then(|used| rank(used)).is_none_or(|rank| rank > own_rank) {
                faults.push(format!("src/{} uses crate::{}", name.display(), path.join("::")));
            }
        }
    }
    assert!(faults.is_empty(), "a part may use only those before it:\n{}", faults.join("\n"));
    for (rank, part) in order.iter().enumerate() {
        assert!(seen.contains(&rank), "there is no part `{part}`");
    }
}

fn rust_files(folder: &Path) -> Vec<PathBuf> {
    let mut files = Vec::new();
    for entry in fs::read_dir(folder).unwrap() {
        let path = entry.unwrap().path();
        if path.is_dir() {
            files.extend(rust_files(&path));
        } else if path.extension().is_some_and(|extension| extension == "rs") {
            files.push(path);
        }
    }
    files
}

/// Each path that begins with `crate` or `super` in the `source` of `module`, from the crate's root.
fn paths_in(source: &str, module: &[String]) -> Vec<Vec<String>> {
    let tokens = tokens_of(source);
    let mut rest = &tokens[..];
    let mut module = module.to_vec();
    // For each open brace, how long `module` was outside it.
    let mut outer_lens = Vec::new();
    let mut paths = Vec::new();
    while !rest.is_empty() {
        match rest {
            ["crate" | "super", "::", ..] => {
                read_tree(&mut rest, module.clone(), &mut paths);
                continue;
            }
            ["mod", name, "{", ..] => {
                outer_lens.push(module.len());
                module.push(name.to_string());
                rest = &rest[2..];
            }
            ["{", ..] => outer_lens.push(module.len()),
            ["}", ..] => module.truncate(outer_lens.pop().expect("the braces match")),
            _ => {}
        }
        rest = &rest[1..];
    }
    paths
}

/// Reads a path, or a tree of them as in `a::{b, c::d}`, that continues `path`.
fn read_tree(rest: &mut &[&str], mut path: Vec<String>, paths: &mut Vec<Vec<String>>) {
    match *rest.split_off_first().unwrap() {
        "{" => {
            while rest[0] != "}" {
                read_tree(rest, path.clone(), paths);
                while ![",", "}"].contains(&rest[0]) {
                    *rest = &rest[1..];
                }
                *rest = rest.strip_prefix(&[","]).unwrap_or(rest);
            }
            *rest = &rest[1..];
            return;
        }
        "crate" => path.clear(),
        "super" => drop(path.pop()),
        name => path.push(name.into()),
    }
    match rest.strip_prefix(&["::"]) {
        Some(after) => {
            *rest = after;
            read_tree(rest, path, paths);
        }
        None => paths.push(path),
    }
}

/// The words and punctuation of `source`, without its line comments and literals.
fn tokens_of(mut source: &str) -> Vec<&str> {
    let is_in_word = |letter: char| letter.is_alphanumeric() || letter == '_';
    let mut tokens = Vec::new();
    while let Some(first) = source.chars().next() {
        if let Some(len) = skipped_len(source) {
            source = &source[len..];
            continue;
        }
        let len = match first {
            ':' if source.starts_with("::") => 2,
            _ if is_in_word(first) => source.find(|it| !is_in_word(it)).unwrap_or(source.len()),
            _ => first.len_utf8(),
        };
        if !first.is_whitespace() {
            tokens.push(&source[..len]);
        }
        source = &source[len..];
    }
    tokens
}

/// The length of the comment, string or character with which `source` begins.
fn skipped_len(source: &str) -> Option<usize> {
    if source.starts_with("//") {
        return Some(source.find('\n').unwrap_or(source.len()));
    }
    if let Some(raw) = source.strip_prefix("br").or(source.strip_prefix('r'))
        && let Some(text) = raw.trim_start_matches('#').strip_prefix('"')
    {
        let close = format!("\"{}", &raw[..raw.len() - text.len() - 1]);
        return Some(source.len() - text.len() + text.find(&close)? + close.len());
    }
    let mut letters = source.char_indices();
    let quote = letters.next().map(|(_, quote)| quote).filter(|it| ['"', '\''].contains(it))?;
    let is_lifetime = quote == '\'' && !source.starts_with("'\\") && source.chars().nth(2)? != '\'';
    if is_lifetime {
        return None;
    }
    loop {
        match letters.next()? {
            (_, '\\') => drop(letters.next()),
            (index, letter) if letter == quote => return Some(index + 1),
            _ => {}
        }
    }
}
