//! Spelling each run as a token, and dealing the tokens into lanes.
//!
//! A token has a run's rank in its high four bits, and its length less one in the low four. What does
//! not fit goes into a lane of its own. Small ranks follow small ranks, so the tokens are dealt into
//! four lanes by the ranks just before them, and each lane gets trees that suit it.

use std::{array, ops::Range};

use crate::{block::Lane, buffer::Buffer, error::Damage, varint};

/// The lanes for tokens. Sixteen would gain only 0.3% more.
pub(super) const TOKEN_LANES: usize = 4;
pub(super) const LANES: usize = TOKEN_LANES + 2;
const FAR_RANKS: usize = TOKEN_LANES;
const LONG_RUNS: usize = TOKEN_LANES + 1;
/// What each lane is, in the order of the file.
const NAMES: [Lane; LANES] = {
    let tokens = Lane::SortedTokens;
    [tokens, tokens, tokens, tokens, Lane::FarRanks, Lane::LongRuns]
};

/// In a token, this says that the rank is in the lane of far ranks. A run's byte differs from the one
/// before, so only the first run could have the rank 0.
const FAR: u8 = 0;
const MAX_NEAR_RANK: u8 = 15;
/// In a token, this says that the run has 16 bytes, and as many more as the lane of long runs says.
const LONG: u8 = 15;
/// Fewer tokens stay in one lane, since three more trees would cost more than they gain.
const MIN_DEALT: usize = 6000;

/// Sixteen times a running mean of the latest ranks' weights. It picks the next token's lane.
#[derive(Clone, Copy, Default)]
struct Mean(usize);

impl Mean {
    /// Ten times the logarithm of each rank, rounded down first. A far rank counts as 8 or more.
    const WEIGHTS: [u8; 16] = [30, 0, 10, 10, 20, 20, 20, 20, 30, 30, 30, 30, 30, 30, 30, 30];

    #[inline(always)]
    fn after(self, token: u8) -> Self {
        Self(self.0 - self.0 / 16 + usize::from(Self::WEIGHTS[usize::from(token >> 4)]))
    }

    /// The mean stays below 512, so the remainder changes nothing but spares a bounds check.
    #[inline(always)]
    fn lane(self) -> usize {
        self.0 / 128 % TOKEN_LANES
    }
}

/// How many bytes each lane has.
#[derive(Clone, Copy)]
pub(crate) struct LaneLens {
    pub(super) all: [usize; LANES],
    /// Whether the tokens are dealt into four lanes. If not, they are all in the first.
    pub(super) is_dealt: bool,
}

impl LaneLens {
    pub(super) fn tokens(self) -> usize {
        self.all[..TOKEN_LANES].iter().sum()
    }

    pub(crate) fn total(self) -> usize {
        self.all.iter().sum()
    }

    /// The lane with this `number`, and where it lies when all are joined.
    pub(crate) fn lane(self, number: usize) -> Option<(Lane, Range<usize>)> {
        let lane = *NAMES.get(number)?;
        let start = self.all[..number].iter().sum();
        Some((lane, start..start + self.all[number]))
    }

    /// The numbers of the lanes whose lengths a header states.
    pub(super) fn stated(self) -> impl Iterator<Item = usize> {
        (0..if self.is_dealt { TOKEN_LANES } else { 1 }).chain([FAR_RANKS, LONG_RUNS])
    }
}

/// The lanes of one section, as the encoder has them.
#[derive(Default)]
pub(super) struct Lanes {
    all: [Buffer; LANES],
    is_dealt: bool,
    /// The tokens in their order.
    tokens: Buffer,
}

impl Lanes {
    /// Begins on a section of `len` bytes.
    pub(super) fn writer(&mut self, len: usize) -> TokenWriter<'_> {
        self.all.iter_mut().for_each(Buffer::clear);
        self.tokens.clear();
        self.tokens.claim(len);
        TokenWriter { lanes: self, count: 0 }
    }

    pub(super) fn lens(&self) -> LaneLens {
        LaneLens { all: self.all.each_ref().map(|lane| lane.len()), is_dealt: self.is_dealt }
    }

    pub(super) fn all(&self) -> [(Lane, &[u8]); LANES] {
        array::from_fn(|number| (NAMES[number], &*self.all[number]))
    }

    fn deal(&mut self) {
        self.is_dealt = self.tokens.len() >= MIN_DEALT;
        if !self.is_dealt {
            return self.all[0].append(&self.tokens);
        }
        let mut mean = Mean::default();
        let mut rest = &self.tokens[..];
        while !rest.is_empty() {
            let lane = mean.lane();
            let last = rest.iter().position(|&token| {
                mean = mean.after(token);
                mean.lane() != lane
            });
            let (own, later) = rest.split_at(last.map_or(rest.len(), |last| last + 1));
            self.all[lane].append(own);
            rest = later;
        }
    }
}

/// Spells the runs of one section.
pub(super) struct TokenWriter<'a> {
    lanes: &'a mut Lanes,
    count: usize,
}

impl TokenWriter<'_> {
    /// Adds a run of `len` bytes, which is at least 1.
    #[inline(always)]
    pub(super) fn push(&mut self, rank: u8, len: usize) {
        let near_rank = if rank <= MAX_NEAR_RANK { rank } else { FAR };
        if near_rank == FAR {
            self.lanes.all[FAR_RANKS].extend([rank]);
        }
        let short_len = (len - 1).min(LONG.into());
        if short_len == usize::from(LONG) {
            varint::write((len - 1 - short_len) as u64, &mut self.lanes.all[LONG_RUNS]);
        }
        self.lanes.tokens[self.count] = near_rank << 4 | short_len as u8;
        self.count += 1;
    }

    pub(super) fn finish(self) {
        self.lanes.tokens.truncate(self.count);
        self.lanes.deal();
    }
}

/// Gives `take` the rank and the length of each run. `joined` holds all the lanes.
#[inline(always)]
pub(super) fn for_each_token(
    lens: LaneLens,
    mut joined: &[u8],
    mut take: impl FnMut(u8, usize) -> Result<(), Damage>,
) -> Result<(), Damage> {
    let [first, second, third, fourth, mut far_ranks, mut long_runs] =
        lens.all.map(|len| joined.split_off(..len).expect("the lanes are all there"));
    let mut token_lanes = [first, second, third, fourth];
    let lane_of = |mean: Mean| if lens.is_dealt { mean.lane() } else { 0 };
    let too_short = |lane: Lane| Damage::LaneTooShort { lane: lane.name() };
    let mut mean = Mean::default();
    // The mean changes slowly, so several tokens in a row come from one lane. Staying in that lane
    // lets the CPU read on before it knows the mean.
    let mut lane = 0;
    let mut tokens = first;
    while let Some(&token) = tokens.split_off_first() {
        let rank = match token >> 4 {
            FAR => *far_ranks.split_off_first().ok_or_else(|| too_short(Lane::FarRanks))?,
            rank => rank,
        };
        let mut len = usize::from(token & LONG) + 1;
        if token & LONG == LONG {
            let more = varint::read(|| long_runs.split_off_first().copied().ok_or(()));
            let more = more.map_err(|()| too_short(Lane::LongRuns))??;
            len = len.saturating_add(more.try_into().unwrap_or(usize::MAX));
        }
        take(rank, len)?;
        mean = mean.after(token);
        if lane_of(mean) != lane {
            token_lanes[lane] = tokens;
            lane = lane_of(mean);
            tokens = token_lanes[lane];
        }
    }
    token_lanes[lane] = tokens;
    let mut rests = token_lanes.into_iter().chain([far_ranks, long_runs]).zip(NAMES);
    match rests.find(|(rest, _)| !rest.is_empty()) {
        Some((rest, lane)) => {
            Err(Damage::LaneLeftOver { lane: lane.name(), count: rest.len() as u64 })
        }
        None => Ok(()),
    }
}
