//! Frequency tables that every decoder knows, like DEFLATE's fixed codes.

use std::sync::OnceLock;

use super::{Codes, Lookup, built_in_counts::EXPONENTS};
use crate::huffman::{CodeLengths, TreeBuilder};

const TABLES: usize = EXPONENTS.len();

/// One of the tables. Each gives every byte a code, and its tree is built when it is first used.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum BuiltIn {
    Tokens,
    Runs,
    Lengths,
    Classes,
    OtherNumbers,
    Literals,
    /// For the entries in the header of a rounded block.
    Entries,
}

/// For each table, the bytes by falling count, and by value among equals. It takes a pass over the
/// bytes for each exponent, since a constant cannot call a sort.
static ORDERS: [[u8; 256]; TABLES] = {
    let mut orders = [[0; 256]; TABLES];
    let mut table = 0;
    while table < TABLES {
        let (mut rank, mut step) = (0, 0);
        while rank < 256 {
            if EXPONENTS[table][step % 256] as usize == 15 - step / 256 {
                orders[table][rank] = step as u8;
                rank += 1;
            }
            step += 1;
        }
        table += 1;
    }
    orders
};

/// For each table and byte, its index in that order.
static RANKS: [[u8; 256]; TABLES] = {
    let mut ranks = [[0; 256]; TABLES];
    let mut step = 0;
    while step < 256 * TABLES {
        ranks[step / 256][ORDERS[step / 256][step % 256] as usize] = step as u8;
        step += 1;
    }
    ranks
};

impl BuiltIn {
    pub(super) fn ranks(self) -> &'static [u8; 256] {
        &RANKS[self as usize]
    }

    /// The bytes, the commonest first.
    pub(super) fn order(self) -> &'static [u8; 256] {
        &ORDERS[self as usize]
    }

    /// The base-2 logarithm of each byte's count.
    pub(crate) fn exponents(self) -> &'static [u8; 256] {
        &EXPONENTS[self as usize]
    }

    fn code_lengths(self) -> CodeLengths {
        let leaf = |&byte: &u8| (byte, 1 << self.exponents()[usize::from(byte)]);
        TreeBuilder::default().code_lengths_of(self.order().iter().map(leaf))
    }

    pub(in crate::block) fn codes(self) -> &'static Codes {
        static CODES: [OnceLock<Codes>; TABLES] = [const { OnceLock::new() }; _];
        CODES[self as usize].get_or_init(|| Codes::new(&self.code_lengths()))
    }

    pub(in crate::block) fn lookup(self) -> &'static Lookup {
        static LOOKUPS: [OnceLock<Lookup>; TABLES] = [const { OnceLock::new() }; _];
        LOOKUPS[self as usize].get_or_init(|| {
            let mut lookup = Lookup::default();
            lookup.rebuild(&self.code_lengths());
            lookup
        })
    }
}
