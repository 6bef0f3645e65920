//! Reading OLD for `--patch-from`.

use std::{
    io::{Seek, SeekFrom},
    path::Path,
};

use anyhow::{Context, Result, ensure};
use huff::{Base, Decompressor, Error, Inspector, Options};

use crate::cli::{
    files::{self, Input},
    formats::{SIGNATURE_LEN, is_huff},
};

/// Adds the base at `path` to `options`, which also serve to decode it if it is a .huf. Returns the
/// open file too, so that it can be protected.
pub fn load(path: &Path, options: Options) -> Result<(Options, Input)> {
    let read = || {
        let input = Input::open(path)?;
        anyhow::Ok((Base::new(contents(&input, &options)?)?, input))
    };
    let (base, input) = read().with_context(|| format!("the base {}", files::name(path)))?;
    Ok((options.patch_from(base), input))
}

fn contents(input: &Input, options: &Options) -> Result<Vec<u8>> {
    let (is_packed, mut len) = (is_huff(&input.peek(SIGNATURE_LEN)?), input.len());
    if is_packed && len.is_some() {
        let start = input.seekable().stream_position()?;
        len = Some(Inspector::new(input.seekable()).sizes()?.original);
        input.seekable().seek(SeekFrom::Start(start))?;
    }
    let most = Base::MAX_LEN as u64;
    ensure!(len <= Some(most), Error::BaseTooLarge);
    let mut bytes = Vec::with_capacity(len.unwrap_or(0) as usize + 1);
    match is_packed {
        true => {
            _ = Decompressor::new(options.clone().limit(most))
                .decompress_stream(input, &mut bytes)?
        }
        false => _ = input.read_rest(&mut bytes, most + 1).map_err(Error::Read)?,
    }
    Ok(bytes)
}
