//! The zstd library, in one call each way and with its contexts reused.
#![allow(unsafe_code)]

use zstd_sys::*;

pub struct Zstd {
    compressor: *mut ZSTD_CCtx,
    decompressor: *mut ZSTD_DCtx,
    packed: Vec<u8>,
    pub size: usize,
}

fn checked(outcome: usize) -> usize {
    // SAFETY: the call only looks at a number.
    assert_eq!(unsafe { ZSTD_isError(outcome) }, 0, "zstd failed");
    outcome
}

impl Zstd {
    pub fn with_room_for(len: usize) -> Self {
        // SAFETY: these calls have no preconditions.
        let (compressor, decompressor) = unsafe { (ZSTD_createCCtx(), ZSTD_createDCtx()) };
        assert!(!compressor.is_null() && !decompressor.is_null());
        Self { compressor, decompressor, packed: vec![0; 2 * len + 1024], size: 0 }
    }

    pub fn compress(&mut self, original: &[u8], level: u32) {
        let (target, room) = (self.packed.as_mut_ptr().cast(), self.packed.len());
        let (source, len) = (original.as_ptr().cast(), original.len());
        // SAFETY: the context is live, and each pointer comes with its slice's length.
        let size =
            unsafe { ZSTD_compressCCtx(self.compressor, target, room, source, len, level as i32) };
        self.size = checked(size);
    }

    pub fn decompress(&mut self, original: &mut [u8]) {
        let (target, room) = (original.as_mut_ptr().cast(), original.len());
        let source = self.packed.as_ptr().cast();
        // SAFETY: the context is live, and `size` bytes of `packed` have been written.
        checked(unsafe { ZSTD_decompressDCtx(self.decompressor, target, room, source, self.size) });
    }
}

impl Drop for Zstd {
    fn drop(&mut self) {
        // SAFETY: the contexts are live, and never used again.
        unsafe { (ZSTD_freeCCtx(self.compressor), ZSTD_freeDCtx(self.decompressor)) };
    }
}
