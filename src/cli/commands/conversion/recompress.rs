//! What `--recompress` does with a .huf. It changes what the flags ask for, and keeps all else.

use anyhow::{Result, bail};
use huff::{BlockKind, Error, Inspector, Summary};

use super::action::{Action, Recipe, Verdict};
use crate::cli::{args::Method, commands::flaws::Flaws, formats::Opened};

/// `has_table` says whether `--table` is given.
pub fn decide(method: Method, opened: &Opened, has_table: bool) -> Result<Verdict> {
    let summary = opened.summary()?;
    // A file does not record its level, so recoding it unasked could make it larger.
    if method.has_level_flag || summary.is_level_0 {
        let uses_table = has_table && needs_table(opened)?;
        let method = inherit(method, &summary)?;
        return Ok(Action::Recode(Recipe {
            method,
            uses_base: summary.base.is_some(),
            uses_table,
        })
        .into());
    }
    let mut warnings = Vec::new();
    if let Some(flag) = method.flag_that_needs_recoding() {
        warnings.push(format!("not recoded with {flag}, because no level is given"));
    }
    let action = match method.parity {
        Some(percent) if changes_parity(percent, &summary, opened) => {
            if percent > 0 && summary.streams > 1 {
                warnings.push(format!(
                    "each of its {} joined streams has parity of its own; with a level they \
                     become one stream, which survives longer bursts of damage",
                    summary.streams
                ));
            }
            Action::Rewrap(percent)
        }
        _ => {
            warnings.extend(Flaws::of(&summary).warnings());
            Action::Keep
        }
    };
    Ok(Verdict::Do(action, warnings))
}

/// `method` with the file's own window and parity, where the flags leave those open.
fn inherit(mut method: Method, summary: &Summary) -> Result<Method> {
    method.long = method.long.or(summary.window);
    method.parity = method.parity.or(Some(summary.parity_percent));
    if let Some(flag) = method.flag_against_parity() {
        bail!("it has parity, which it cannot keep with {flag}; --parity=0 removes it");
    }
    Ok(method)
}

/// Where streams are joined, or may be, some may have other parity than the summary tells.
fn changes_parity(percent: u32, summary: &Summary, opened: &Opened) -> bool {
    percent != summary.parity_percent
        || (percent > 0 && summary.streams > 1)
        || !opened.input.is_file()
}

/// Whether any block was coded with a shared table. A pipe cannot be looked through first, but it
/// is not replaced either.
fn needs_table(opened: &Opened) -> Result<bool, Error> {
    let Some(packed) = opened.reread() else { return Ok(true) };
    let mut is_needed = false;
    Inspector::new(packed).for_each_block(|block| {
        is_needed |= matches!(block.kind, BlockKind::Shared(_));
        Ok::<_, Error>(())
    })?;
    opened.input.restart();
    Ok(is_needed)
}
