//! What each level does. A new level is a new row.
//!
//! The parsers' numbers were chosen by trial. `tests/library/sizes.txt` shows what a change costs.
//! Each pair, such as `[5, 6]`, is a minimum match length for binary data, and one for text.

use crate::{
    lz77::{GreedyParams, Margins, Parser, Parser::*, Parsers, TableParams},
    version::Version,
};

const MIB: usize = 1 << 20;

/// One row of [`LEVELS`].
pub(crate) struct Level {
    pub version: Version,
    /// The default size of a chunk.
    pub chunk_len: usize,
    /// `None` without LZ77.
    pub parsers: Option<Parsers>,
    /// Whether to prefer faster choices, such as built-in tables, where the sizes are close.
    pub favours_speed: bool,
    /// Whether columns are tried unasked. They decode more slowly than LZ77 alone.
    pub tries_columns: bool,
    /// Whether a chunk is coded with each splitter that may suit it. Otherwise a sample picks one.
    pub tries_all_splitters: bool,
    /// Whether arrays get the level's parser even where matches promise only a percent or two.
    pub is_thorough: bool,
    /// Byte planes and columns take time, so they are used only if they save enough. With 20, that is
    /// a twentieth of the size.
    pub planes_saving: usize,
    pub columns_saving: usize,
    /// How many buffers of a chunk's size a thread needs.
    buffers: usize,
}

impl Level {
    /// The parsers for bytes where the level's own would gain little. The lazy parser looks up
    /// every position, even in a long match, so a greedy one stands in for it.
    pub(crate) fn quick_parsers(&self) -> Option<&Parsers> {
        let is_lazy = matches!(self.parsers, Some(Parsers { large: Lazy { .. }, .. }));
        if is_lazy { Some(FAST) } else { self.parsers.as_ref() }
    }

    /// The most bytes that a thread's buffers and hash tables take for chunks of `len`.
    pub(crate) fn memory(&self, len: usize) -> usize {
        self.buffers * len + self.parsers.map_or(0, |parsers| parsers.memory(len))
    }
}

/// From 10 on, each odd level is the one below it, so that the numbers go as far as zstd's.
#[rustfmt::skip]
pub(crate) static LEVELS: [Level; 20] = [
    PLAIN,
    //        chunk    parser of a small chunk    parser of a large one
    /*  1 */ fast(2, greedy([5, 5], 13), greedy([6, 7], 15)),
    /*  2 */ fast(4, SMALL_GREEDY, double_greedy([5, 6], [8, 12], 15, 0)),
    /*  3 */ fast(4, SMALL_GREEDY, double_greedy([5, 6], [8, 12], 16, 1)),
    /*  4 */ Level { tries_columns: false, ..row(4, SMALL_LAZY, double_greedy([4, 6], [8, 12], 17, 2)) },
    /*  5 */  row(4, SMALL_LAZY, Lazy { tables: three([7, 8], [16, 17, 16], [1, 2, 4]), look_ahead: 4 }),
    /*  6 */  row(4, SMALL_LAZY, Lazy { tables: three([7, 8], [17, 18, 17], [1, 1, 2]), look_ahead: 2 }),
    /*  7 */  row(8, SMALL_OPTIMAL, Lazy { tables: THREE, look_ahead: 3 }),
    /*  8 */  row(8, SMALL_OPTIMAL, Optimal { tables: THREE, margins: margins(6, 3, Some(40)) }),
    /*  9 */  row(8, SMALL_OPTIMAL, Optimal { tables: THREE, margins: margins(6, 3, Some(24)) }),
    /* 10 */  top(SMALL_OPTIMAL, Optimal { tables: THREE, margins: margins(7, 4, Some(0)) }),
    /* 11 */  top(SMALL_OPTIMAL, Optimal { tables: THREE, margins: margins(7, 4, Some(0)) }),
    /* 12 */  top(BEAM, ThoroughOptimal { tables: FIVE, margins: margins(7, 3, Some(0)) }),
    /* 13 */  top(BEAM, ThoroughOptimal { tables: FIVE, margins: margins(7, 3, Some(0)) }),
    /* 14 */  top(BEAM, ThoroughOptimal { tables: FIVE, margins: margins(34, 29, None) }),
    /* 15 */  top(BEAM, ThoroughOptimal { tables: FIVE, margins: margins(34, 29, None) }),
    /* 16 */  top(BEAM, BEAM),
    /* 17 */  top(BEAM, BEAM),
    /* 18 */  top(WIDE_BEAM, WIDE_BEAM),
    /* 19 */  top(WIDE_BEAM, WIDE_BEAM),
];

/// The parsers that other levels borrow, for samples and for bytes with few matches.
pub(crate) static FASTEST: &Parsers = LEVELS[1].parsers.as_ref().unwrap();
pub(crate) static FASTER: &Parsers = LEVELS[2].parsers.as_ref().unwrap();
pub(crate) static FAST: &Parsers = LEVELS[3].parsers.as_ref().unwrap();

const PLAIN: Level = Level {
    version: Version::One,
    chunk_len: MIB,
    parsers: None,
    favours_speed: true,
    tries_columns: false,
    tries_all_splitters: false,
    is_thorough: false,
    planes_saving: 63,
    columns_saving: 20,
    buffers: 6,
};

const fn row(chunk_mib: usize, small: Parser, large: Parser) -> Level {
    Level {
        version: Version::Two,
        chunk_len: chunk_mib * MIB,
        parsers: Some(Parsers { small, large }),
        favours_speed: false,
        tries_columns: true,
        tries_all_splitters: false,
        is_thorough: matches!(large, ThoroughOptimal { .. } | Beam { .. }),
        planes_saving: 512,
        columns_saving: 20,
        buffers: 7,
    }
}

/// At these levels size counts for more than the speed of decoding.
const fn top(small: Parser, large: Parser) -> Level {
    Level { columns_saving: 128, tries_all_splitters: true, ..row(8, small, large) }
}

const fn fast(chunk_mib: usize, small: Parser, large: Parser) -> Level {
    Level { favours_speed: true, tries_columns: false, ..row(chunk_mib, small, large) }
}

const SMALL_GREEDY: Parser = double_greedy([4, 5], [8, 9], 13, 2);
const SMALL_TABLES: [TableParams; 3] =
    [table([4, 4], 16, 1), table([8, 8], 16, 1), table([16, 16], 16, 1)];
const SMALL_LAZY: Parser = Lazy { tables: SMALL_TABLES, look_ahead: 2 };
const SMALL_OPTIMAL: Parser = Optimal { tables: SMALL_TABLES, margins: margins(18, 14, Some(0)) };
const BEAM: Parser = Beam { tables: TWELVE, margins: margins(9, 6, None) };
const WIDE_BEAM: Parser = Beam { tables: TWELVE, margins: margins(50, 46, None) };

const THREE: [TableParams; 3] = three([6, 8], [17, 19, 19], [1, 1, 1]);
#[rustfmt::skip]
const FIVE: [TableParams; 5] = [
    table([4, 5], 18, 1), table([6, 7], 21, 1), table([8, 10], 21, 1), table([14, 15], 21, 1), table([32, 32], 20, 2),
];
/// There are few different short strings, so their tables are small. A long match can be found from
/// any of its parts, so those tables take only some positions.
#[rustfmt::skip]
const TWELVE: [TableParams; 12] = [
    table([3, 3], 16, 1), table([4, 4], 18, 1), table([5, 5], 20, 1), table([6, 6], 21, 1),
    table([7, 7], 21, 1), table([8, 8], 21, 1), table([10, 10], 21, 1), table([12, 12], 21, 1),
    table([16, 16], 21, 1), table([22, 22], 21, 1), table([32, 32], 21, 2), table([64, 64], 21, 4),
];

const fn greedy(min_match: [usize; 2], hash_log: u32) -> Parser {
    Greedy(GreedyParams { min_match, long_match: min_match, hash_log, inserted: 0 })
}

const fn double_greedy(short: [usize; 2], long: [usize; 2], log: u32, inserted: usize) -> Parser {
    DoubleGreedy(GreedyParams { min_match: short, long_match: long, hash_log: log, inserted })
}

const fn three(middle: [usize; 2], logs: [u32; 3], windows: [usize; 3]) -> [TableParams; 3] {
    [
        table([4, 5], logs[0], windows[0]),
        table(middle, logs[1], windows[1]),
        table([14, 16], logs[2], windows[2]),
    ]
}

const fn table(min_match: [usize; 2], hash_log: u32, sampling_window: usize) -> TableParams {
    TableParams { min_match, hash_log, sampling_window }
}

const fn margins(head: usize, tail: usize, slack: Option<u32>) -> Margins {
    Margins { head, tail, slack }
}
