//! OpenZL's LZ graph, the design nearest to huff's, with a checksum of the content only.
#![allow(unsafe_code)]

use openzl_sys::*;

use crate::race::Coder;

pub struct OpenZl {
    graph: *mut ZL_Compressor,
    compressor: *mut ZL_CCtx,
    decompressor: *mut ZL_DCtx,
}

fn checked(report: ZL_Report) -> usize {
    // SAFETY: both calls only look at the report.
    let (is_error, value) = unsafe { (ZL_isError(report), ZL_validResult(report)) };
    assert_eq!(is_error, 0, "OpenZL failed");
    value
}

impl OpenZl {
    pub fn boxed(level: u32) -> Box<dyn Coder> {
        // SAFETY: these calls have no preconditions.
        let (graph, compressor, decompressor) =
            unsafe { (ZL_Compressor_create(), ZL_CCtx_create(), ZL_DCtx_create()) };
        assert!(!graph.is_null() && !compressor.is_null() && !decompressor.is_null());
        let parameters = [
            (ZL_CParam_formatVersion, ZL_MAX_FORMAT_VERSION),
            (ZL_CParam_compressionLevel, level),
            (ZL_CParam_compressedChecksum, ZL_TernaryParam_disable),
        ];
        // SAFETY: the objects are live, and the graph outlives the context that refers to it.
        unsafe {
            for (name, value) in parameters {
                checked(ZL_Compressor_setParameter(graph, name, value as i32));
            }
            checked(ZL_Compressor_selectStartingGraphID(
                graph,
                ZL_GraphID { gid: ZL_StandardGraphID_lz },
            ));
            checked(ZL_CCtx_setParameter(compressor, ZL_CParam_stickyParameters, 1));
            checked(ZL_CCtx_refCompressor(compressor, graph));
        }
        Box::new(Self { graph, compressor, decompressor })
    }
}

impl Coder for OpenZl {
    fn compress(&mut self, original: &[u8], packed: &mut [u8]) -> usize {
        let target = packed.as_mut_ptr().cast();
        let source = original.as_ptr().cast();
        // SAFETY: the context is live, and each pointer comes with its slice's length.
        checked(unsafe {
            ZL_CCtx_compress(self.compressor, target, packed.len(), source, original.len())
        })
    }

    fn decompress(&mut self, packed: &[u8], original: &mut [u8]) {
        let target = original.as_mut_ptr().cast();
        let source = packed.as_ptr().cast();
        // SAFETY: as above.
        checked(unsafe {
            ZL_DCtx_decompress(self.decompressor, target, original.len(), source, packed.len())
        });
    }
}

impl Drop for OpenZl {
    fn drop(&mut self) {
        // SAFETY: the objects are live, and never used again.
        unsafe {
            ZL_CCtx_free(self.compressor);
            ZL_DCtx_free(self.decompressor);
            ZL_Compressor_free(self.graph);
        }
    }
}
