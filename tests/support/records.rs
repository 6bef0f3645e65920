//! Seeded records of the kinds that are coded in columns.
#![allow(dead_code, reason = "each test program uses some of these")]

use fastrand::Rng;

/// Makes about this many records.
pub type Generator = fn(&mut Rng, usize) -> Vec<u8>;

pub const KINDS: [(&str, Generator); 28] = [
    ("commas", |rng, rows| table(rng, rows, ",", "\n").into()),
    ("semicolons", |rng, rows| table(rng, rows, ";", "\n").replace('.', ",").into()),
    ("tabs", |rng, rows| table(rng, rows, "\t", "\n").into()),
    ("bars", |rng, rows| table(rng, rows, "|", "\n").into()),
    ("spaces", |rng, rows| table(rng, rows, " ", "\n").into()),
    ("quotes", quoted),
    ("CRLF", |rng, rows| table(rng, rows, ",", "\r\n").into()),
    ("byte order mark", |rng, rows| format!("\u{FEFF}{}", table(rng, rows, ",", "\n")).into()),
    ("title", |rng, rows| format!("Orders; all of them\n\n{}", table(rng, rows, ",", "\n")).into()),
    ("VCF", vcf),
    ("pg_dump", dump),
    ("INSERT of one row", |rng, rows| inserts(rng, rows, 1)),
    ("INSERT of many rows", |rng, rows| inserts(rng, rows, 250)),
    ("JSON Lines", |rng, rows| (objects(rng, rows, "", "").join("\n") + "\n").into()),
    ("JSON on one line", |rng, rows| format!("[{}]", objects(rng, rows, "", "").join(",")).into()),
    ("indented JSON", |rng, rows| {
        format!("[\n  {}\n]\n", objects(rng, rows, "\n    ", " ").join(",\n  ")).into()
    }),
    ("access log", access_log),
    ("system log", system_log),
    ("FASTQ", fastq),
    ("seq", |rng, rows| {
        String::from_iter((rng.u32(..9000)..).take(5 * rows).map(|number| format!("{number}\n")))
            .into()
    }),
    ("Hive", |rng, rows| table(rng, rows, "\x01", "\n").into()),
    ("unit separators", |rng, rows| table(rng, rows, "\x1F", "\x1E").into()),
    ("carets", |rng, rows| table(rng, rows, "^", "\n").into()),
    ("fixed width", |rng, rows| {
        lines(rng, rows, |[a, b, c, d, e, f]| {
            // Padding counts characters, and a table of fixed width counts bytes.
            format!("{a:>7} {b} {:<9} {d:>7} {e:>3} {f:<8}", c.replace('ó', "o"))
        })
    }),
    ("XML elements", |rng, rows| {
        let element = |name: &str, value: &str| format!("\n  <{name}>{value}</{name}>");
        lines(rng, rows, |order| format!("<order>{}\n</order>", named(order, element)))
    }),
    ("XML attributes", |rng, rows| {
        lines(rng, rows, |order| {
            format!("<order{}/>", named(order, |key, it| format!(" {key}=\"{it}\"")))
        })
    }),
    ("key=value", |rng, rows| {
        lines(rng, rows, |order| named(order, |key, it| format!("{key}={it} ")))
    }),
    ("fields within fields", |rng, rows| {
        lines(rng, rows, |[id, time, city, price, items, state]| {
            format!("{time}\t{state}\t.\t+\tID=order{id};Price={price};To={city};Items={items}")
        })
    }),
];

fn lines(rng: &mut Rng, rows: usize, line: impl Fn([String; 6]) -> String) -> Vec<u8> {
    String::from_iter(orders(rng, rows).into_iter().map(|order| line(order) + "\n")).into()
}

fn named(order: [String; 6], field: impl Fn(&str, &str) -> String) -> String {
    NAMES.iter().zip(order).map(|(name, value)| field(name, &value)).collect()
}

/// About `rows` records of the kind with this name.
pub fn of_kind(name: &str, rows: usize) -> Vec<u8> {
    let (_, generate) = KINDS.iter().find(|(own, _)| *own == name).unwrap();
    generate(&mut Rng::with_seed(rows as u64), rows)
}

fn pick<'a>(rng: &mut Rng, words: &[&'a str]) -> &'a str {
    words[rng.usize(..words.len())]
}

/// The times of events that are a few seconds apart.
struct Clock(u32);

impl Clock {
    fn tick(&mut self, rng: &mut Rng) -> String {
        self.0 += rng.u32(..9);
        format!("{:02}:{:02}:{:02}", self.0 / 3600 % 24, self.0 / 60 % 60, self.0 % 60)
    }
}

const NAMES: [&str; 6] = ["id", "time", "city", "price", "items", "state"];

fn orders(rng: &mut Rng, rows: usize) -> Vec<[String; 6]> {
    let first = rng.usize(..100_000);
    let mut clock = Clock(rng.u32(..40_000));
    let order = |row| {
        [
            format!("{}", first + row),
            format!("2024-03-09T{}", clock.tick(rng)),
            pick(rng, &["Lisbon", "Oslo", "Kraków", "Nairobi", "Lima", "Osaka", "Perth"]).into(),
            format!("{}.{:02}", rng.u32(..300), rng.u32(..100)),
            format!("{}", rng.i32(-2..40)),
            pick(rng, &["paid", "paid", "paid", "sent", "returned"]).into(),
        ]
    };
    (0..rows).map(order).collect()
}

fn table(rng: &mut Rng, rows: usize, delimiter: &str, end: &str) -> String {
    let lines = orders(rng, rows).into_iter().map(|order| order.join(delimiter) + end);
    NAMES.join(delimiter) + end + &String::from_iter(lines)
}

fn quoted(rng: &mut Rng, rows: usize) -> Vec<u8> {
    let lines = orders(rng, rows).into_iter().map(|[id, time, city, price, items, _]| {
        let note = pick(rng, &["", "fragile, keep dry", "ring \"\"twice\"\"", "a, b, c", "none"]);
        format!("{id},\"{time}\",\"{city}\",\"{note}\",{price},\"{items}\"\n")
    });
    String::from_iter(lines).into()
}

fn vcf(rng: &mut Rng, rows: usize) -> Vec<u8> {
    let mut text = String::from("##fileformat=VCFv4.2\n");
    for contig in 0..rows / 20 {
        text += &format!("##contig=<ID=chr{contig},length={}>\n", rng.u32(..1 << 28));
    }
    text += "#CHROM\tPOS\tID\tREF\tALT\tQUAL\tFILTER\tINFO\tFORMAT\tS1\n";
    let mut position = 10_000;
    for _ in 0..rows {
        position += rng.u32(1..300);
        let [from, to] = [(); 2].map(|()| pick(rng, &["A", "C", "G", "T"]));
        let id = rng.u32(..9_000_000);
        let quality = rng.u8(..100);
        let depth = rng.u8(..60);
        let call = pick(rng, &["0/0", "0/1", "1/1"]);
        text += &format!(
            "chr1\t{position}\trs{id}\t{from}\t{to}\t{quality}\tPASS\tDP={depth}\tGT\t{call}\n"
        );
    }
    text.into()
}

fn dump(rng: &mut Rng, rows: usize) -> Vec<u8> {
    let mut text =
        String::from("--\n-- PostgreSQL database dump\n--\n\nSET row_security = off;\n\n");
    let tables =
        [("orders", &[0, 1, 2, 3, 4, 5][..]), ("stock", &[2, 0, 4]), ("payments", &[0, 3, 5, 1])];
    for (name, fields) in tables {
        let names = Vec::from_iter(fields.iter().map(|&field| NAMES[field])).join(", ");
        text += &format!("COPY public.{name} ({names}) FROM stdin;\n");
        for order in orders(rng, rows / 2) {
            let value =
                |&field: &usize| if field == 4 && rng.u8(..9) == 0 { "\\N" } else { &order[field] };
            text += &(Vec::from_iter(fields.iter().map(value)).join("\t") + "\n");
        }
        text += "\\.\n\n\n";
    }
    text.into()
}

fn inserts(rng: &mut Rng, rows: usize, rows_in_a_line: usize) -> Vec<u8> {
    let tuple = |[id, time, city, price, items, state]: &[String; 6]| {
        format!("({id},'{time}','{city}',{price},{items},'{state}')")
    };
    let tuples = Vec::from_iter(orders(rng, rows).iter().map(tuple));
    let line = |tuples: &[String]| format!("INSERT INTO `orders` VALUES {};\n", tuples.join(","));
    String::from_iter(tuples.chunks(rows_in_a_line).map(line)).into()
}

/// `indent` comes before each key, and `space` after its colon.
fn objects(rng: &mut Rng, rows: usize, indent: &str, space: &str) -> Vec<String> {
    let orders = orders(rng, rows);
    let object = |[id, time, city, price, items, state]: [String; 6]| {
        let mut members = vec![
            format!("\"id\":{space}{id}"),
            format!("\"time\":{space}\"{time}\""),
            format!("\"to\":{space}{{\"city\":{space}\"{city}\"}}"),
            format!("\"price\":{space}{price}"),
            format!("\"items\":{space}[{items},{space}{}]", rng.u8(..4)),
        ];
        if state != "paid" {
            members.push(format!("\"state\":{space}\"\\\"{state}\\\"\""));
        }
        format!(
            "{{{indent}{}{}}}",
            members.join(&format!(",{indent}")),
            indent.replacen("  ", "", 1)
        )
    };
    orders.into_iter().map(object).collect()
}

fn access_log(rng: &mut Rng, rows: usize) -> Vec<u8> {
    let mut clock = Clock(rng.u32(..40_000));
    let line = |_| {
        let time = clock.tick(rng);
        let host = rng.u8(..);
        let size = rng.u32(..9000);
        let path = pick(rng, &["/", "/index.html", "/api/orders", "/static/app.js", "/login"]);
        let status = pick(rng, &["200", "200", "200", "304", "404"]);
        format!(
            "10.4.{}.{host} - - [09/Mar/2024:{time} +0000] \"GET {path} HTTP/1.1\" {status} {size}\n",
            host % 3
        )
    };
    String::from_iter((0..rows).map(line)).into()
}

fn system_log(rng: &mut Rng, rows: usize) -> Vec<u8> {
    let mut clock = Clock(rng.u32(..40_000));
    let mut job = rng.u32(..90_000);
    let line = |_| {
        job += rng.u32(..3);
        let message = match rng.u8(..4) {
            0 => format!(
                "INFO accepted a connection from 192.168.0.{} port {}",
                rng.u8(..),
                rng.u16(..)
            ),
            1 => format!("WARN job {job} is slow"),
            2 => format!("DEBUG request id={:08x} done", rng.u32(..)),
            _ => format!(
                "INFO finished job {job} in {} ms, with {} left",
                rng.u16(..900),
                rng.u8(..9)
            ),
        };
        format!("2024-03-09 {}.{:03} {message}\n", clock.tick(rng), rng.u16(..1000))
    };
    String::from_iter((0..rows).map(line)).into()
}

fn fastq(rng: &mut Rng, rows: usize) -> Vec<u8> {
    let mut y = 1000;
    let record = |row| {
        y += rng.u32(..20);
        let [bases, qualities] = [b"ACGT".as_slice(), b"FFFFFFFF:,@+"].map(|letters| {
            String::from_iter((0..50).map(|_| char::from(letters[rng.usize(..letters.len())])))
        });
        format!(
            "@RUN7.{row} M01:23:1101:{}:{y} length=50\n{bases}\n+\n{qualities}\n",
            rng.u16(..30_000)
        )
    };
    String::from_iter((1..=rows).map(record)).into()
}

/// Values that a splitter or a coding might take for something else.
#[rustfmt::skip]
const AWKWARD: &[&[u8]] = &[
    b"007", b"1.10", b"-0", b"-0.0", b"0.0", b"1e5", b"+1", b".5", b"5.", b"-", b"--1", b"1.2.3", b"0", b"00",
    b"0.99", b"-007", b"123456789012345678901234567890", b"9999999999999999", b"-9999999999999999",
    b"10000000000000000", b"0.000000000000001", b"0.0000000000000001", b"-9223372036854775808", b"",
    b"\"", b"\"a", b"'", b"\\", b"\\\"", b"\"a\nb\"", b"{", b"}", b"[[", b"]", b"),(", b":", b",", b"\t", b"\r", b"\n",
    b"<", b">", b"</", b"=", b"=\"", b"  ", b"\x1E",
    b"\xC3", b"\xED\xA0\x80", b"\xB0\xB9", b"\xFF", b"\xFF\x00", b"\xFF\xFF", b"\x00",
];

fn awkward_value(rng: &mut Rng) -> Vec<u8> {
    match rng.u8(..200) {
        0 => pick(rng, &["7", "x", "a1", "\"", " "]).repeat(rng.usize(1000..5000)).into(),
        1..20 => (0..rng.usize(..40)).map(|_| rng.u8(..)).collect(),
        20..40 => (0..rng.usize(..36)).map(|_| b"0000123456789.-:"[rng.usize(..16)]).collect(),
        _ => AWKWARD[rng.usize(..AWKWARD.len())].into(),
    }
}

/// Records of any kind, or of two, with awkward values among them, and cut at any two places.
pub fn awkward(rng: &mut Rng) -> Vec<u8> {
    let mut records = Vec::new();
    for _ in 0..1 + usize::from(rng.u8(..5) == 0) {
        let rows = rng.usize(50..400);
        records.extend(KINDS[rng.usize(..KINDS.len())].1(rng, rows));
    }
    // One value that keeps coming may get a pattern or an entry of its own.
    let rarity = 4 << rng.u32(..9);
    let usual = rng.choice(AWKWARD).unwrap();
    let mut bytes = Vec::new();
    let is_word = |byte: &u8| byte.is_ascii_alphanumeric() || b".-".contains(byte);
    for piece in records.chunk_by(|a, b| is_word(a) && is_word(b)) {
        match rng.u32(..if is_word(&piece[0]) { rarity } else { 16 * rarity }) {
            0 => bytes.extend(awkward_value(rng)),
            1 => bytes.extend(*usual),
            _ => bytes.extend(piece),
        }
    }
    let [start, end] = [(); 2].map(|()| rng.usize(..=bytes.len() / 4));
    bytes[start..bytes.len() - end].into()
}
