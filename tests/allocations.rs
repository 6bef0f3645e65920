//! Once warm, coding allocates nothing. This is a program of its own, since it replaces the allocator.
#![allow(unsafe_code)]

#[path = "support/samples.rs"]
mod samples;

use std::{
    alloc::{GlobalAlloc, Layout, System},
    cell::Cell,
};

use huff::{Compressor, Decompressor, Options, Table, huffman::Frequencies, max_compressed_len};

thread_local!(static ALLOCATIONS: Cell<usize> = const { Cell::new(0) });

struct Counting;

#[global_allocator]
static ALLOCATOR: Counting = Counting;

// SAFETY: each call goes to `System` unchanged.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        ALLOCATIONS.set(ALLOCATIONS.get() + 1);
        // SAFETY: the caller's promises are those that `System` needs.
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, memory: *mut u8, layout: Layout) {
        // SAFETY: as above.
        unsafe { System.dealloc(memory, layout) }
    }
}

#[test]
fn warm_coders_allocate_nothing() {
    let table = Table::new(&Frequencies::of_bytes(&samples::text(9000))).unwrap();
    let originals = [
        samples::alternating(40_000, 5),
        samples::f32s(30_000),
        samples::prose(70_000),
        samples::text(300),
        samples::sentences(50_000),
    ];
    let mut packed = vec![0; max_compressed_len(200_000)];
    let mut restored = vec![0; 200_000];
    let levels = [0, 1, 6, 9, 19].map(|level| Options::new().level(level));
    #[cfg(feature = "extreme")]
    let levels = levels.into_iter().chain([Options::new().extreme(true)]);
    for options in levels {
        let options = options.table(table.clone());
        let mut compressor = Compressor::new(options.clone());
        let mut decompressor = Decompressor::new(options.clone());
        let mut count_round = || {
            let before = ALLOCATIONS.get();
            for original in &originals {
                let len = compressor.compress_into(original, &mut packed).unwrap();
                let len = decompressor.decompress_into(&packed[..len], &mut restored).unwrap();
                assert!(restored[..len] == *original);
            }
            ALLOCATIONS.get() - before
        };
        let counts = [(); 3].map(|()| count_round());
        assert!(counts[0] > 0 && counts[1..] == [0, 0], "{options:?}: {counts:?}");
    }
}
