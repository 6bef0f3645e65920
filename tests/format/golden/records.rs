//! What the encoder wrote for each syntax of records, and with its smallest window.

use huff::{Columns, Compressor, Options};

use super::good::{Case, case, scrambled, skewed};

fn encoded(name: &str, options: Options, original: &[u8]) -> Case {
    let mut file = Vec::new();
    Compressor::new(options).compress(original, &mut file);
    case(name, file, original)
}

/// `record` is given a row's index, a number that looks random, and one of a few words.
fn records(rows: usize, record: fn(usize, u32, &str) -> String) -> Vec<u8> {
    const WORDS: [&str; 5] = ["alder", "birch", "cedar", "elm", "hornbeam"];
    let word = |number: u32| WORDS[(number >> 20) as usize % WORDS.len()];
    let rows = scrambled(rows).enumerate().map(|(row, number)| record(row, number, word(number)));
    String::from_iter(rows).into()
}

fn delimited(row: usize, number: u32, word: &str) -> String {
    let (day, start) = (1 + row / 9, number % 90_000);
    format!(
        "{row},2024-03-{day:02},{word},{}.{:02},{start},{}\n",
        number % 7,
        number % 100,
        start + number % 11
    )
}

fn tuple(row: usize, number: u32, word: &str) -> String {
    let start = if row.is_multiple_of(50) { "INSERT INTO trees VALUES " } else { "" };
    let end = if row % 50 == 49 { ";\n" } else { "," };
    format!("{start}({},'{word}',{},NULL){end}", 5000 + row, number % 1000)
}

fn json(row: usize, number: u32, word: &str) -> String {
    let (x, y) = (number % 300, number % 9);
    format!("{{\"id\":{},\"tree\":\"{word}\",\"at\":{{\"x\":{x},\"y\":-{y}.5}}}}\n", 3 * row)
}

fn log(row: usize, number: u32, _: &str) -> String {
    let event = ["open", "closed by peer", "no reply from the other end"][row % 3];
    let (minute, second) = (row * 7 / 60, row * 7 % 60);
    format!(
        "2024-03-05 10:{minute:02}:{second:02} worker[{}]: {event} port={}\n",
        900 + row / 4,
        number % 5000
    )
}

fn fastq(row: usize, number: u32, _: &str) -> String {
    let spell = |letters: [char; 4], bits: u32| {
        String::from_iter((0..16).map(|index| letters[(bits >> (2 * index)) as usize % 4]))
    };
    let bases = spell(['A', 'C', 'G', 'T'], number);
    let qualities = spell(['F', ':', ',', '#'], number & number.rotate_left(7));
    format!("@RUN7.{row} tile:{}\n{bases}\n+\n{qualities}\n", 1000 + 13 * row)
}

pub fn with_columns() -> Vec<Case> {
    let syntaxes = [
        ("delimited", 3, records(200, delimited)),
        ("tuples", 1, records(300, tuple)),
        ("json", 6, records(200, json)),
        ("log", 9, records(200, log)),
        ("fastq", 3, records(150, fastq)),
    ];
    Vec::from(syntaxes.map(|(name, level, original)| {
        let options = Options::new().level(level).columns(Columns::On);
        encoded(&format!("columns-encoder-{name}"), options, &original)
    }))
}

pub fn with_a_window() -> Vec<Case> {
    let options = Options::new().level(3).chunk_size(64 << 10).long(1 << 10);
    vec![encoded("long-encoder-smallest-window", options, &skewed(700).repeat(200))]
}
