//! `huff explain`.

use predicates::str::contains;
use serde_json::{Value, json};

use crate::{samples, sandbox::Sandbox};

/// The JSON for a table that is written as `a45 b13`.
fn explain(weights: &str) -> Value {
    let rows: Vec<_> =
        weights.split(' ').map(|row| format!("{},{}", &row[..1], &row[1..])).collect();
    Sandbox::with(&[("t", rows.join("\n").as_bytes())]).json("explain --table t --format json")
}

/// `symbol=field` for each symbol.
pub fn column(explanation: &Value, field: &str) -> String {
    let plain = |value: &Value| value.as_str().map_or(value.to_string(), String::from);
    let entry = |entry: &Value| format!("{}={}", plain(&entry["symbol"]), plain(&entry[field]));
    explanation["symbols"].as_array().unwrap().iter().map(entry).collect::<Vec<_>>().join(" ")
}

#[test]
fn known_answers() {
    let letters = explain("C32 D42 E120 K7 L42 M24 U37 Z2");
    assert_eq!(letters["total_bits"], 785);
    assert_eq!(column(&letters, "code"), "E=0 D=101 L=110 U=100 C=1110 M=11111 K=111101 Z=111100");
    assert_eq!(explain("a45 b13 c12 d16 e9 f5")["total_bits"], 224);
    assert_eq!(explain("A5 B3 C1 E5 G1 H3 I3 L1 M2 O2 P1 R2 S8 T3 U1 V1 _8")["total_bits"], 188);

    let sandbox = Sandbox::with(&[("t", b"q,2\nm,3\np,4\nn,5\ns,6\nr,7\nt,8\no,9\n")]);
    sandbox
        .huff("explain --table t")
        .stdout(contains("total bits:        128\n"))
        .stdout(contains("352 bits at 8 a symbol, a saving of 64%"));
}

#[test]
fn the_figures_and_steps_are_right() {
    let found = Sandbox::with(&[]).json("explain --text aaaabbcd --steps --format json");
    for (field, value) in [
        ("mean_code_length", 1.75),
        ("entropy", 1.75),
        ("fixed_saving", 0.125),
        ("fixed_total_bits", 16.0),
    ] {
        assert_eq!(found[field].as_f64(), Some(value), "{field}");
    }
    assert_eq!(column(&found, "share"), "a=0.5 b=0.25 c=0.125 d=0.125");
    let steps = json!([{"joined": 4, "queue": [1, 4, 0]}, {"joined": 5, "queue": [0, 5]}, {"joined": 6, "queue": [6]}]);
    assert_eq!(found["steps"], steps);
    assert_eq!(found["nodes"][5], json!({"children": [1, 4], "weight": 4}));
}

#[test]
fn no_symbol_and_one_symbol_have_an_answer() {
    let sandbox = Sandbox::with(&[("none", b""), ("one", b"aaa")]);
    let (none, one) =
        (sandbox.json("explain none --format json"), sandbox.json("explain one --format json"));
    assert_eq!(
        (&none["total_bits"], &none["symbols"], &none["entropy"]),
        (&json!(0), &json!([]), &json!(0))
    );
    assert_eq!((column(&one, "code"), &one["total_bits"]), ("a=0".into(), &json!(3)));
    for (format, expected) in [("text", "no symbols"), ("dot", "digraph"), ("svg", "no symbols")] {
        sandbox
            .huff(&format!("explain none --format {format}"))
            .success()
            .stdout(contains(expected));
    }
}

#[test]
fn codes_may_be_longer_than_64_bits() {
    let rows: String = samples::fibonacci(80)
        .enumerate()
        .map(|(index, weight)| format!("s{index:02},{weight}\n"))
        .collect();
    let found = Sandbox::with(&[("t", rows.as_bytes())]).json("explain --table t --format json");
    assert_eq!(found["symbols"][79]["code"].as_str().map(str::len), Some(79));
}

#[test]
fn characters_are_counted_across_the_pieces_that_are_read() {
    let text = "€é€".repeat(100_000);
    let sandbox = Sandbox::with(&[("good", text.as_bytes()), ("cut", &text.as_bytes()[..799_999])]);
    assert_eq!(
        column(&sandbox.json("explain --chars good --format json"), "weight"),
        "€=200000 é=100000"
    );
    sandbox.fails("explain --chars cut", "cut: not UTF-8 at offset 799997");
}

#[test]
fn symbols_stay_text_in_every_format() {
    let sandbox = Sandbox::with(&[
        ("bytes", b"\x1b \"\\<&\xff"),
        ("t", "<b>&lt;\\N\x1b\u{FFFF},1\n\u{202E},2".as_bytes()),
    ]);
    let found = sandbox.json("explain bytes --format json");
    assert_eq!(column(&found, "weight"), "\x1b=1  =1 \"=1 &=1 <=1 \\=1 0xFF=1");
    let expectations = [
        ("text", r"<b>&lt;\N\x1b\u{ffff} (1)"),
        ("json", r#""<b>&lt;\\N\u001b\uffff""#),
        ("dot", r#""<b>&amp;lt;\\N\\x1b\\u{ffff}\n1"#),
        ("svg", r">&lt;b&gt;&amp;lt;\N\x1b\u{ffff}<"),
    ];
    for (format, expected) in expectations {
        let shown =
            String::from_utf8(sandbox.succeeds(&format!("explain --table t --format {format}")))
                .unwrap();
        assert!(shown.contains(expected) && !shown.contains(['\x1b', '\u{202E}']), "{shown}");
    }
}

#[test]
fn a_tree_is_drawn_from_the_top_if_it_fits() {
    let sandbox = Sandbox::with(&[("a", b"aa ")]);
    let drawn = |columns| {
        let shown = sandbox.command("explain a").env("COLUMNS", columns).output().unwrap().stdout;
        String::from_utf8(shown).unwrap().split("\n\n").next().unwrap().to_owned()
    };
    assert_eq!(drawn("12"), "    (3)\n  ┌0─┴1─┐\n␣ (1) a (2)");
    assert_eq!(drawn("11"), "(3)\n├─0─ ␣ (1)\n└─1─ a (2)");
}

#[test]
fn the_picture_grows_downwards_if_it_fits_a_page() {
    let leaf = |text: &str, symbol: char| {
        let svg = Sandbox::with(&[]).succeeds(&format!("explain --format svg --text {text}"));
        let svg = String::from_utf8(svg).unwrap();
        let line = svg.lines().find(|line| line.contains(&format!(">{symbol}<"))).unwrap();
        [1, 3].map(|field| line.split('"').nth(field).unwrap().parse::<u32>().unwrap())
    };
    let [a, b] = ['a', 'b'].map(|symbol| leaf("ab", symbol));
    assert!(a[0] < b[0] && a[1] == b[1], "{a:?} {b:?}");
    let [a, b] = ['a', 'b'].map(|symbol| leaf(&String::from_iter('a'..='z'), symbol));
    assert!(a[0] == b[0] && a[1] < b[1], "{a:?} {b:?}");
}
