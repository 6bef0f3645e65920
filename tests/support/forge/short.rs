//! Writes rounded and built-in blocks. `table` is always the name of a built-in table.

use std::{cmp::Reverse, collections::BinaryHeap};

use super::{Bits, Block, v2};

const ROUNDED: usize = 3;
const BUILT_IN: usize = 4;
/// The entry that completes a list.
const END: u8 = 0xF0;

/// Symbols, each with the exponent of its count.
pub type List = [(u8, u8)];

/// A built-in table in its order, as the format's page has it.
fn order(table: &str) -> Vec<(u8, u8)> {
    let page = include_str!("../../../docs/format.md");
    let section = page.split_once("### Built-in tables").unwrap().1;
    let rows = section.split_once(&format!("\n    {table} ")).unwrap().1;
    let exponents = rows.chars().filter_map(|digit| Some(digit.to_digit(16)? as u8));
    let mut order: Vec<_> = (0..=255).zip(exponents).collect();
    order.sort_by_key(|&(_, exponent)| Reverse(exponent));
    order
}

fn depths(list: &List) -> Vec<u32> {
    // Leaves are numbered first and joined trees after them, so the lower number wins a tie.
    let leaves = list.iter().enumerate().map(|(leaf, entry)| Reverse((1u32 << entry.1, leaf)));
    let mut trees = BinaryHeap::from_iter(leaves);
    let mut parents = vec![None; list.len()];
    while let (Some(Reverse(first)), Some(Reverse(second))) = (trees.pop(), trees.pop()) {
        let joined = parents.len();
        (parents[first.1], parents[second.1]) = (Some(joined), Some(joined));
        parents.push(None);
        trees.push(Reverse((first.0 + second.0, joined)));
    }
    let depth = |leaf: usize| std::iter::successors(parents[leaf], |&tree| parents[tree]).count();
    (0..list.len()).map(|leaf| depth(leaf) as u32).collect()
}

/// The canonical code of each byte value.
fn codes(list: &List) -> Vec<Vec<bool>> {
    let mut sorted: Vec<_> = depths(list).into_iter().zip(list).collect();
    sorted.sort_by_key(|&(depth, _)| depth);
    let mut codes = vec![Vec::new(); 256];
    let mut next = 0u32;
    let mut previous = 0;
    for (depth, &(symbol, _)) in sorted {
        let code = next << (depth - previous);
        codes[usize::from(symbol)] = (0..depth).rev().map(|slot| code >> slot & 1 == 1).collect();
        (next, previous) = (code + 1, depth);
    }
    codes
}

fn encode<'a>(codes: &[Vec<bool>], bytes: impl Iterator<Item = &'a u8>) -> Vec<bool> {
    bytes.flat_map(|&byte| &codes[usize::from(byte)]).copied().collect()
}

/// The payload for `bytes`.
fn streams(list: &List, bytes: &[u8]) -> Vec<u8> {
    let codes = codes(list);
    let count = if bytes.len() < 512 { 2 } else { 4 };
    let pair = |first| {
        let [mut bits, odd] = [first, first + 1]
            .map(|stream| encode(&codes, bytes.iter().skip(stream).step_by(count)));
        bits.resize((bits.len() + odd.len()).next_multiple_of(8) - odd.len(), false);
        bits.extend(odd.iter().rev());
        Bits(bits).padded()
    };
    let first = pair(0);
    if count == 2 {
        first
    } else {
        [(first.len() as u16).to_le_bytes().into(), first, pair(2)].concat()
    }
}

/// Rounded counts of exactly these entries.
fn counts(entries: &[u8]) -> Vec<u8> {
    Bits(encode(&codes(&order("entries")), entries.iter())).padded()
}

/// A short block of this kind, whose size fits its `parts`.
fn block(kind: usize, parts: &[&[u8]]) -> Block {
    let payload = parts.concat();
    Block { header: v2::tag(kind, payload.len()), payload }
}

pub fn built_in(table: &str, bytes: &[u8]) -> Block {
    block(BUILT_IN, &[&streams(&order(table), bytes)])
}

/// `exponents` may come in any order.
pub fn rounded_as(table: &str, exponents: &List, bytes: &[u8]) -> Block {
    let mut list = Vec::new();
    let mut entries = Vec::new();
    let mut gap = 0usize;
    let mut previous = 8;
    for (byte, _) in order(table) {
        let Some(&(_, exponent)) = exponents.iter().find(|entry| entry.0 == byte) else {
            gap += 1;
            continue;
        };
        while gap >= 15 {
            let times = (gap / 15).min(15);
            entries.push(0xF0 + times as u8);
            gap -= 15 * times;
        }
        entries.push(16 * gap as u8 + (16 + exponent - previous) % 16);
        list.push((byte, exponent));
        (gap, previous) = (0, exponent);
    }
    entries.push(END);
    block(ROUNDED, &[&counts(&entries), &streams(&list, bytes)])
}

fn rounded(table: &str, bytes: &[u8]) -> Block {
    let mut counts = [0usize; 256];
    // A list needs a second symbol, even if that never occurs.
    counts[usize::from(bytes[0] ^ 1)] = 1;
    bytes.iter().for_each(|&byte| counts[usize::from(byte)] += 1);
    let exponent = |byte: u8| Some(counts[usize::from(byte)].checked_ilog2()?.min(11) as u8);
    let mut list: Vec<_> = (0..=255).filter_map(|byte| Some((byte, exponent(byte)?))).collect();
    while depths(&list).iter().any(|&depth| depth > 12) {
        list.iter_mut().for_each(|entry| entry.1 = entry.1.saturating_sub(1));
    }
    rounded_as(table, &list, bytes)
}

/// The block that `choice` picks for the rest of a lane: a short one half of the time.
pub fn any_last_block(choice: usize, table: &str, bytes: &[u8]) -> Block {
    let block = match choice % 4 {
        0 if bytes.len() <= 32_768 => rounded(table, bytes),
        1 if bytes.len() <= 32_768 => built_in(table, bytes),
        2 => super::coded(bytes),
        _ => v2::stored_rest(bytes),
    };
    // All eight lanes together may grow by only 4,096 bytes.
    if block.payload.len() > bytes.len() + 400 { v2::stored_rest(bytes) } else { block }
}
