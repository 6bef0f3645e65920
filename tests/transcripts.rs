//! The `console` blocks of the README and the docs are what huff prints, and their links lead somewhere.

use std::{fs, path::Path};

#[test]
fn the_docs_show_what_huff_prints() {
    trycmd::TestCases::new().case("README.md").case("docs/*.md");
}

/// What follows the `#` in a link to this heading.
fn anchor(heading: &str) -> String {
    let title = heading.trim_start_matches('#').trim().to_lowercase().replace(' ', "-");
    title.chars().filter(|&it| it.is_alphanumeric() || it == '-').collect()
}

#[test]
fn every_link_leads_to_a_file_and_a_heading() {
    let docs = fs::read_dir("docs").unwrap().map(|entry| entry.unwrap().path());
    let pages = docs.chain(["README.md", "CHANGELOG.md"].map(Into::into));
    for page in pages.filter(|path| path.extension().is_some_and(|it| it == "md")) {
        for after_text in fs::read_to_string(&page).unwrap().split("](").skip(1) {
            let link = after_text.split(')').next().unwrap();
            let (name, wanted) = link.split_once('#').unwrap_or((link, ""));
            let folder = page.parent().unwrap_or(Path::new(""));
            let target = if name.is_empty() { page.clone() } else { folder.join(name) };
            let is_there = fs::read_to_string(target).is_ok_and(|text| {
                let mut headings = text.lines().filter(|line| line.starts_with('#'));
                wanted.is_empty() || headings.any(|heading| anchor(heading) == wanted)
            });
            assert!(is_there, "{}: {link}", page.display());
        }
    }
}
