//! Parity and patches, as whole processes.

use std::fs;

use anyhow::Result;

use crate::{
    processes::{compare, tool},
    workbench::Workbench,
};

pub fn parity(bench: &Workbench) -> Result<()> {
    compare(bench, "Parity", 7, &["huff -3 -T2", "huff -3 --parity -T2"].map(tool))?;
    let peak = bench.peak_mib("huff -3 -T2 --parity all -o own.huf")?;
    bench.run("huff -3 -f all")?;
    let seconds = bench.run("par2 create -qq -r5 -n1 intact.par2 all.huf")?;
    bench.run("cat intact*.par2 > all.par2")?;
    let added = |size: u64| bench.size("all.huf").map(|plain| 100.0 * size as f64 / plain as f64);
    let own = added(bench.size("own.huf")?)? - 100.0;
    println!("huff adds {own:.1}%, in {peak:.0} MiB of memory.");
    println!("par2 adds {:.1}%, in {seconds:.2} s.\n", added(bench.size("all.par2")?)?);

    type Damage = fn(&mut Vec<u8>);
    let kinds: [(&str, Damage); 4] = [
        ("256 KiB overwritten at the start", |file| file[..256 << 10].fill(1)),
        ("256 KiB cut off", |file| file.truncate(file.len() - (256 << 10))),
        ("a flipped bit for every 200 kB", |file| {
            let mut rng = fastrand::Rng::with_seed(1);
            let len = file.len();
            (0..len / 200_000).for_each(|_| file[rng.usize(..len)] ^= 1);
        }),
        ("three bytes dropped", |file| _ = file.drain(1000..1003)),
    ];
    println!("| damage | `huff --repair` | `par2 repair` |\n|---|---|---|");
    for (kind, damage) in kinds {
        let mut cells = Vec::new();
        for (name, line) in
            [("own.huf", "huff --repair own.huf"), ("all.huf", "par2 repair -qq intact.par2")]
        {
            let intact = fs::read(bench.path(name))?;
            let mut file = intact.clone();
            damage(&mut file);
            fs::write(bench.path(name), file)?;
            let seconds = bench
                .run(line)
                .ok()
                .filter(|_| fs::read(bench.path(name)).is_ok_and(|it| it == intact));
            cells.push(seconds.map_or("fails".into(), |seconds| format!("{seconds:.2} s")));
            fs::write(bench.path(name), intact)?;
            bench.run("rm -f all.huf.1")?;
        }
        println!("| {kind} | {} |", cells.join(" | "));
    }
    println!();
    Ok(())
}

/// The file holds three versions of a tree, so its second third is patched from its first.
pub fn patch(bench: &Workbench) -> Result<()> {
    let all = fs::read(bench.path("all"))?;
    let third = bench.joined_len / 3;
    fs::write(bench.path("old"), &all[..third])?;
    fs::write(bench.path("new"), &all[third..2 * third])?;
    println!("### Patches\n\n| tool | bytes | compress | decompress | peak memory |");
    println!("|---|---|---|---|---|");
    let [zstd, huff] = [("zstd", "--long=30 "), ("huff", "")].map(|(program, window)| {
        let flags = format!("{program} -qf -T2 --patch-from=old");
        [format!("{flags} -3 new -o {program}"), format!("{flags} {window}-d {program} -o out")]
    });
    // A race runs its lines in any order, so the patches must exist before it.
    bench.run(&zstd[0])?;
    bench.run(&huff[0])?;
    let times = bench.race(7, &[&zstd[0], &zstd[1], &huff[0], &huff[1]], "rm -f out")?;
    for ((name, lines), times) in [("zstd", zstd), ("huff", huff)].iter().zip(times.chunks(2)) {
        let peak = bench.peak_mib(&lines[0])?;
        let size = bench.size(name)?;
        bench.run(&lines[1])?;
        bench.run("cmp new out")?;
        let [there, back] = [times[0], times[1]].map(|time| 1e3 * time);
        println!("| {name} -3 | {size} | {there:.0} ms | {back:.0} ms | {peak:.0} MiB |");
    }
    println!();
    Ok(())
}
