//! The tricks with glibc's heap and linking, none of which changes a byte of output.
//!
//! They make the command start sooner and take fewer page faults, and keep it within limits on
//! memory. With another C library only the allocator is left, which makes running out of memory an
//! ordinary failure.
#![allow(unsafe_code)]

use std::{
    alloc::{GlobalAlloc, Layout, System},
    ptr,
};

use nix::libc;

use super::signals;
use crate::cli::terminal::report;

/// Starting with libc alone. Each further shared library adds about 5% to the time for a small file.
#[cfg(all(target_os = "linux", target_env = "gnu", not(target_feature = "crt-static")))]
mod linking {
    // The unwinder, in place of libgcc_s.
    #[link(name = "gcc_eh", kind = "static", modifiers = "-bundle")]
    unsafe extern "C" {}

    // The dependencies call only these two functions of the system's libm.

    // SAFETY: C's `pow` has this signature and meaning.
    #[unsafe(no_mangle)]
    extern "C" fn pow(base: f64, exponent: f64) -> f64 {
        libm::pow(base, exponent)
    }

    // SAFETY: as above, for `log2`.
    #[unsafe(no_mangle)]
    extern "C" fn log2(value: f64) -> f64 {
        libm::log2(value)
    }
}

/// glibc reserves 64 MiB of address space for each thread's arena. Where that fails it tries
/// again on every allocation, at the price of several system calls. So the threads share one.
pub fn fit_address_space() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    if super::limits::address_space_limit().is_some() {
        // SAFETY: the call takes two numbers, and no other thread has started yet.
        unsafe { libc::mallopt(libc::M_ARENA_MAX, 1) };
    }
}

/// Puts all buffers together, in huge pages. Page faults take half of the time for a file of a few
/// MB. The price is that the heap holds on to what has been freed.
pub fn expect_short_run() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    if super::limits::address_space_limit().is_none() {
        use crate::cli::files::HUGE_PAGE;

        const ROOM: usize = 32 * HUGE_PAGE;
        // SAFETY: no other thread has started yet, and `realloc` gets a block from `malloc`. The
        // advice changes no byte.
        unsafe {
            libc::mallopt(libc::M_MMAP_THRESHOLD, ROOM as i32 / 2);
            libc::mallopt(libc::M_TOP_PAD, ROOM as i32);
            libc::mallopt(libc::M_ARENA_MAX, 1);
            // The heap grows by its pad. One write makes a page small for good, so this block,
            // which is never used, is stretched to the first page that `malloc` has not touched.
            let block = libc::malloc(HUGE_PAGE);
            let touched = block.addr() + HUGE_PAGE + 64;
            let len = touched.next_multiple_of(HUGE_PAGE) - block.addr();
            libc::madvise(block.wrapping_add(len), ROOM, libc::MADV_HUGEPAGE);
            std::hint::black_box(libc::realloc(block, len));
        }
    }
}

/// An allocation of this size has huge pages of its own.
#[cfg(target_os = "linux")]
const LARGE: usize = 4 << 20;

/// The system's allocator, except that running out is an ordinary failure and no abort.
struct FailingCleanly;

#[global_allocator]
static ALLOCATOR: FailingCleanly = FailingCleanly;

fn or_exit(memory: *mut u8) -> *mut u8 {
    const MESSAGE: &[u8] =
        b"huff: out of memory; fewer threads, a lower level, or a smaller --chunk-size or --long need less\n";
    if memory.is_null() {
        signals::remove_doomed_file();
        // SAFETY: the pointer comes with its length, and neither call allocates.
        unsafe {
            libc::write(libc::STDERR_FILENO, MESSAGE.as_ptr().cast(), MESSAGE.len());
            libc::_exit(report::failure().into());
        }
    }
    memory
}

/// The window of `--long` is filled in order, and page faults would take a fifth of that time.
#[cfg_attr(not(target_os = "linux"), expect(unused_variables))]
fn in_huge_pages(memory: *mut u8, len: usize) -> *mut u8 {
    #[cfg(target_os = "linux")]
    if len >= LARGE {
        // Advice for part of a mapping would split it, and it could no longer grow in place.
        // SAFETY: the calls neither allocate nor change any byte.
        unsafe {
            let before = memory.addr() % libc::sysconf(libc::_SC_PAGESIZE) as usize;
            libc::madvise(memory.wrapping_sub(before).cast(), before + len, libc::MADV_HUGEPAGE);
        }
    }
    memory
}

/// The alignment that `malloc` gives by itself.
const NATURAL: usize = 2 * size_of::<usize>();

/// A block with room to align `layout` within it, and to note there where the block begins.
///
/// The system would use `posix_memalign`, which in glibc before 2.38 does not find the blocks that
/// it has freed. With gzip's decoder that lost 42 kB for each file of a folder.
fn roomy(layout: Layout) -> Option<Layout> {
    Layout::from_size_align(layout.size().checked_add(layout.align())?, NATURAL).ok()
}

/// As `allocate`, for any alignment.
fn aligned(layout: Layout, allocate: impl FnOnce(Layout) -> *mut u8) -> *mut u8 {
    if layout.align() <= NATURAL {
        return in_huge_pages(or_exit(allocate(layout)), layout.size());
    }
    let block = or_exit(roomy(layout).map_or(ptr::null_mut(), allocate));
    let memory = block.wrapping_add(layout.align() - block.addr() % layout.align());
    // SAFETY: both addresses are multiples of `NATURAL`, so at least that many bytes of the block
    // lie before `memory`, and they are aligned for a pointer.
    unsafe { memory.cast::<*mut u8>().sub(1).write(block) };
    in_huge_pages(memory, layout.size())
}

// SAFETY: every block comes from `System` and goes back to it with the same layout, `aligned` gives
// the size and the alignment that were asked for, and no call unwinds.
unsafe impl GlobalAlloc for FailingCleanly {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller promises a size above zero, and `aligned` does not lower it.
        aligned(layout, |layout| unsafe { System.alloc(layout) })
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        // SAFETY: as above.
        aligned(layout, |layout| unsafe { System.alloc_zeroed(layout) })
    }

    unsafe fn realloc(&self, memory: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        // SAFETY: the caller promises that `memory` has `layout`, and that `size` is valid with its
        // alignment. The copy stays within both blocks.
        unsafe {
            if layout.align() <= NATURAL {
                return in_huge_pages(or_exit(System.realloc(memory, layout, size)), size);
            }
            let moved = self.alloc(Layout::from_size_align_unchecked(size, layout.align()));
            moved.copy_from_nonoverlapping(memory, size.min(layout.size()));
            self.dealloc(memory, layout);
            moved
        }
    }

    unsafe fn dealloc(&self, memory: *mut u8, layout: Layout) {
        // SAFETY: the caller promises that `aligned` has returned `memory` for `layout`. So either
        // it is the system's block, or that is noted just before it.
        unsafe {
            if layout.align() <= NATURAL {
                System.dealloc(memory, layout);
            } else if let Some(roomy) = roomy(layout) {
                System.dealloc(memory.cast::<*mut u8>().sub(1).read(), roomy);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_strictly_aligned_block_stays_aligned_and_whole_as_it_grows() {
        #[repr(align(256))]
        struct Aligned(usize);
        let mut all = Vec::new();
        for number in 0..1000 {
            all.push(Aligned(number));
            assert_eq!(all.as_ptr().addr() % 256, 0);
        }
        assert!(all.iter().map(|aligned| aligned.0).eq(0..1000));
    }
}
