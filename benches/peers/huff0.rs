//! zstd's Huffman coder, driven as zstd drives it: 128 KiB blocks, four streams, table log 11.
#![allow(unsafe_code)]

use std::ffi::{c_int, c_uint};

use crate::zstd::checked;

const BLOCK: usize = 128 << 10;
const TABLE_LOG: c_uint = 11;
const DECODER_TABLE_LOG: u32 = 12;

unsafe extern "C" {
    fn HUF_compress4X_repeat(
        target: *mut u8,
        capacity: usize,
        source: *const u8,
        len: usize,
        max_symbol: c_uint,
        table_log: c_uint,
        workspace: *mut u64,
        workspace_size: usize,
        table: *mut usize,
        repeat: *mut c_int,
        flags: c_int,
    ) -> usize;

    fn HUF_decompress4X_hufOnly_wksp(
        table: *mut u32,
        target: *mut u8,
        len: usize,
        source: *const u8,
        source_len: usize,
        workspace: *mut u64,
        workspace_size: usize,
        flags: c_int,
    ) -> usize;
}

/// `HUF_flags_bmi2`, without which the assembly decoder is off.
fn flags() -> c_int {
    #[cfg(target_arch = "x86_64")]
    return is_x86_feature_detected!("bmi2").into();
    #[cfg(not(target_arch = "x86_64"))]
    0
}

/// One file's compressed blocks. Their lengths are kept aside and not counted.
pub struct Huff0 {
    packed: Vec<u8>,
    block_lens: Vec<usize>,
    workspace: Vec<u64>,
}

impl Huff0 {
    pub fn with_room_for(len: usize) -> Self {
        Self { packed: vec![0; len + BLOCK], block_lens: Vec::new(), workspace: vec![0; 2048] }
    }

    pub fn size(&self) -> usize {
        self.block_lens.iter().sum()
    }

    pub fn compress(&mut self, original: &[u8]) {
        self.block_lens.clear();
        let mut table = [0usize; 257];
        let mut end = 0;
        for block in original.chunks(BLOCK) {
            let target = &mut self.packed[end..];
            // SAFETY: each pointer comes with its slice's length, and the table has the
            // HUF_CTABLE_SIZE_ST(255) entries that huf.h asks for.
            let mut len = checked(unsafe {
                HUF_compress4X_repeat(
                    target.as_mut_ptr(),
                    target.len(),
                    block.as_ptr(),
                    block.len(),
                    255,
                    TABLE_LOG,
                    self.workspace.as_mut_ptr(),
                    self.workspace.len() * 8,
                    table.as_mut_ptr(),
                    &mut 0,
                    flags(),
                )
            });
            if len == 0 {
                len = block.len();
                target[..len].copy_from_slice(block);
            }
            self.block_lens.push(len);
            end += len;
        }
    }

    pub fn decompress(&mut self, original: &mut [u8]) {
        let mut table = [0u32; 1 + (1 << DECODER_TABLE_LOG)];
        // The first entry tells the decoder how large the table is.
        table[0] = DECODER_TABLE_LOG * 0x0100_0001;
        let mut rest = &self.packed[..];
        for (block, &len) in original.chunks_mut(BLOCK).zip(&self.block_lens) {
            let source;
            (source, rest) = rest.split_at(len);
            if len == block.len() {
                block.copy_from_slice(source);
            } else if len == 1 {
                block.fill(source[0]);
            } else {
                // SAFETY: each pointer comes with its slice's length, and the table has the
                // size that its first entry states.
                checked(unsafe {
                    HUF_decompress4X_hufOnly_wksp(
                        table.as_mut_ptr(),
                        block.as_mut_ptr(),
                        block.len(),
                        source.as_ptr(),
                        len,
                        self.workspace.as_mut_ptr(),
                        self.workspace.len() * 8,
                        flags(),
                    )
                });
            }
        }
    }
}
