//! What holds for every row of the table of levels, and for the planner.

mod planner;
#[path = "../../../tests/support/records.rs"]
mod records;
#[path = "../../../tests/support/samples.rs"]
mod samples;
mod train;

use crate::{
    block::Lane,
    kernel::Kernel,
    lz77::{Lanes, Matcher},
    options::LEVELS,
};

#[test]
fn every_parser_finds_a_match_that_ends_with_the_chunk() {
    let (mut matcher, mut lanes) = (Matcher::default(), Lanes::default());
    for (level, row) in LEVELS.iter().enumerate().skip(1) {
        let bytes = b"<the same words> and <the same words>";
        matcher.parse(Kernel::default(), &row.parsers.unwrap(), bytes, &mut lanes);
        assert_eq!(lanes.get(Lane::Literals), b"<the same words> and ", "level {level}");
        assert_eq!(lanes.get(Lane::Tokens).len(), 1);
        assert_eq!(lanes.get(Lane::DistanceLows), [20]);
    }
}
