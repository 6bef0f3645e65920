//! The file format, held against `docs/format.md`.

mod agreement;
#[path = "../support/checksums.rs"]
mod checksums;
#[path = "../support/coders.rs"]
mod coders;
mod columns;
mod decoders;
mod examples;
#[path = "../support/forge/mod.rs"]
mod forge;
mod golden;
mod hostile;
mod large_bases;
#[path = "../support/letters.rs"]
mod letters;
mod long;
mod parity_and_patches;
#[path = "../support/records.rs"]
mod records;
#[path = "../support/reference/mod.rs"]
mod reference;
#[path = "../support/samples.rs"]
mod samples;
mod sorting;
