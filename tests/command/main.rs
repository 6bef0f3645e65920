//! The `huff` command, run as a user runs it.

mod advice;
#[cfg(unix)]
mod any_format;
mod basics;
#[expect(dead_code, reason = "these tests leave decompressing to the command")]
#[path = "../support/coders.rs"]
mod coders;
mod columns;
mod explain;
#[cfg(unix)]
mod extreme;
#[cfg(unix)]
mod grep;
mod grep_flags;
mod gzip_habits;
mod habits;
mod levels;
mod listing;
#[cfg(unix)]
mod live;
mod long;
mod many_files;
mod marking;
mod mistakes;
#[cfg(unix)]
mod opening;
#[cfg(unix)]
mod other_formats;
#[cfg(unix)]
mod parity;
#[cfg(unix)]
mod patch;
#[cfg(unix)]
mod pipes;
#[cfg(unix)]
mod recompress;
#[cfg(unix)]
mod safety;
mod salvage;
#[path = "../support/samples.rs"]
mod samples;
mod sandbox;
#[cfg(unix)]
mod sequences;
mod shared_table;
#[cfg(unix)]
mod skip;
#[cfg(target_os = "linux")]
mod system;
mod table_files;
#[cfg(unix)]
mod terminal;
