//! `huff explain` with both weights and codes.

use serde_json::{Value, json};

use crate::sandbox::Sandbox;

fn mark(weights: &str, codes: &str) -> Value {
    let [weights, codes] = [("weight", weights), ("code", codes)]
        .map(|(heading, rows)| format!("symbol,{heading}\n{}", rows.replace(' ', "\n")));
    Sandbox::with(&[("w", weights.as_bytes()), ("c", codes.as_bytes())])
        .json("explain --table w --codes c --format json")
}

#[test]
fn other_ties_are_optimal_too() {
    for codes in ["a,00 b,01 c,10 d,11", "a,111 b,110 c,10 d,0"] {
        let found = mark("a,0.1 b,0.1 c,0.2 d,0.2", codes);
        assert_eq!((&found["optimal"], &found["reason"]), (&json!(true), &json!(null)));
        assert_eq!([&found["total_bits"], &found["optimal_total_bits"]], [&json!(1.2); 2]);
    }
    assert_eq!(mark("a,5", "a,1")["optimal"], true);
}

#[test]
fn each_kind_of_reason_names_what_to_change() {
    assert_eq!(mark("a,5", "a,00")["reason"]["unused"], "01");
    assert_eq!(mark("a,5 b,2", "a,0 b,11")["reason"]["unused"], "10");
    let reason = &mark("a,5 b,2 c,1", "a,10 b,0 c,11")["reason"];
    assert_eq!(reason["kind"], "heavier_symbol");
    assert_eq!(reason["heavier"], json!({"symbols": ["a"], "weight": 5, "depth": 2}));
    let found = mark("a,1 b,3 c,1 d,3", "a,00 b,01 c,10 d,11");
    assert_eq!((&found["total_bits"], &found["excess_bits"]), (&json!(16), &json!(1)));
    assert_eq!(found["reason"]["lighter"], json!({"symbols": ["a", "c"], "weight": 2, "depth": 1}));
}

#[test]
fn every_worse_code_has_a_reason() {
    let trees = ["0 10 110 1110 1111", "0 100 101 110 111", "00 01 10 110 111"];
    for weights in
        [[1, 1, 1, 1, 1], [9, 2, 2, 1, 1], [5, 4, 3, 2, 1], [16, 8, 4, 2, 1], [7, 7, 2, 2, 2]]
    {
        let rows = |cells: Vec<String>| {
            Vec::from_iter(('a'..).zip(cells).map(|(symbol, cell)| format!("{symbol},{cell}")))
                .join(" ")
        };
        let cost =
            |tree: &str| tree.split(' ').zip(weights).map(|(c, w)| c.len() * w).sum::<usize>();
        let least = trees.map(cost).into_iter().min().unwrap();
        for tree in trees {
            let codes = rows(tree.split(' ').map(String::from).collect());
            let found = mark(&rows(weights.map(|weight| weight.to_string()).into()), &codes);
            assert_eq!(found["total_bits"], cost(tree));
            assert_eq!(found["optimal_total_bits"], least);
            assert_eq!(found["reason"].is_null(), cost(tree) == least, "{weights:?} {tree}");
        }
    }
}

#[test]
fn weights_come_from_text_a_file_or_stdin() {
    let sandbox = Sandbox::with(&[("c", "é 0\nSP 10\nb 11".as_bytes()), ("m", "éé b".as_bytes())]);
    let shown = sandbox.succeeds("explain m --chars --codes c");
    assert!(shown.ends_with(b"total bits:  6\noptimum:     6\nThe code is optimal.\n"));
    sandbox.pipe("éé b".as_bytes(), "explain --codes c --chars -").success().stdout(shown);
    sandbox.fails("explain --codes c m", "without --chars, bytes are counted");
    sandbox.fails("explain --codes c --chars --text éb", "line 2: 'SP' has a code, but no weight");
    sandbox
        .pipe("é bx".as_bytes(), "explain --codes c --chars")
        .code(1)
        .stderr(predicates::str::contains("table c: there is no code for 'x'"));
    for line in ["--codes - -", "--codes - --table -", "--codes c m --steps"] {
        sandbox.huff(&format!("explain {line}")).code(2);
    }
}
