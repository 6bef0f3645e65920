//! Reading tables as people write them.

#[allow(dead_code, unused_imports, reason = "the command uses more of it")]
#[path = "../../src/cli/table/mod.rs"]
mod table;

use std::{fs, path::Path};

use crate::{explain::column, sandbox::Sandbox};

/// Whether the reading that compression takes is one that decompression finds without guessing.
/// That keeps a file open after the guesses have changed. `None` if the table cannot compress.
fn best_reading_is_plain(file: &[u8]) -> Option<bool> {
    let readings = table::OldReadings::of(file).ok()?;
    let best = readings.best.ok()?;
    let bytes = best.entries.iter().map(|entry| match entry.symbol[..] {
        [byte] => Some((byte, entry.value)),
        _ => None,
    });
    Some(readings.plain.contains(&bytes.collect::<Option<_>>()?))
}

/// The weights, and stderr.
#[track_caller]
fn read(table: &[u8]) -> (String, String) {
    assert_ne!(best_reading_is_plain(table), Some(false), "{}", table.escape_ascii());
    let run = Sandbox::with(&[("t", table)]).huff("explain --table t --format json").success();
    let found = serde_json::from_slice(&run.get_output().stdout).unwrap();
    (column(&found, "weight"), String::from_utf8_lossy(&run.get_output().stderr).into())
}

#[track_caller]
fn reads(table: impl AsRef<[u8]>, expected: &str) {
    let table = table.as_ref();
    assert_eq!(read(table), (expected.into(), String::new()), "{}", table.escape_ascii());
}

#[track_caller]
fn notes(table: impl AsRef<[u8]>, expected: &str, note: &str) {
    let (found, said) = read(table.as_ref());
    assert_eq!(found, expected, "{said}");
    assert!(
        said.starts_with(&format!("huff: table t: {note}")) && said.lines().count() == 1,
        "{said}"
    );
}

#[track_caller]
fn refuses(table: impl AsRef<[u8]>, message: &str) {
    Sandbox::with(&[("t", table.as_ref())])
        .fails("explain --table t", &format!("table t: {message}"));
}

#[test]
fn separators_headings_and_quotes() {
    for table in [
        "a,5\nb,3",
        "a;5\r\nb;3\r\n",
        "a\t5\rb\t3\r",
        "a: 5\nb: 3",
        "  a   5\nb\t3 \n",
        "a, 5\n\n,\nb, 3,,\nc, 0",
        "symbol,weight\n\"a\",\"5\"\n'b',3",
        "Some letters\n\nLetter;Anzahl\nb;3\na;5",
        "A table of letters\nx p\na 5\nb 3",
        "weight,symbol\n5,a\n3,b",
        "sep=;\nTable 1: letters\n;a;5\n;b;3",
        "a = 5\nb = 3",
        "a,5\nb;3",
    ] {
        reads(table, "a=5 b=3");
    }
    reads("\",\",4\n\" \",3\n\"\"\"\",2\n0x0A,1", ",=4  =3 \"=2 \n=1");
    reads(",,4\n ,3\n;,2\n:,1", ",=4  =3 ;=2 :=1");
    reads("Table 5\nChair 3", "Table=5 Chair=3");
    reads("the,9\nsum,4\ntotal,1", "the=9 sum=4 total=1");
    reads("item 1,5\nitem 2,3", "item 1=5 item 2=3");
}

#[test]
fn shapes() {
    for table in [
        "x y z\n8 5 3",
        "Zeichen\tx\ty\tz\nAnzahl\t8\t5\t3",
        "Letter x y z\nCount (in thousands) 8 5 3\nCode 0 11 10",
        ",x,y\nn,8,5\n,z\nn,3",
        "x 8   z 3\ny 5",
        "Letter,Count,Letter,Count\nx,8,y,5\nz,3",
        "| Letter | n |\n|:-|-:|\n| `x` | 8 |\n| y | 5 |\n| z | 3 |",
        "| | x | y | z |\n|-|-|-|-|\n| f | 8 | 5 | 3 |",
        "{\n  \"x\": 8,\n  \"\\u0079\": 5,\n  \"z\": 3\n}",
        "counts = Counter({'x': 8, 'y': 5, 'z': 3})",
        "[(8, 'x'), (5, 'y'), (3, 'z')]",
        r#"[{"char": "x", "n": 8}, {"char": "y", "n": 5}, {"char": "z", "n": 3}]"#,
        "```js\n// Counts\n[{id: 'x', n: 8}, {id: 'y', n: 5}, {id: 'z', n: 3}]\n```\n",
        "x=8 y=5 z=3",
        "x 8, y 5, z 3",
        "8 x\n5 y\n3 z",
        "1 x 8 0\n2 y 5 11\n3 z 3 10",
        "Bits;Letter;Count\n8;x;8\n10;y;5\n6;z;3",
    ] {
        reads(table, "x=8 y=5 z=3");
    }
    reads("     12  \n      9 \"\n      4 10:30\n      1 7", " =12 \"=9 10:30=4 7=1");
    reads("{' ': 9, '\\n': 4, \"'\": 2, '1': 1}", " =9 \n=4 '=2 1=1");
    reads("{'->': 9, '=>': 4, '→': 2, '=': 1}", "->=9 =>=4 →=2 ==1");
    reads("x->8, y => 5, z→3", "x=8 y=5 z=3");
    reads("  7\nx 5", " =7 x=5");
    reads("Digit 1 2 3\nCount 8 5 3", "1=8 2=5 3=3");
    reads("1,5\n2,3\n3,4", "1=5 3=4 2=3");
    reads("symbol,weight\n0,1\n1,10", "1=10 0=1");
    reads("x 1\ny 1\nz 2", "z=2 x=1 y=1");
    reads("SP 9\nx 5\n\\n 1", "SP=9 x=5 \\n=1");
}

#[test]
fn each_guess_names_its_line() {
    for (table, weights, note) in [
        ("Letters 2024\na,5\nb,3", "a=5 b=3", "line 1: skipped 'Letters 2024'"),
        ("Exercise 3\n\na 5\nb 3", "a=5 b=3", "line 1: skipped 'Exercise' as a title"),
        ("Blatt 3\nZeichen Anzahl\na 5\nb 3", "a=5 b=3", "line 1: skipped 'Blatt 3'"),
        ("Other 1\na 5\nb 3", "a=5 b=3 Other=1", "line 1: read 'Other' as a symbol"),
        ("c.7\na,5\nb,3", "a=5 b=3", "line 1: skipped 'c.7'"),
        ("apple,NaN\npear,3", "pear=3", "line 1: skipped"),
        ("apple,\npear,3", "pear=3", "line 1: skipped"),
        ("the,#REF!\na,5\nb,3", "a=5 b=3", "line 1: skipped"),
        ("a 5\nb 3\nTable 4.2", "a=5 b=3", "line 3: skipped 'Table' as a caption"),
        ("a 5\nb 3\nSource: a book", "a=5 b=3", "line 3: skipped"),
        ("a 5\nb 3\n∑ 8", "a=5 b=3", "line 3: skipped '∑' as a total"),
        (
            "ab,5\ncd,3\nyht,8",
            "yht=8 ab=5 cd=3",
            "line 3: read 'yht' as a symbol; if it is a total",
        ),
        ("a 5\nfull stop 4\nb 3", "a=5 full stop=4 b=3", "line 2: read 'full stop' as one symbol"),
        ("0.7,1\n0.3,5", "1=0.7 5=0.3", "line 1: read '1' as the symbol and '0.7' as its weight"),
        ("30,7\n20,9", "20=9 30=7", "line 1: read '30' as the symbol"),
        ("     30 7\n     20 9", "7=30 9=20", "line 1: read '7' as the symbol"),
        ("      9 \n      5 a", "(empty)=9 a=5", "line 1: read '(empty)'"),
        ("a 5 2\nb 3 7", "a=5 b=3", "line 1: read 'a' as the symbol and '5' as its weight"),
        ("a 10\nb 11\nc 0", "b=11 a=10", "line 1: read '10' and those below as weights"),
    ] {
        notes(table, weights, note);
    }
    for lacks_a_weight in ["Letter a b c\nCount 5 3", "a b c\n5 3"] {
        assert!(read(lacks_a_weight.as_bytes()).1.contains("line 1: skipped"));
    }
}

#[test]
fn one_header_that_is_a_name_for_weights_chooses_the_column() {
    reads("Letter,f,Cumulative frequency\nA,5,5\nB,9,14\nC,12,26", "C=12 B=9 A=5");
    reads("Letter,Cumulative frequency,f\nA,3,3\nB,5,2\nC,6,1", "A=3 B=2 C=1");
    reads("Symbol,Bit count,p\nA,1,0.5\nB,2,0.25\nC,2,0.25", "A=0.5 B=0.25 C=0.25");
    reads("Value,f,Cumulative frequency\n10,5,5\n20,9,14\n30,2,16", "20=9 10=5 30=2");
    reads("n,Letter,Code\n1,a,0\n2,b,10\n3,c,11", "c=3 b=2 a=1");
    reads("Letter A B C\nf 5 9 12\nCumulative frequency 5 14 26", "C=12 B=9 A=5");
}

#[test]
fn any_other_choice_among_columns_is_noted() {
    for (table, source) in [
        ("x 8 50%\ny 5 31%\nz 3 19%", "column 2"),
        ("x 8 0,5\ny 5 0,31\nz 3 0,19", "column 2"),
        ("x: 8: 50%\ny: 5: 31%\nz: 3: 19%", "column 2"),
        ("Letter,Count,Percent\nx,8,50\ny,5,31\nz,3,19", "'Count'"),
        ("Letter,Bits,Letter count\nx,1,8\ny,2,5\nz,2,3", "'Letter count'"),
        ("Letter,Raw count,Cumulative count\nx,8,8\ny,5,13\nz,3,16", "'Raw count'"),
        ("n,Letter,Raw count\n1,x,8\n2,y,5\n3,z,3", "'Raw count'"),
    ] {
        let line = 1 + usize::from(!table.starts_with('x'));
        let note =
            format!("line {line}: read 'x' as the symbol and '8' as its weight, from {source};");
        notes(table, "x=8 y=5 z=3", &note);
    }
    notes("count,frequency\n4,9\n7,2", "4=9 7=2", "line 2: read '4' as the symbol");
    notes("Bit count,Raw count\n4,9\n7,2", "4=9 7=2", "line 2: read '4' as the symbol");
}

#[test]
fn a_last_row_that_holds_the_mean_is_noted() {
    let note = "line 4: read 'Average' as a symbol; if it is a total or a mean";
    for mean in ["33.67", "33.7", "34", "33"] {
        let table = format!("the,60\nof,30\nand,11\nAverage,{mean}");
        notes(table, &format!("the=60 Average={mean} of=30 and=11"), note);
    }
    notes("a 5\nb 5\nc 5\nAverage 5", "Average=5 a=5 b=5 c=5", note);
    notes("ab,5\ncd,1\nmedia,3", "ab=5 media=3 cd=1", "line 3: read 'media' as a symbol");
    for end in ["Total,6\nMean,3", "Mean,3\nTotal,6"] {
        let said = read(format!("ab,5\ncd,1\n{end}").as_bytes()).1;
        assert!(said.contains("line 3: read") && said.contains("line 4: read"), "{said}");
    }
    reads("a,5\nb,1\nc,3", "a=5 c=3 b=1");
    reads("the,2\nof,1\nto,1\nup,1", "the=2 of=1 to=1 up=1");
}

#[test]
fn parallel_lists_are_columns() {
    for table in [
        "chars = ['x', 'y', 'z']\nfreq = [8, 5, 3]",
        "# Exercise 2\nw = np.array([8, 5,\n  3])\ns = (\"x\", \"y\", \"z\")\nprint(w)",
        "char arr[] = { 'x', 'y', 'z' };\nint freq[3] = { 8, 5, 3 };",
        "a = ['x', 'y', 'z']\nb = [8, 5, 3]",
        r#"{"symbols": ["x", "y", "z"], "counts": [8, 5, 3]}"#,
        "chars = ['x', 'y', 'z']\nbits = [1, 2, 2]\nfreq = [8, 5, 3]",
    ] {
        reads(table, "x=8 y=5 z=3");
    }
    reads("x = [1, 2, 3]\np = [0.5, 0.3, 0.2]", "1=0.5 2=0.3 3=0.2");
    for symbols in ["['x', 'y']", "['w', 'x', 'y', 'z']", "'xyz'"] {
        refuses(format!("chars = {symbols}\nfreq = [8, 5, 3]"), "line 2: this list needs a list");
    }
    refuses("chars = ['x', 'y', 'z']\nfreq = [8, five, 3]", "line 2: the weight 'five'");
}

#[test]
fn fractions_stay_exact() {
    let sandbox = Sandbox::with(&[("t", b"a 1/6\nb 1/6\nc 1/3\nd 1/3")]);
    let found = sandbox.json("explain --table t --format json");
    assert_eq!(column(&found, "code"), "c=10 d=11 a=00 b=01");
    let text = String::from_utf8(sandbox.succeeds("explain --table t")).unwrap();
    assert!(text.contains("a (1/6)") && text.contains("total bits:        2\n"), "{text}");
}

#[test]
fn a_table_is_utf_8_or_has_a_byte_order_mark() {
    let text = "é;5\n€;3\n";
    let marked = format!("\u{FEFF}{text}");
    reads(text, "é=5 €=3");
    reads(&marked, "é=5 €=3");
    for to_bytes in [u16::to_le_bytes, u16::to_be_bytes] {
        let utf_16 = |text: &str| text.encode_utf16().flat_map(to_bytes).collect::<Vec<_>>();
        reads(utf_16(&marked), "é=5 €=3");
        refuses(
            utf_16(text),
            "line 1: this has a zero byte, as a spreadsheet file does, or UTF-16",
        );
    }
    let message = "line 2: this is not text in UTF-8; save the table as \"CSV UTF-8\"";
    refuses(b"a;5\r\n\xE9;3\r\n", message);
}

#[test]
fn a_table_in_a_code_page_opens_old_files_and_still_does_once_it_is_converted() {
    let old = include_bytes!("../golden/tables/windows-1252-no-break-spaces.txt");
    let packed = include_bytes!("../golden/tables/windows-1252-no-break-spaces.huf");
    let converted = encoding_rs::WINDOWS_1252.decode(old).0;
    let sandbox = Sandbox::with(&[("old", old), ("new", converted.as_bytes()), ("a.huf", packed)]);
    assert_eq!(sandbox.succeeds("decompress -c --table old a.huf"), b"abracadabra");
    assert_eq!(sandbox.succeeds("decompress -c --table new a.huf"), b"abracadabra");
    sandbox.fails("compress -c --table old new", "table old: line 1: this is not text in UTF-8");
}

#[test]
fn a_compressed_file_or_a_spreadsheet_is_named_as_such() {
    let packed = include_bytes!("../golden/tables/rows-comma.huf");
    for (file, cause) in [
        (&packed[..], "this file is compressed with huff; a table must be plain text"),
        (b"\x1F\x8B\x08\0 and so on", "this file is compressed with gzip"),
        (b"PK\x03\x04\x14\0\x06 and so on", "this is a spreadsheet file (.xlsx, .ods)"),
        (
            b"\xD0\xCF\x11\xE0\xA1\xB1\x1A\xE1\0\0\0\0",
            "line 1: this has a zero byte, as a spreadsheet",
        ),
    ] {
        let sandbox = Sandbox::with(&[("t", file), ("a", b"a"), ("a.huf", packed)]);
        for command in ["explain", "compress -c a", "decompress -c a.huf"] {
            sandbox.fails(&format!("{command} --table t"), &format!("table t: {cause}"));
        }
    }
}

#[test]
fn weights_are_exact() {
    for table in [
        "a,0.84\nb,.16",
        "a;0,84\nb;0,16",
        "a 0,84\nb 0,16",
        "a:0,84\nb:0,16",
        "{a: 0,84; b: 0,16}",
        "a,84%\nb,16 %",
        "a,\"0,84\"\nb,1.6E-01",
    ] {
        reads(table, "a=0.84 b=0.16");
    }
    reads("a;1,234,567\nb;2,500", "a=1234567 b=2500");
    reads("a;1.234,5\nb;1 000", "a=1234.5 b=1000");
    reads("fig\t2,5\npear\t1,5", "fig=2.5 pear=1.5");
    reads("count name\n2,5 fig\n1,5 pear", "fig=2.5 pear=1.5");
    reads("symbol weight\nFig 5\n10:30 3", "Fig=5 10:30=3");
    reads("a,12.702\nb,8.167", "a=12.702 b=8.167");
    // In floating point 0.1 + 0.7 is less than 0.8, and the joined tree would go first.
    let tie =
        Sandbox::with(&[("t", b"a,0.1\nb,0.7\nc,0.8")]).json("explain --table t --format json");
    assert_eq!(
        (column(&tie, "code"), tie["total_bits"].to_string()),
        ("c=0 b=11 a=10".into(), "2.4".into())
    );
}

#[test]
fn mistakes_are_named_with_their_line() {
    refuses("a,5\n\n\nb,3\n0x61,0", "line 5: the symbol '0x61' is repeated from line 1");
    refuses("a,5\nb,-3", "line 2: the weight '-3' is negative");
    refuses("a,five\nb,3", "line 1: the weight 'five' is not a number");
    refuses("a\nb,3", "line 1: expected a symbol and a weight");
    refuses("a,5\nb\nc,2", "line 2: expected a symbol and a weight");
    refuses("ab 5\ncd x\nef 2\ngh 1", "line 2: the weight 'x' is not a number");
    refuses("1,5\n2,x\n3,4", "line 2: the weight 'x' is not a number");
    refuses("1,a,5\n2,b,x\n3,c,4", "line 2: the weight 'x' is not a number");
    refuses("a,0,16\nb,0,84", "line 1: no symbol has a weight");
    refuses("\n", "has no rows");
    refuses("symbol,weight", "line 1: ");
    for mistake in ["NaN", "", "#DIV/0!", "5x", "1/0"] {
        refuses(format!("a,{mistake}\nb,3"), "line 1: ");
    }
    refuses(r#"{"a": 5, "b": 3, "c": null}"#, "line 1: the weight 'null' is not a number");
    refuses("{\n'a': 5,\n'b': NaN,\n'c': 1\n}", "line 3: the weight 'NaN' is not a number");
    refuses("[('a', 5), ('b', None), ('c', 1)]", "line 1: the weight 'None' is not a number");
    for [a, b, c] in [["null", "3", "1"], ["5", "null", "1"], ["5", "3", "null"]] {
        let rows = format!("[{{id: a, n: {a}}}, {{id: b, n: {b}}}, {{id: c, n: {c}}}]");
        refuses(rows, "line 1: there is no weight among 'id'");
    }
    refuses("apple 5\nsymbol weight\npear 3", "line 2: ");
    refuses(b"\xC3\xA9,5\n\xE9,3", "line 2: this is not text");
    refuses("a,18446744073709551615\nb,1", "line 2: the weight '1' overflows");
    refuses("a,1e-30\nb,1e9999", "line 2: the weight '1e9999' overflows");
    refuses("a;1,234\nb;56", "line 1: the weight '1,234' is ambiguous");
    refuses("a,16%\nb,84", "line 2: the weight '84' is ambiguous");
    refuses("May 1,5\nJune 2,7", "line 1: the comma in '1,5' may be a decimal mark");
    refuses("a,5\nTotal,5", "line 2: this looks like the sum");
    for total in ["Total,8", "Grand Total,8", "Summe:,8.1"] {
        refuses(format!("a,5\nb,3\n{total}"), "line 3: this looks like the sum");
        refuses(format!("{total}\na,5\nb,3"), "line 1: this looks like the sum");
    }
}

#[test]
fn limits() {
    let rows = |count| (0..count).map(|index| format!("s{index},1\n")).collect::<String>();
    let sandbox = Sandbox::with(&[("t", rows(100_000).as_bytes())]);
    assert_eq!(sandbox.json("explain --table t --format json")["total_weight"], 100_000);
    sandbox.fails("explain --table t --steps", "--steps shows at most 1000 symbols");
    refuses(rows(100_001), "line 100001: a table may have at most 100000 rows");
    refuses(vec![b'\n'; (16 << 20) + 1], "a table may take at most 16 MiB");
}

/// Release 1.4 compressed each `NAME.huf` with `--table NAME.txt`. Add pairs, but never change one.
#[test]
fn files_of_release_1_4_open_with_their_tables() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/golden/tables");
    let paths = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    let packed: Vec<_> = paths.filter(|path| path.extension() == Some("huf".as_ref())).collect();
    assert!(packed.len() >= 56, "pairs are missing");
    for path in packed {
        let name = path.file_stem().unwrap().to_str().unwrap();
        println!("{name}");
        let table = fs::read(path.with_extension("txt")).unwrap();
        let sandbox = Sandbox::with(&[("t", &table), ("a.huf", &fs::read(&path).unwrap())]);
        let message = if name == "digits" { b"12513141251" } else { b"abracadabra" };
        sandbox.fails("test a.huf", "missing table");
        assert_eq!(sandbox.succeeds("decompress -c --table t a.huf"), message);
        // The search for plain readings is bounded, so these few open by the best reading alone.
        let is_searched = !name.starts_with("unsearched-");
        assert_eq!(best_reading_is_plain(&table), Some(is_searched));
    }
}
