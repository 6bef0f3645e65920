//! The `huff` command, run as a user runs it.

mod basics;
mod explain;
mod levels;
mod listing;
mod many_files;
#[cfg(unix)]
mod pipes;
#[cfg(unix)]
mod safety;
#[path = "../support/samples.rs"]
mod samples;
mod sandbox;
mod shared_table;
mod table_files;
#[cfg(unix)]
mod terminal;
