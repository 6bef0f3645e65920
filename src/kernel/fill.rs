//! The copy loop of columns, which fills each marker of a skeleton with a value. Like that of LZ77,
//! it moves whole vectors for as long as there is room to. Narrower moves for short values gain
//! only 2%.

use super::{
    copy::{PIECE, move_bytes, move_pieces},
    simd::Simd,
    steps::STEP,
};

/// The bytes of a skeleton that are filled at a time.
pub(crate) const SKELETON_WINDOW: usize = 4096;
/// The bytes that may be read for one window, some of which lie after it.
pub(crate) const WINDOW_READ: usize = SKELETON_WINDOW + 2 * STEP;

/// Where a value lies in a pool of bytes.
#[derive(Clone, Copy, Default)]
#[repr(align(8))]
pub(crate) struct Value {
    pub start: u32,
    pub len: u32,
}

impl Value {
    /// No pool holds it, so the loop stops there.
    pub(crate) const STOP: Self = Self { start: 0, len: u32::MAX };
}

/// Where the next gap begins in the pool and in the output, and the index of each column's next
/// value.
pub(crate) struct FillCursors {
    pub read: usize,
    pub written: usize,
    pub next: [u16; 256],
}

/// For each of the `markers`, which count from `window` in `pool`: copies the gap before it, and
/// the next value of the column that the byte after it names. Returns how many it has done. It
/// stops at a gap that begins before the window, at [`Value::STOP`], and near the end of `pool` or
/// `output`.
#[inline(always)]
pub(crate) fn fill_markers(
    simd: impl Simd,
    window: usize,
    markers: &[u16],
    pool: &[u8],
    values: &[Value],
    output: &mut [u8],
    cursors: &mut FillCursors,
) -> usize {
    let Some(skeleton) = pool.get(window..).and_then(<[u8]>::first_chunk::<WINDOW_READ>) else {
        return 0;
    };
    let read = cursors.read.checked_sub(window).filter(|&read| read < SKELETON_WINDOW);
    let Some(mut read) = read else { return 0 };
    let Some(last_target) = output.len().checked_sub(2 * PIECE) else { return 0 };
    let last_source = pool.len() - 2 * PIECE;
    let mut written = cursors.written.min(output.len());
    let mut rest = markers.iter();
    let stopped = rest.by_ref().any(
        #[inline(always)]
        |&marker| {
            let marker = usize::from(marker) % SKELETON_WINDOW;
            let next = &mut cursors.next[usize::from(skeleton[marker + 1])];
            let Some(&Value { start, len }) = values.get(usize::from(*next)) else { return true };
            let (start, len) = (start as usize, len as usize);
            let gap = marker.wrapping_sub(read) % (2 * SKELETON_WINDOW);
            let (from, to) = (pool.as_ptr(), output.as_mut_ptr());
            if gap | len < PIECE && start <= last_source && written <= last_target {
                // SAFETY: `read` is at most one past the window, and two pieces fit at `start` and
                // at `written`.
                unsafe {
                    move_bytes::<PIECE>(skeleton.as_ptr().add(read), to.add(written));
                    move_bytes::<PIECE>(from.add(start), to.add(written + gap));
                }
            } else if read <= marker
                && start.saturating_add(len) <= last_source
                && written + gap + len <= last_target
            {
                // SAFETY: the gap ends within the window, and two pieces fit after it, after the
                // value and after their target.
                unsafe {
                    move_pieces(skeleton.as_ptr().add(read), to.add(written), gap);
                    move_pieces(from.add(start), to.add(written + gap), len);
                }
            } else {
                return true;
            }
            simd.prefetch(output, written + 1024);
            *next = next.wrapping_add(1);
            read = marker + 2;
            written = written + gap + len;
            false
        },
    );
    cursors.read = window + read;
    cursors.written = written;
    markers.len() - rest.len() - usize::from(stopped)
}
