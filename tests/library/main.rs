//! The library, through its public API.

mod adapters;
mod checks;
#[path = "../support/coders.rs"]
mod coders;
mod columns;
mod damage;
#[cfg(feature = "extreme")]
mod extreme;
mod level_order;
mod levels;
mod long;
mod parity;
mod patch;
mod planes;
mod planner;
#[path = "../support/records.rs"]
mod records;
mod round_trip;
mod rsyncable;
mod salvage;
#[path = "../support/samples.rs"]
mod samples;
mod seeking;
mod size;
mod size_table;
mod slices;
mod stalls;
mod tree;

use samples::seeded;
