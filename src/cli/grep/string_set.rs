//! A large set of strings, which says which of them a text has at some offset.
//!
//! A Bloom filter of their first bytes rules out most offsets, and a binary search settles the rest.
//! The automaton of Aho and Corasick would take seconds to build for a list of 100,000 hashes.

use std::iter;

/// The most bytes of a string that the filter knows.
const HEAD_LEN: usize = size_of::<u64>();

pub struct StringSet {
    /// In order, without repeats.
    strings: Vec<Vec<u8>>,
    /// For each string, the longest other one that it begins with.
    parents: Vec<Option<usize>>,
    /// A mask for each length of head that the filter has. There are few, since each takes time.
    masks: Vec<u64>,
    /// Each head sets two bits of one word. The length is a power of two.
    filter: Vec<u64>,
}

/// The first bytes, with zeros for any that are missing.
#[inline]
fn head(bytes: &[u8]) -> u64 {
    match bytes.first_chunk() {
        Some(&head) => u64::from_le_bytes(head),
        None => bytes.iter().rev().fold(0, |head, &byte| head << 8 | u64::from(byte)),
    }
}

impl StringSet {
    pub fn new(mut strings: Vec<Vec<u8>>) -> Self {
        strings.sort_unstable();
        strings.dedup();
        let words = (2 * strings.len()).next_power_of_two();
        let mut set = Self {
            strings: Vec::new(),
            parents: Vec::new(),
            masks: Vec::new(),
            filter: vec![0; words],
        };
        for string in strings {
            let parent = set.prefixes_among(set.strings.len(), &string).next();
            let head_len = string.len().checked_ilog2().map_or(0, |log| HEAD_LEN.min(1 << log));
            let mask = head(&[0xFF; HEAD_LEN][..head_len]);
            if !set.masks.contains(&mask) {
                set.masks.push(mask);
            }
            let (word, bits) = set.place_in_filter(head(&string) & mask);
            set.filter[word] |= bits;
            set.parents.push(parent);
            set.strings.push(string);
        }
        set
    }

    #[inline]
    fn place_in_filter(&self, head: u64) -> (usize, u64) {
        /// The golden ratio in 64 bits, as Knuth suggests for hashing.
        const FACTOR: u64 = 0x9E37_79B9_7F4A_7C15;
        let product = u128::from(head) * u128::from(FACTOR);
        let hash = product as u64 ^ (product >> 64) as u64;
        (hash as usize & (self.filter.len() - 1), 1 << (hash >> 58) | 1 << (hash >> 52 & 63))
    }

    /// The first offset in `text`, `from` this one up to its very end, where a string may begin.
    pub fn next_candidate(&self, text: &[u8], from: usize) -> Option<usize> {
        let may_have = |head: u64| {
            let (word, bits) = self.place_in_filter(head);
            self.filter[word] & bits == bits
        };
        let mut heads = (from..text.len() + 1).map(|offset| head(&text[offset..]));
        let skipped = match self.masks[..] {
            [mask] => heads.position(|head| may_have(head & mask)),
            _ => heads.position(|head| self.masks.iter().any(|mask| may_have(head & mask))),
        };
        Some(from + skipped?)
    }

    /// The lengths of the strings that `text` begins with, from the longest down.
    pub fn lens_at_start(&self, text: &[u8]) -> impl Iterator<Item = usize> {
        let count = self.strings.partition_point(|string| &string[..] <= text);
        self.prefixes_among(count, text).map(|index| self.strings[index].len())
    }

    /// The strings that `text` begins with, if the first `count` are those that do not sort after it.
    /// All that sorts between a prefix and the text has that prefix too. So each is the last of those
    /// strings, or one that this begins with.
    fn prefixes_among(&self, count: usize, text: &[u8]) -> impl Iterator<Item = usize> {
        let chain = iter::successors(count.checked_sub(1), |&index| self.parents[index]);
        chain.skip_while(|&index| !text.starts_with(&self.strings[index]))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_finds_every_string_at_every_offset() {
        let mut rng = fastrand::Rng::with_seed(1);
        for least in 0..12 {
            let mut word = |lens| Vec::from_iter((0..rng.usize(lens)).map(|_| rng.u8(..2)));
            let strings = Vec::from_iter((0..40).map(|_| word(least..least + 6)));
            let text = word(500..501);
            let set = StringSet::new(strings.clone());
            for offset in 0..=text.len() {
                let rest = &text[offset..];
                let has = |len: &usize| strings.iter().any(|string| string[..] == rest[..*len]);
                let expected = Vec::from_iter((0..=rest.len().min(20)).rev().filter(has));
                assert_eq!(Vec::from_iter(set.lens_at_start(rest)), expected);
                assert!(expected.is_empty() || set.next_candidate(&text, offset) == Some(offset));
            }
        }
    }
}
