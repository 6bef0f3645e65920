//! `train`, `encode`, `decode`, and compressing with `--table`.

use predicates::str::contains;

use crate::{samples::*, sandbox::Sandbox};

const LETTERS: &[u8] = b"C,32\nD,42\nE,120\nK,7\nL,42\nM,24\nU,37\nZ,2\n";

#[test]
fn text_becomes_bits_and_back() {
    let sandbox = Sandbox::with(&[("t", LETTERS), ("one", b"a,1")]);
    assert_eq!(sandbox.succeeds("encode --table t --text DEED"), b"10100101\n");
    sandbox.pipe(b"101 0\t0\r\n10 1\n", "decode --table t").success().stdout("DEED");
    sandbox.pipe("\u{FEFF}1010\r\n".as_bytes(), "decode --table t").success().stdout("DE");
    assert_eq!(sandbox.succeeds("encode --table one --text aaa"), b"000\n");
    assert_eq!(sandbox.succeeds("decode --table one --text 000"), b"aaa");
}

#[test]
fn what_cannot_be_coded_is_named_with_its_position() {
    let sandbox = Sandbox::with(&[
        ("t", LETTERS),
        ("one", b"a,1"),
        ("words", b"a,1\nthe,2"),
        ("line", b"DEED\n"),
    ]);
    sandbox.fails("encode --table t --text DEAD", "the symbol A at offset 2 is not in the table\n");
    sandbox
        .huff("encode --table t line")
        .code(1)
        .stdout("")
        .stderr(contains("offset 4"))
        .stderr(contains("only the final newline"));
    sandbox
        .fails("decode --table t --text 101011", "the bits stop inside a code: 11, from offset 4");
    sandbox.fails("decode --table t --text 102", "2 at offset 2 is not 0, 1 or white space");
    sandbox.fails("decode --table one --text 01", "no code begins with the 1 at offset 1");
    sandbox.fails("encode --table words --text a", "line 2: 'the' is not one character");
    sandbox.fails("compress --table words line", "line 2: 'the' is not one byte");
    sandbox.huff("encode --table -").code(2);
}

#[test]
fn a_trained_table_has_the_codes_of_its_samples() {
    let (first, second) = (text(300_000), random(5000));
    let sandbox =
        Sandbox::with(&[("a", &first), ("b", &second), ("both", &[&first[..], &second].concat())]);
    sandbox.succeeds("train a b -o t");
    assert_eq!(sandbox.succeeds("explain --table t"), sandbox.succeeds("explain both"));
    let bits = sandbox.succeeds("encode --table t both");
    sandbox.pipe(&bits, "decode --table t").success().stdout(sandbox.read("both"));
    sandbox.fails("train a -o t", "already exists");
    sandbox.fails("train a b -fo a", "it is a table, base or sample");
}

#[test]
fn a_table_is_used_only_where_it_is_smaller() {
    let files = [
        ("sample", text(50_000)),
        ("small", text(300)),
        ("foreign", random(300)),
        ("same", vec![b'!'; 300]),
        ("large", text(MIB)),
    ];
    let sandbox = Sandbox::with(&files.each_ref().map(|(name, bytes)| (*name, &bytes[..])));
    sandbox.succeeds("train sample -o t");
    let with_table = |name| sandbox.succeeds(&format!("compress --table t -c {name}"));
    let without = |name| sandbox.succeeds(&format!("compress -c {name}"));
    assert!(with_table("small").len() * 10 < without("small").len() * 9);
    sandbox.pipe(&with_table("small"), "decompress --table t").success().stdout(text(300));
    for name in ["foreign", "same", "large"] {
        assert!(with_table(name) == without(name), "{name}");
    }
}

#[test]
fn a_missing_or_wrong_table_is_the_named_cause() {
    let sandbox =
        Sandbox::with(&[("t", LETTERS), ("other", b"D,1\nE,1"), ("a", b"DEEDDEEDMUCKLED")]);
    sandbox.succeeds("compress --table t a");
    sandbox.succeeds("test --table t a.huf");
    assert_eq!(sandbox.succeeds("decompress --table t --range 8:4 -c a.huf"), b"MUCK");
    sandbox
        .huff("test a.huf")
        .code(1)
        .stderr(contains("a.huf: missing table"))
        .stderr(contains("--table"));
    sandbox.fails("decompress --table other -c a.huf", "a.huf: wrong table");
    assert_eq!(sandbox.json("list --json --blocks a.huf")[0]["blocks"][0]["kind"], "shared");
}

#[test]
fn the_table_is_never_removed_or_replaced() {
    let sandbox = Sandbox::with(&[("d/t", LETTERS), ("d/a", b"DEED")]);
    sandbox.fails("compress --table d/t d/a -fo d/t", "it is a table, base or sample");
    sandbox
        .huff("compress --table d/t -r --rm d")
        .success()
        .stderr(contains("kept, because it is the table"));
    assert_eq!(
        (sandbox.contents(), sandbox.read("d/t")),
        ("d/a.huf d/t d/t.huf".into(), LETTERS.into())
    );
}

#[test]
fn symbols_may_be_any_character_or_a_name() {
    // As written, "SP" sorts after "A", although a space sorts before it.
    let sandbox =
        Sandbox::with(&[("t", "A,1\nSP,1\né,1\n\\N,1".as_bytes()), ("twice", b"sp,1\nSpace,2")]);
    let (text, bits) = ("A \né".repeat(70_000), "00011011".repeat(70_000) + "\n");
    sandbox.pipe(text.as_bytes(), "encode --table t").success().stdout(bits.clone());
    sandbox.pipe(bits.as_bytes(), "decode --table t").success().stdout(text);
    sandbox.fails("encode --table t --text Aü", "the symbol ü at offset 1");
    sandbox.fails("encode --table twice --text A", "is the same symbol as that of line 2");
    sandbox.fails("compress --table t twice", "is not one byte");
}

#[test]
fn codes_may_be_given() {
    for codes in [
        "a 00\nb 011\n␣ 110",
        "a 00   ␣ 110\nb 011",
        "a b ␣\n00 011 110",
        "n,symbol,code\n10,a,00\n1,b,011\n1,␣,110",
    ] {
        let sandbox = Sandbox::with(&[("c", codes.as_bytes())]);
        sandbox.pipe(b"a b", "encode --codes c").success().stderr("").stdout("00110011\n");
        assert_eq!(sandbox.succeeds("decode --codes c --text 00110011"), b"a b");
        sandbox.fails("decode --codes c --text 00010", "no code begins with the 010 at offset 2");
        assert_eq!(sandbox.json("explain --codes c --format json")["symbols"][1]["code"], "011");
        for format in ["text", "dot", "svg"] {
            sandbox
                .huff(&format!("explain --codes c --format {format}"))
                .success()
                .stdout(contains("011"));
        }
    }
    let sandbox = Sandbox::with(&[("prefix", b"a 011\nb 1\nc 01"), ("digits", b"a 0\nb 12")]);
    sandbox.fails(
        "explain --codes prefix",
        "line 3: the code 01 for 'c' is a prefix of the code 011 for 'a' in line 1",
    );
    sandbox.fails("decode --codes digits", "line 2: the code '12'");
    sandbox.huff("encode --codes prefix --table digits").code(2);
}

#[test]
fn files_open_whichever_way_their_table_was_read() {
    // Each table, and rows that a release made of it or could make of it.
    for (table, as_read) in [
        ("E.90\nT,56\nA,51", "T,56\nA,51"),
        ("  18\nT 9\nA 5\nE 3", "T,9\nA,5\nE,3"),
        ("E five more\nx y z 1\nT,9\nA,5", "T,9\nA,5"),
        ("  18\n  19\n\t 20\nT 9\nA 5", "T,9\nA,5"),
        ("Letter,f,Cumulative frequency\nE,9,9\nA,5,14\nT,2,16", "E,9\nA,14\nT,16"),
        ("Symbol,Bit count,p\nE,1,0.5\nA,2,0.25\nT,2,0.25", "E,1\nA,2\nT,2"),
        ("Letter E A T\nf 9 5 2\nCumulative 9 14 16", "E,9\nA,14\nT,16"),
        ("E 9 1   T 2 7\nA 5 3", "E,1\nA,3\nT,7"),
        ("Exercise 3\nT 9\nnone 0\nA 5\nE 3\n= 17", "T,9\nA,5\nE,3"),
        ("{'->': 9, 'A': 5, 'T': 2}", "=,9\nA,5\nT,2"),
        ("E;1,234\nA;56\nT;70", "E,1234\nA,56\nT,70"),
        ("E;1,234\nA;56\nT;70", "E,1\nA,56\nT,70"),
    ] {
        // With every symbol in it, the message is smaller with the table than with its own tree.
        let message: Vec<_> = as_read.lines().flat_map(|row| [row.as_bytes()[0]; 4]).collect();
        let sandbox = Sandbox::with(&[
            ("t", table.as_bytes()),
            ("as_read", as_read.as_bytes()),
            ("a", &message),
        ]);
        sandbox.succeeds("compress --table as_read a");
        sandbox.fails("test a.huf", "missing table");
        assert_eq!(sandbox.succeeds("decompress -qc --table t a.huf"), message);
    }
}

#[test]
fn a_table_with_millions_of_readings_is_searched_within_bounds() {
    let row = |row: usize| (0..3000).map(move |column| format!("{},", 1 + (row + column) % 9));
    let table: String = (0..9).flat_map(|index| row(index).chain(["\n".into()])).collect();
    let sandbox =
        Sandbox::with(&[("wide", table.as_bytes()), ("t", LETTERS), ("a", b"DEEDDEEDMUCKLED")]);
    sandbox.succeeds("compress --table t a");
    sandbox.fails("test --table wide a.huf", "wrong table");
}

#[cfg(unix)]
#[test]
fn the_recipe_in_the_docs_runs() {
    let page = include_str!("../../docs/tables.md");
    let recipe = page.split("```sh\n").nth(1).and_then(|rest| rest.split("```").next()).unwrap();
    let sandbox = Sandbox::with(&[("old-messages/1", &text(9000)), ("message", &text(300))]);
    sandbox.shell(recipe).success().stderr("");
    assert_eq!(sandbox.read("copy"), text(300));
}

#[test]
fn encode_without_a_table_uses_the_codes_of_explain() {
    let sandbox = Sandbox::with(&[("m", b"abracadabra")]);
    let found = sandbox.json("explain m --format json");
    let symbols = found["symbols"].as_array().unwrap();
    let code = |letter: char| {
        let entry = symbols.iter().find(|entry| entry["symbol"] == letter.to_string());
        entry.unwrap()["code"].as_str().unwrap()
    };
    let bits = "abracadabra".chars().map(code).collect::<String>() + "\n";
    for line in ["encode", "encode m", "encode --text abracadabra"] {
        sandbox.pipe(b"abracadabra", line).success().stdout(bits.clone());
    }
    assert_eq!(sandbox.succeeds("encode"), b"\n");
    sandbox.huff("decode --text 0").code(2);
}
