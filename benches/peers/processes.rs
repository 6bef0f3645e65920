//! huff as a whole process, beside the tools that it would replace.

use std::fs;

use anyhow::Result;

use crate::workbench::Workbench;

/// A compressor's command lines.
pub struct Tool {
    pub name: String,
    /// Turns `all` into `out`.
    pub compress: String,
    /// Turns `PACKED`, which stands for a file's name, into `out`.
    pub decompress: String,
}

/// `command` is a program and its flags.
pub fn tool(command: &str) -> Tool {
    let program = command.split(' ').next().unwrap_or_default();
    let threads = command.split(' ').filter(|word| word.starts_with("-T"));
    let threads: String = threads.map(|word| format!(" {word}")).collect();
    let flags = &command[program.len()..];
    let [compress, decompress] = match program {
        "cp" => ["cp all out".into(), "cp PACKED out".into()],
        "huff" => [
            format!("huff compress{flags} all -o out"),
            format!("huff decompress{threads} PACKED -o out"),
        ],
        "zstd" => [format!("{command} -q all -o out"), "zstd -dq PACKED -o out".into()],
        _ => [format!("{command} < all > out"), format!("{program} -d{threads} < PACKED > out")],
    };
    Tool { name: command.into(), compress, decompress }
}

/// One tool on the joined files.
pub struct Outcome {
    pub name: String,
    pub percent: f64,
    /// In MB/s: compressing, and decompressing.
    pub speeds: [f64; 2],
}

/// Checks each tool's round trip, and takes its median times.
pub fn measure(bench: &Workbench, rounds: usize, tools: &[Tool]) -> Result<Vec<Outcome>> {
    let mut percents = Vec::new();
    let mut decompress_lines = Vec::new();
    for (index, Tool { compress, decompress, .. }) in tools.iter().enumerate() {
        let decompress = decompress.replace("PACKED", &format!("all.{index}"));
        bench.run(compress)?;
        percents.push(100.0 * bench.size("out")? as f64 / bench.joined_len as f64);
        for line in [&format!("mv out all.{index}"), &decompress, "cmp all out", "rm out"] {
            bench.run(line)?;
        }
        decompress_lines.push(decompress);
    }
    // Each direction has its own race. During a slow compression, a virtual machine hands its free
    // pages back to the host, and the next quick run would pay for fetching them.
    let compress_lines = Vec::from_iter(tools.iter().map(|tool| tool.compress.as_str()));
    let compress_times = bench.race(rounds, &compress_lines, "rm out")?;
    let decompress_lines = Vec::from_iter(decompress_lines.iter().map(String::as_str));
    let decompress_times = bench.race(rounds, &decompress_lines, "rm out")?;
    bench.run("rm all.[0-9]*")?;
    let speed = |seconds| bench.joined_len as f64 / seconds / 1e6;
    let outcome = |index: usize| Outcome {
        name: tools[index].name.clone(),
        percent: percents[index],
        speeds: [speed(compress_times[index]), speed(decompress_times[index])],
    };
    Ok((0..tools.len()).map(outcome).collect())
}

/// Prints the tools' sizes and speeds, the latter also as multiples of the first tool's.
pub fn compare(
    bench: &Workbench,
    title: &str,
    rounds: usize,
    tools: &[Tool],
) -> Result<Vec<Outcome>> {
    let outcomes = measure(bench, rounds, tools)?;
    println!(
        "### {title}\n\n| tool | size | compress, MB/s | decompress, MB/s |\n|---|---|---|---|"
    );
    for outcome in &outcomes {
        let [compress, decompress] = [0, 1].map(|direction| {
            let speed = outcome.speeds[direction];
            format!("{speed:.0} ({:.2}x)", speed / outcomes[0].speeds[direction])
        });
        println!("| {} | {:.2}% | {compress} | {decompress} |", outcome.name, outcome.percent);
    }
    println!();
    Ok(outcomes)
}

pub fn file_to_file(bench: &Workbench) -> Result<()> {
    let tools = ["cp", "huff", "lz4", "zstd -1 -T2", "pigz -H"].map(tool);
    compare(bench, "File to file", 7, &tools).map(drop)
}

pub fn pipes(bench: &Workbench) -> Result<()> {
    let lines = ["all | cat", "all | huff", "all.huf | huff -d"]
        .map(|middle| format!("cat {middle} | cat > /dev/null"));
    let times = bench.race(21, &lines.each_ref().map(String::as_str), "true")?;
    println!("### Through pipes\n\n| between two cats | time |\n|---|---|");
    for (name, time) in ["cat", "huff", "huff -d"].into_iter().zip(&times) {
        println!("| {name} | {:.0} ms ({:.2}x cat) |", 1e3 * time, time / times[0]);
    }
    println!();
    Ok(())
}

pub fn small_files(bench: &Workbench, text: &[u8]) -> Result<()> {
    for (folder, len, count) in
        [("one", 4096, 1), ("many", 4096, 10_000), ("medium", 200 << 10, 100)]
    {
        fs::create_dir(bench.path(folder))?;
        for (index, piece) in text.chunks_exact(len).cycle().skip(50).take(count).enumerate() {
            fs::write(bench.path(&format!("{folder}/{index}")), piece)?;
        }
    }
    println!("### Small files\n\n| work | peer | its time | huff |\n|---|---|---|---|");
    let compare = |work: &str, rounds, lines: [&str; 2], clean_up: &str| {
        let times = bench.race(rounds, &lines, clean_up)?;
        let name = lines[0].rsplit_once(' ').unwrap_or_default().0;
        let peer = 1e3 * times[0];
        let huff = 1e3 * times[1];
        println!("| {work} | `{name}` | {peer:.2} ms | {huff:.2} ms ({:.2}x) |", huff / peer);
        anyhow::Ok(())
    };
    let [delete_packed, delete_plain] =
        ["", "!"].map(|not| format!("find one many medium -type f {not} -name '*.*' -delete"));
    compare("compress 4 KiB", 501, ["zstd -q one/0", "huff one/0"], "rm -f one/0.zst one/0.huf")?;
    compare("compress 10,000 of them", 3, ["gzip -rk many", "huff -r many"], &delete_packed)?;
    compare(
        "100 of 200 KiB, `-T2`",
        5,
        ["huff -6 -r -T1 medium", "huff -6 -r -T2 medium"],
        &delete_packed,
    )?;
    for line in [
        "huff -r one many",
        "zstd -q one/0",
        "find many -type f ! -name '*.*' -exec gzip {} +",
        &delete_plain,
    ] {
        bench.run(line)?;
    }
    compare("decompress 4 KiB", 501, ["zstd -dq one/0.zst", "huff -d one/0.huf"], "rm one/0")?;
    compare("decompress 10,000", 3, ["gzip -drk many", "huff -dr many"], &delete_plain)?;
    println!();
    Ok(())
}
