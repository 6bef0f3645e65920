//! Measures huff beside its peers. Prints the figures of `docs/benchmarks.md`, and draws its chart.
//!
//! Words after `--` pick sections: `summary`, `levels`, `top-levels`, `records`, `long`, `arrays`,
//! `small`, `openzl`, `everyday`, `memory`, `sizes`, `processes`, `scaling`, `parity`,
//! `patch`, `commands`, `paths`, `extreme`, `equal-size`.

mod archive;
mod chart;
mod commands;
mod corpus;
mod equal_size;
mod everyday;
mod extreme;
mod huff0;
mod levels;
mod long;
mod memory;
#[cfg(feature = "bench-openzl")]
mod openzl;
mod paths;
mod processes;
mod race;
mod records;
mod scaling;
mod sizes;
mod small;
mod summary;
mod timing;
mod workbench;
mod zstd;

use std::{env, fs};

use anyhow::Result;

use corpus::{
    BYTE_FILES, EVERYDAY_FILES, HELD_OUT_FILES, LARGE_HELD_OUT_FILES, NUMBER_FILES,
    SMALL_FILE_TARS, VERSION_FILES,
};
use workbench::Workbench;
use zstd::Zstd;

fn main() -> Result<()> {
    let picked: Vec<_> = env::args().skip(1).filter(|word| !word.starts_with('-')).collect();
    let is_picked = |section: &str| picked.is_empty() || picked.iter().any(|word| word == section);
    // Each section loads its own files, so that it fetches no others.
    let level_0_files = || corpus::load(&[&BYTE_FILES[..], &NUMBER_FILES].concat());
    let everyday_files = || corpus::load(&EVERYDAY_FILES);
    let cpu = cpu_name();
    println!(
        "{cpu}, {} cores, {} kernel.\n",
        std::thread::available_parallelism()?,
        huff::Kernel::default().name()
    );

    if is_picked("summary") {
        summary::report(&corpus::load(&[&HELD_OUT_FILES[..], &LARGE_HELD_OUT_FILES].concat())?)?;
    }
    if is_picked("levels") {
        levels::report("Levels", &everyday_files()?, &[1, 2, 3, 4, 5, 6, 7, 8, 9], Zstd::boxed)?;
    }
    if is_picked("equal-size") {
        equal_size::report("everyday files", &everyday_files()?)?;
        equal_size::report("records that nothing was tuned on", &corpus::load_held_out()?)?;
    }
    if is_picked("top-levels") {
        levels::report("Top levels", &everyday_files()?, &[12, 15, 19], Zstd::boxed)?;
    }
    if is_picked("records") {
        records::report(&corpus::load_records()?, &corpus::load_held_out()?)?;
    }
    if is_picked("extreme") {
        extreme::report("records", &corpus::load_records()?)?;
        extreme::report("records that nothing was tuned on", &corpus::load_held_out()?)?;
        extreme::report("everyday files", &everyday_files()?)?;
    }
    if is_picked("long") {
        long::report(&Workbench::new(&corpus::load(&VERSION_FILES)?)?)?;
    }
    if is_picked("commands") {
        commands::report(&Workbench::new(&[])?)?;
    }
    if is_picked("paths") {
        paths::report(&Workbench::new(&level_0_files()?)?)?;
    }
    if is_picked("parity") {
        archive::parity(&Workbench::new(&corpus::load(&VERSION_FILES)?)?)?;
    }
    if is_picked("patch") {
        archive::patch(&Workbench::new(&corpus::load(&VERSION_FILES)?)?)?;
    }
    if is_picked("arrays") {
        levels::report("Arrays", &corpus::load(&NUMBER_FILES)?, &[3, 9], Zstd::boxed)?;
    }
    #[cfg(feature = "bench-openzl")]
    if is_picked("openzl") {
        levels::report("OpenZL", &everyday_files()?, &[1, 3, 6], openzl::OpenZl::boxed)?;
    }
    if is_picked("small") {
        small::sizes(&Workbench::new(&[])?, &corpus::load(&SMALL_FILE_TARS)?)?;
        small::speeds(&everyday_files()?)?;
    }
    if is_picked("everyday") {
        let bench = Workbench::new(&everyday_files()?)?;
        let chart = concat!(env!("CARGO_MANIFEST_DIR"), "/target/levels.svg");
        fs::write(chart, chart::draw(&everyday::one_thread(&bench)?, &cpu))?;
        eprintln!("The chart is in {chart}");
        everyday::two_threads(&bench)?;
    }
    if is_picked("memory") {
        let files = level_0_files()?;
        memory::report(&files.iter().map(memory::measure).collect::<Result<Vec<_>>>()?);
        memory::short_blocks(&everyday_files()?)?;
    }
    if !["sizes", "processes", "scaling"].into_iter().any(is_picked) {
        return Ok(());
    }
    let files = level_0_files()?;
    let bench = Workbench::new(&files)?;
    if is_picked("sizes") {
        let everyday_files = everyday_files()?;
        let others = everyday_files.iter().filter(|file| !BYTE_FILES.contains(&&*file.name));
        sizes::report(&bench, others.chain(&files))?;
        sizes::small_messages(&files[0].bytes)?;
    }
    if is_picked("processes") {
        processes::file_to_file(&bench)?;
        processes::pipes(&bench)?;
        processes::small_files(&bench, &files[0].bytes)?;
    }
    if is_picked("scaling") {
        scaling::tenfold(&bench)?;
        scaling::serial_share(&files[0].bytes)?;
    }
    Ok(())
}

fn cpu_name() -> String {
    let info = fs::read_to_string("/proc/cpuinfo").unwrap_or_default();
    let field = |name| {
        Some(
            info.lines()
                .find_map(|line| line.split_once(':').filter(|(key, _)| key.trim() == name))?
                .1
                .trim(),
        )
    };
    match (field("model name"), field("cpu family"), field("model")) {
        (Some(name), Some(family), Some(model)) => {
            format!("{name} (family {family}, model {model})")
        }
        _ => env::consts::ARCH.into(),
    }
}
