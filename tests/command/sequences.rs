//! Random sequences of commands on one folder. Whatever meets whatever, nothing may be lost.
//!
//! Each file is named after the original that it holds, with a suffix for each layer. Patches are
//! made from the original `base`, through any file that holds it.

use std::{
    collections::{BTreeMap, BTreeSet},
    env, fs,
    io::Cursor,
    process::Output,
    time::{Duration, Instant},
};

use fastrand::Rng;
use huff::{Inspector, Summary};

use crate::{
    samples::{prose, random},
    sandbox::Sandbox,
    skip::is_installed,
};

const PROGRAMS: [(&str, &str); 7] = [
    ("gzip", "gz"),
    ("zstd", "zst"),
    ("xz -0", "xz"),
    ("bzip2", "bz2"),
    ("lz4", "lz4"),
    ("lzip -0", "lz"),
    ("xz -0 --format=lzma", "lzma"),
];
const STEPS: usize = 25;
/// A file with this many layers gets no more from a step that names it. `-r` may add the fourth.
const DEEP: usize = 3;

struct Folder {
    sandbox: Sandbox,
    rng: Rng,
    originals: BTreeMap<&'static str, Vec<u8>>,
    /// What has been done, for the message of a failure.
    history: Vec<String>,
}

/// What a step was allowed to do to the .huf files that were there before it.
#[derive(Default)]
struct Licence {
    replaces: bool,
    drops_parity: bool,
    changes_window: bool,
}

fn layers(name: &str) -> usize {
    name.matches('.').count()
}

impl Folder {
    fn new(seed: u64) -> Self {
        let mut rng = Rng::with_seed(seed);
        let rows = (0..rng.usize(1..9000)).map(|row| format!("{row},host{},ok\n", row * row % 7));
        let base =
            [String::from_iter(rows).as_bytes(), &prose(rng.usize(..30_000)), b"\n"].concat();
        let edit = rng.usize(..base.len());
        let originals = BTreeMap::from([
            ("next", [&base[..edit], b"what is new", &base[edit..]].concat()),
            ("base", base),
            ("noise", [&random(rng.usize(..100_000))[..], b"\n"].concat()),
            ("tiny", rng.choice([&b""[..], b"LZIP is a format\n", b"x\n"]).unwrap().to_vec()),
        ]);
        let files = Vec::from_iter(originals.iter().map(|(&name, bytes)| (name, &bytes[..])));
        Self {
            sandbox: Sandbox::with(&files),
            rng,
            originals,
            history: vec![format!("seed {seed}")],
        }
    }

    fn names(&self) -> Vec<String> {
        Vec::from_iter(self.sandbox.contents().split(' ').map(String::from))
    }

    fn pick(&mut self, is_wanted: impl Fn(&str) -> bool) -> Option<String> {
        let names = Vec::from_iter(self.names().into_iter().filter(|name| is_wanted(name)));
        self.rng.choice(names)
    }

    /// One of `flags`, once in `times`.
    fn sometimes(&mut self, times: u32, flags: &[&'static str]) -> &'static str {
        if self.rng.u32(..times) == 0 { self.rng.choice(flags).unwrap() } else { "" }
    }

    /// How each .huf was made, as its repaired bytes tell.
    fn summaries(&self) -> BTreeMap<String, Summary> {
        let summary = |name: String| {
            let mut repaired = Vec::new();
            let outcome = huff::repair(&self.sandbox.read(&name)[..], &mut repaired);
            assert!(outcome.is_ok(), "{name}: {outcome:?} after {:#?}", self.history);
            (name, Inspector::new(Cursor::new(repaired)).summary().unwrap())
        };
        self.names().into_iter().filter(|name| name.ends_with(".huf")).map(summary).collect()
    }

    /// Returns the kind of step, if it did what it was asked to.
    fn step(&mut self) -> Option<&'static str> {
        let before = self.summaries();
        let (kind, licence) = match self.rng.u8(..12) {
            0 => (self.archive(), Licence::default()),
            1 | 2 => (self.damage(&before), Licence::default()),
            3..6 => self.run_huff("compress"),
            6..9 => self.run_huff("--recompress"),
            9 => self.run_huff("--repair"),
            _ => self.run_huff("decompress"),
        };
        for (name, now) in self.summaries().iter().filter(|_| !licence.replaces) {
            let Some(was) = before.get(name) else { continue };
            let is_kept = (licence.drops_parity || now.parity > 0 || was.parity == 0)
                && (licence.changes_window || now.window == was.window)
                && now.base == was.base;
            assert!(is_kept, "{name} was {was:?}, and is {now:?} after {:#?}", self.history);
        }
        self.check();
        kind
    }

    fn archive(&mut self) -> Option<&'static str> {
        let name = self.pick(|name| layers(name) < DEEP)?;
        let (program, suffix) = self.rng.choice(PROGRAMS).unwrap();
        let removal = if self.rng.bool() { "rm" } else { ":" };
        self.history.push(format!("{program} <{name} >{name}.{suffix}; {removal} {name}"));
        self.sandbox.shell(self.history.last().unwrap()).success();
        Some("archive")
    }

    /// Does one of the things that parity promises to survive, to a file that is still intact.
    fn damage(&mut self, summaries: &BTreeMap<String, Summary>) -> Option<&'static str> {
        let is_protected = |summary: &Summary| summary.parity_percent >= 5 && summary.streams == 1;
        let name = self.pick(|name| summaries.get(name).is_some_and(is_protected))?;
        let (mut bytes, mut repaired) = (self.sandbox.read(&name), Vec::new());
        huff::repair(&bytes[..], &mut repaired).unwrap();
        if bytes != repaired {
            return None;
        }
        let (rng, most) = (&mut self.rng, bytes.len() * 3 / 100);
        let len = rng.usize(1..=most);
        let anywhere = rng.usize(..bytes.len() - most);
        let at = rng.choice([0, 0, 4, anywhere, anywhere, bytes.len() - most]).unwrap();
        let starts: [&[u8]; 6] = [
            b"\x1F\x8B\x08",
            b"\x01\x01",
            b"\x01\x00",
            b"\x89HUF\x02\x14",
            b"PK\x03\x04",
            b"text\n",
        ];
        let kind = rng.u8(..7);
        match kind {
            0 => rng.fill(&mut bytes[at..][..len]),
            1 => bytes[at..][..len].fill(0),
            2 => {
                let start = rng.choice(starts).unwrap();
                rng.fill(&mut bytes[at..][..len]);
                bytes[at..][..start.len()].copy_from_slice(start);
            }
            3 => bytes[at] ^= 1 << rng.u8(..8),
            4 => bytes.truncate(bytes.len() - len),
            5 => _ = bytes.drain(at..at + len.min(7)),
            _ => _ = bytes.splice(at..at, random(len.min(7))),
        }
        self.history.push(format!("damage of kind {kind} to {name}: {len} bytes at {at}"));
        fs::write(self.sandbox.path(name), bytes).unwrap();
        Some("damage")
    }

    fn run_huff(&mut self, mode: &'static str) -> (Option<&'static str>, Licence) {
        let mut words = vec![mode, self.sometimes(2, &["-T1", "-T3"])];
        if mode != "--repair" {
            words.push(self.sometimes(2, &["--rm"]));
            words.push(self.sometimes(8, &["-f"]));
            words.push(self.sometimes(3, &["--any-format"]));
        }
        if matches!(mode, "compress" | "--recompress") {
            words.push(self.sometimes(2, &["-0", "-1", "-3", "-6", "-9", "-12"]));
            words.push(self.sometimes(3, &["-e"]));
            words.push(self.sometimes(2, &["--parity", "--parity", "--parity=30", "--parity=0"]));
            words.push(self.sometimes(3, &["--long", "--long=64K", "--rsyncable"]));
            words.push(self.sometimes(3, &["--chunk-size=64K", "--columns=on", "--planes=off"]));
        }
        if mode == "decompress" {
            words.push(self.sometimes(4, &["--salvage"]));
        }
        let base = self.pick(|name| name.starts_with("base")).unwrap();
        if self.rng.u8(..if mode == "compress" { 3 } else { 2 }) == 0 {
            words.extend(["--patch-from", &base]);
        }
        let name = self.pick(|name| mode != "compress" || layers(name) < DEEP);
        let name = name.filter(|_| self.rng.bool());
        let line = format!("{} {}", words.join(" "), name.as_deref().unwrap_or("-r ."));
        let Output { status, stderr, .. } = self.sandbox.huff(&line).get_output().clone();
        self.history.push(format!("huff {line}: {status}: {}", stderr.escape_ascii()));
        assert!(matches!(status.code(), Some(0..=2)), "{:#?}", self.history);

        let has = |flag| words.iter().any(|word| word.starts_with(flag));
        let licence = Licence {
            // `decompress -r --rm` frees the name a.huf, and then writes a.huf.huf's contents to it.
            replaces: has("-f") || (mode == "decompress" && has("--rm")),
            drops_parity: has("--parity=0"),
            changes_window: has("--long") || has("--rsyncable") || has("-0"),
        };
        let kind = if mode == "compress" && has("--patch-from") { "patch" } else { mode };
        (status.success().then_some(kind), licence)
    }

    /// Every original is in some file, and every file gives its original to `grep` and to `cat`.
    fn check(&mut self) {
        let names = self.names();
        let stems = BTreeSet::from_iter(names.iter().map(|name| name.split('.').next().unwrap()));
        assert!(stems.iter().eq(self.originals.keys()), "{names:?} after {:#?}", self.history);

        let mut bases = Vec::from_iter(names.iter().filter(|name| name.starts_with("base")));
        self.rng.shuffle(&mut bases);
        let is_whole = |name: &&&String| {
            self.sandbox.huff(&format!("grep -c x {name}")).get_output().status.code() != Some(2)
        };
        let base = bases.iter().find(is_whole);
        let base = base.unwrap_or_else(|| panic!("no base is whole after {:#?}", self.history));
        for name in &names {
            let original = &self.originals[name.split('.').next().unwrap()];
            let is_piped = self.rng.bool();
            let cat = format!("huff cat --patch-from {base}");
            let grep = format!("LC_ALL=C huff grep -a --patch-from {base} ''");
            let grep =
                if is_piped { format!("cat {name} | {grep}") } else { format!("{grep} {name}") };
            let cats =
                format!("{cat} {name} {}", format!("| {cat}").repeat(layers(name).max(1) - 1));
            for (script, code) in [(grep, i32::from(original.is_empty())), (cats, 0)] {
                let run = self.sandbox.shell(&format!("set -o pipefail; {script}"));
                let Output { status, stdout, stderr } = run.get_output();
                let is_right = status.code() == Some(code) && stdout == original;
                let said = stderr.escape_ascii();
                assert!(is_right, "{script}: {status}: {said} after {:#?}", self.history);
            }
        }
    }
}

/// `HUFF_SEQUENCE_SECONDS` makes it go on with further seeds, from `HUFF_SEQUENCE_SEED` on.
#[test]
fn no_sequence_of_commands_loses_anything() {
    if !PROGRAMS.iter().all(|(program, _)| is_installed(program.split(' ').next().unwrap())) {
        return;
    }
    let number = |name| env::var(name).map_or(0, |value| value.parse().unwrap());
    let first = number("HUFF_SEQUENCE_SEED");
    let end = Instant::now() + Duration::from_secs(number("HUFF_SEQUENCE_SECONDS"));
    let mut done = BTreeMap::<_, u64>::new();
    for seed in (first..).take_while(|&seed| seed < first + 4 || Instant::now() < end) {
        let mut folder = Folder::new(seed);
        for _ in 0..STEPS {
            *done.entry(folder.step().unwrap_or("refused")).or_default() += 1;
        }
    }
    println!("{done:?}");
    assert_eq!(done.len(), 8, "some kind of step never worked");
}
