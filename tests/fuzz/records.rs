//! The round trip through every splitter, and through long matches with a small window.
#![no_main]

use std::io::Write;

use huff::{Columns, Decompressor, Encoder, Kernel, Options};

/// A line for each splitter. The input gives the values for the `%`.
const LINES: [&str; 18] = [
    "%\x1F%\x1F%\x1F%\x1E",
    "%^%^%^%\n",
    "AB 17  % name    12.5  %  end\n",
    "<a b=\"%\" c='%'><d e=\"%\">%</d><f>%</f></a>\n",
    "<tr><td>%</td><td>%</td></tr>",
    "at=% level=% text=\"%\" m{a=\"%\",b=%} %\n",
    "x\t%\t%\tID=g%;Name=%;N=%:%\n",
    "1,2,3,4,5,6,7,8,9,10,11,12,%,%,%,%,%,%,%,%,%,%,%,%,%\n",
    "%,%,%,%\n",
    "\"%\";\"%\";\"%\"\r\n",
    "%\t%\t%\t%\t%\r",
    "INSERT INTO t VALUES (%,'%',%),(%,'%',%);\n",
    "{\"a\":%,\"b\":{\"a\":\"%\",\"c\":[%,%]}}\n",
    "[%,%],",
    "2024-05-06 10:%:% from 10.0.%.%:% id 0x% took %ms\n",
    "@run.% %\nAC%\n+\nII%\n",
    "2024-05-06T10:11:12.%+01:00|%|%\n",
    "%",
];

/// Rows would take too long to find, so the input is a recipe: values, each ended by a zero byte,
/// which fill a line's gaps in turn. In a value, `#` and `$` are numbers that change with the row.
fn records(line: &str, len: usize, values: &[u8]) -> Vec<u8> {
    let mut values = values.split(|&byte| byte == 0).cycle();
    let mut bytes = Vec::new();
    for row in 0u64.. {
        for (index, piece) in line.split('%').enumerate() {
            for &byte in if index > 0 { values.next().unwrap() } else { &[] } {
                match byte {
                    b'#' => bytes.extend(row.to_string().bytes()),
                    b'$' => bytes.extend((row.pow(3) % 997).to_string().bytes()),
                    _ => bytes.push(byte),
                }
            }
            bytes.extend(piece.bytes());
        }
        if bytes.len() >= len || row as usize >= len {
            break;
        }
    }
    bytes
}

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let &[line, mode, size, ref values @ ..] = input else { return };
    let line = LINES[usize::from(line) % LINES.len()];
    let records = records(line, 1024 + usize::from(size) * 16, values);
    let options = Options::new().level([1, 3, 6, 9][usize::from(mode % 4)]).extreme(size % 2 == 1);
    let mut options = options.columns(if mode & 4 == 0 { Columns::On } else { Columns::Auto });
    let mut chunks = vec![&records[..]];
    if mode >= 160 {
        // Each further chunk repeats a part of the first, and the window may have wrapped since.
        let part = |&cut: &u8| {
            let rest = &records[records.len() * usize::from(cut % 16) / 16..];
            &rest[..rest.len() - rest.len() * usize::from(cut / 16) / 16]
        };
        chunks.extend(values.iter().rev().take(3).map(part));
        options = options.long(1000 + (100 << (mode / 8 % 8)));
    }
    let mut first = None;
    for options in Kernel::available().map(|kernel| options.clone().kernel(kernel)) {
        let mut encoder = Encoder::with_options(Vec::new(), options.clone());
        let mut restored = Vec::new();
        for chunk in &chunks {
            encoder.write_all(chunk).and_then(|()| encoder.flush()).unwrap();
        }
        let packed = encoder.finish().unwrap();
        Decompressor::new(options).decompress(&packed, &mut restored).unwrap();
        assert!(restored == chunks.concat());
        assert!(*first.get_or_insert_with(|| packed.clone()) == packed);
    }
});
