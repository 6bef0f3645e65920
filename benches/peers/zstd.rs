//! The zstd library, with its checksum on as in its command, and its contexts reused.
#![allow(unsafe_code)]

use zstd_sys::{ZSTD_cParameter::*, *};

use crate::race::Coder;

pub struct Zstd {
    compressor: *mut ZSTD_CCtx,
    decompressor: *mut ZSTD_DCtx,
}

/// Panics if `outcome` is one of zstd's error codes.
pub fn checked(outcome: usize) -> usize {
    // SAFETY: the call only looks at a number.
    assert_eq!(unsafe { ZSTD_isError(outcome) }, 0, "zstd failed");
    outcome
}

impl Zstd {
    pub fn boxed(level: u32) -> Box<dyn Coder> {
        // SAFETY: these calls have no preconditions.
        let (compressor, decompressor) = unsafe { (ZSTD_createCCtx(), ZSTD_createDCtx()) };
        assert!(!compressor.is_null() && !decompressor.is_null());
        for (name, value) in [(ZSTD_c_compressionLevel, level as i32), (ZSTD_c_checksumFlag, 1)] {
            // SAFETY: the context is live.
            checked(unsafe { ZSTD_CCtx_setParameter(compressor, name, value) });
        }
        Box::new(Self { compressor, decompressor })
    }
}

impl Coder for Zstd {
    fn compress(&mut self, original: &[u8], packed: &mut [u8]) -> usize {
        let target = packed.as_mut_ptr().cast();
        let source = original.as_ptr().cast();
        // SAFETY: the context is live, and each pointer comes with its slice's length.
        checked(unsafe {
            ZSTD_compress2(self.compressor, target, packed.len(), source, original.len())
        })
    }

    fn decompress(&mut self, packed: &[u8], original: &mut [u8]) {
        let target = original.as_mut_ptr().cast();
        let source = packed.as_ptr().cast();
        // SAFETY: as above.
        checked(unsafe {
            ZSTD_decompressDCtx(self.decompressor, target, original.len(), source, packed.len())
        });
    }
}

impl Drop for Zstd {
    fn drop(&mut self) {
        // SAFETY: the contexts are live, and never used again.
        unsafe {
            ZSTD_freeCCtx(self.compressor);
            ZSTD_freeDCtx(self.decompressor);
        }
    }
}
