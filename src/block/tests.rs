//! How bytes become blocks, and blocks bytes.

use super::*;
use crate::{buffer::Scratch, kernel::Kernel, version::Version};

/// Plans, writes and reads the blocks of a whole lane of literals. Returns their kinds.
fn kinds_for(bytes: &[u8]) -> Vec<BlockKind> {
    let (kernel, mut scratch, mut planned) =
        (Kernel::default(), Scratch::default(), PlannedBlocks::default());
    let stretch = Stretch { bytes, ending: Ending::Lane(BuiltIn::Literals), shared_table: None };
    let mut planner = BlockPlanner::new(kernel, Version::Two, Priority::Size);
    planner.split_into_blocks([stretch], None, &mut planned).unwrap();
    let mut body = vec![0; planned.size()];
    planner.write(&planned, &[bytes], &mut body);

    let (mut blocks, mut headers) = (Blocks::new(Version::Two, &body, 0), BlockScratch::default());
    let (mut kinds, mut restored) = (Vec::new(), vec![0; bytes.len()]);
    blocks.expect(0..bytes.len(), BuiltIn::Literals);
    while let Some(block) = blocks.next_block(&mut headers).unwrap() {
        block.decode(kernel, &[], &mut restored, &mut scratch).unwrap();
        kinds.push(block.kind());
    }
    assert!(restored == bytes);
    kinds
}

#[test]
fn the_kind_of_block_suits_its_bytes() {
    use BlockKind::*;
    assert!(matches!(kinds_for(b"a few words of plain text")[..], [BuiltIn]));
    assert!(matches!(kinds_for(&b"GATTACA".repeat(100))[..], [Rounded(_)]));
    assert!(matches!(kinds_for(&b"GATTACA".repeat(10_000))[..], [Coded(_)]));
    assert!(matches!(kinds_for(&Vec::from_iter(0..=255))[..], [Stored]));
}

#[test]
fn a_new_block_begins_where_the_frequencies_change() {
    let kinds = kinds_for(&[b"ACGT".repeat(16 << 10), b"01".repeat(32 << 10)].concat());
    let [BlockKind::Coded(first), BlockKind::Coded(second)] = &kinds[..] else {
        panic!("{kinds:?}")
    };
    assert_eq!(
        [first, second].map(|counts| (counts.iter().len(), counts.total())),
        [(4, 64 << 10), (2, 64 << 10)]
    );
}
