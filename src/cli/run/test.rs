//! Decoding an input only to check it.

use std::io;

use anyhow::Result;
use indicatif::HumanBytes;

use super::{Runner, advice, ahead::Early, decompress::decode, finish::Written, salvage};
use crate::cli::{files::Target, formats::Opened};

/// Fails if `opened` is damaged. Where parity is too little to repair it, this also says which bytes
/// are lost.
pub fn test(runner: &mut Runner<'_>, opened: &Opened, early: Option<Early>) -> Result<Written> {
    let mut nowhere = runner.create(opened, &Target::Nowhere)?;
    let sizes = match early {
        Some(early) => early.write_to(&mut nowhere)?.sizes,
        None => runner.transfer(opened, &mut nowhere, |coder, input, output| {
            let decoded = decode(coder, opened, input, output, None);
            if let Err(error) = &decoded
                && error.downcast_ref().is_some_and(|it| advice::is_beyond_parity(it, opened))
                && let Some(input) = opened.reread()
            {
                _ = salvage::recover(coder, opened, input, io::sink());
            }
            decoded
        })?,
    };
    Ok(Written::new(nowhere, format!("ok, {}", HumanBytes(sizes.original))))
}
