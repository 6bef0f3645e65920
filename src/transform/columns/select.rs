//! Which of a splitter's columns are taken out of the text, and which are better joined.

use std::cmp::Reverse;

use super::{
    END_OF_ENTRY,
    layout::MAX_COLUMNS,
    sample::{Census, PerRow, Stats, Tally, sample_rows},
    span::{LONGEST, Span, mix},
    split::{Fields, MIN_ROWS, Syntax},
};

/// One index for two columns must save this many hundredths of their indices.
const JOIN_SAVING: u64 = 8;
/// Numbers must save more, since they then lose their other codings.
const NUMBER_JOIN_SAVING: u64 = 25;
/// A sample cannot show that values recur if there are thousands of them. So in columns of this
/// many rows, the distinct values are counted. This and the shares below were chosen by trial.
const MIN_COUNTED: usize = 2048;
/// The most rows that are counted. More would take time, and crowd the bits of a [`Census`].
const MOST_COUNTED: usize = 16 << 10;
/// The rows that are counted between two looks at whether to go on.
const COUNTED_AT_ONCE: usize = 128;
/// The bytes before a field of a log that may tell its value.
const CONTEXT: usize = 16;
/// Two columns that are joined may have fewer than this many constant ones between them.
const JOIN_REACH: usize = 8;

/// Where the fields of one of the splitter's columns go.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Placement {
    /// They stay in the skeleton.
    Skeleton,
    /// They make the column of this number.
    Column(u8),
    /// Each is the end of the value that the field before it began.
    Joined,
}

/// The placement of each column, and the ones that are taken, in the order of their first fields.
#[derive(Default)]
pub(super) struct Selection {
    pub placements: Vec<Placement>,
    pub taken: Vec<(usize, Stats)>,
}

impl Selection {
    /// Places the columns of `fields`, and joins some of them.
    pub(super) fn select(&mut self, fields: &mut Fields, text: &[u8], syntax: Syntax) {
        let Self { placements, taken } = self;
        let columns = (0..fields.column_count()).filter(|&it| fields.column(it).len() >= MIN_ROWS);
        taken.clear();
        // A column that is rare, or all but constant, stays in the skeleton.
        taken.extend(columns.map(|it| (it, fields.stats(it))).filter(|(_, it)| it.distinct > 1));
        taken.sort_unstable_by_key(|&(column, _)| (Reverse(fields.column(column).len()), column));
        // One number is kept for bytes that look like a marker.
        taken.truncate(MAX_COLUMNS - 1);
        taken.sort_unstable_by_key(|&(column, _)| fields.column(column)[0].start());
        placements.clear();
        placements.resize(fields.column_count(), Placement::Skeleton);
        // Each column that is taken counts as joined until the loop below says otherwise.
        for &(column, _) in taken.iter() {
            placements[column] = Placement::Joined;
        }

        let mut count = 0;
        let mut last = None;
        for index in 0..taken.len() {
            let (column, stats) = taken[index];
            let earlier =
                std::iter::successors(fields.before(column), |&other| fields.before(other));
            let before =
                earlier.take(JOIN_REACH).find(|&other| placements[other] != Placement::Skeleton);
            let is_next = count > 0 && before.is_some() && before == last;
            last = Some(column);
            if is_next
                && let (first, of_first) = taken[count - 1]
                && are_better_joined(
                    fields.column(first),
                    fields.column(column),
                    [of_first, stats],
                    text,
                )
            {
                fields.join(first, column);
                taken[count - 1].1 =
                    Stats { is_numeric: false, ..Stats::of(text, fields.column(first)) };
            } else if syntax.is_free_form() && follows_its_context(fields, placements, column, text)
            {
                placements[column] = Placement::Skeleton;
                last = None;
            } else {
                placements[column] = Placement::Column(count as u8);
                taken[count] = (column, stats);
                count += 1;
            }
        }
        taken.truncate(count);
    }
}

/// Whether one field tells so much of the next that they should be one value: the next is mostly a
/// copy, or one index can stand for both, as for a town and its county.
fn are_better_joined(first: &[Span], second: &[Span], stats: [Stats; 2], text: &[u8]) -> bool {
    let fits = |(a, b): (&Span, &Span)| {
        b.end() - a.start() <= LONGEST && !text[a.end()..b.start()].contains(&END_OF_ENTRY)
    };
    (sample_favours_joining(first, second, stats, text)
        || count_favours_joining(first, second, stats, text))
        && first.iter().zip(second).all(fits)
}

fn sample_favours_joining(first: &[Span], second: &[Span], stats: [Stats; 2], text: &[u8]) -> bool {
    // Numbers gain more from deltas and partners, unless a third of their changes are to old
    // values.
    let is_index = |it: &Stats| !it.is_numeric || 3 * it.distinct < 2 * it.changes;
    if first.len() < 4 * MIN_ROWS || !stats.iter().all(is_index) {
        return false;
    }
    let keys = |spans: &[Span]| {
        PerRow::from_iter(sample_rows(spans.len()).map(|row| spans[row].key(text)))
    };
    let (firsts, seconds) = (keys(first), keys(second));
    let pairs = || firsts.iter().zip(&seconds);
    // Over half of the rows agree, and not just because they have few values.
    let is_copy = 2 * pairs().filter(|(a, b)| a == b).count() > firsts.len()
        && 4 * stats[0].distinct > firsts.len();
    let shares_index = || {
        let both = Tally::of(pairs().map(|(&a, &b)| mix(a, b)));
        let apart = || [&firsts, &seconds].map(|keys| Tally::of(keys.iter().copied()).bits());
        let saving =
            if stats.iter().any(|it| it.is_numeric) { NUMBER_JOIN_SAVING } else { JOIN_SAVING };
        // With more pairs that occur only once, the sample says too little.
        3 * both.single <= both.rows
            && 100 * both.bits() < (100 - saving) * apart().iter().sum::<u64>()
    };
    is_copy || shares_index()
}

/// Whether one column has thousands of values that recur, and each tells the other's value, as an
/// airport's code does its id.
fn count_favours_joining(first: &[Span], second: &[Span], stats: [Stats; 2], text: &[u8]) -> bool {
    // The sample has seen enough of columns with few values. And joining saves no more than the
    // cheaper column takes, which is little if it has far fewer values than the other.
    let has_many = |it: &Stats| 4 * it.distinct > it.changes && 8 * it.distinct > it.rows;
    let [own, other] = stats.map(|it| it.distinct);
    let are_uneven = own.max(other) > 4 * own.min(other);
    if first.len() < MIN_COUNTED || !stats.iter().any(has_many) || are_uneven {
        return false;
    }
    let rows = first.len().min(MOST_COUNTED);
    let [mut firsts, mut seconds, mut pairs] = [Census::EMPTY; 3];
    let mut counted = 0;
    while counted < rows {
        let batch = counted..rows.min(counted + COUNTED_AT_ONCE);
        counted = batch.end;
        for (a, b) in first[batch.clone()].iter().zip(&second[batch]) {
            let (a, b) = (a.key(text), b.key(text));
            firsts.add(a);
            seconds.add(b);
            pairs.add(mix(a, b));
        }
        let finer = if firsts.distinct >= seconds.distinct { &firsts } else { &seconds };
        let recurred = finer.changes - finer.distinct;
        // With `n` values, about `changes² / 2n` of the first changes are to an old one. So fewer
        // than this mean that there are more values than rows.
        let are_too_many = recurred + 2 < finer.changes * finer.changes / (2 * rows);
        // Over half of the values that recurred had a new neighbour.
        let tells_too_little = pairs.distinct > finer.distinct + recurred / 2 + 2;
        if are_too_many || tells_too_little {
            return false;
        }
        // Once most changes are to old values, the other rows are taken to add no new ones.
        if counted >= MIN_COUNTED && recurred > finer.distinct {
            break;
        }
    }
    for census in [&mut firsts, &mut seconds, &mut pairs] {
        census.changes = census.changes * rows / counted;
    }
    let bits_alone = |census: &Census, spans: &[Span], stats: Stats| {
        let as_index = census.bits(stats.text_bits);
        if stats.is_numeric { as_index.min(delta_bits(&spans[..rows], text)) } else { as_index }
    };
    let apart = bits_alone(&firsts, first, stats[0]) + bits_alone(&seconds, second, stats[1]);
    let joined = pairs.bits(stats[0].text_bits + stats[1].text_bits);
    100 * joined < (100 - JOIN_SAVING) * apart
}

/// About the bits that a column takes if each row's digits are counted from those of the row before.
fn delta_bits(spans: &[Span], text: &[u8]) -> u64 {
    let number = |row: usize| {
        let digits = spans[row].of(text).iter().filter(|byte| byte.is_ascii_digit());
        digits.fold(0u64, |sum, digit| sum.wrapping_mul(10).wrapping_add((digit - b'0').into()))
    };
    let delta = |row: usize| mix(0, number(row).wrapping_sub(number(row - 1)));
    let deltas = Tally::of(sample_rows(spans.len()).map(delta));
    deltas.bits() * spans.len() as u64 / deltas.rows
}

/// Whether the text before a field tells its value, as a package's name does its version. LZ77 then
/// gets it for nothing.
fn follows_its_context(
    fields: &Fields,
    placements: &[Placement],
    column: usize,
    text: &[u8],
) -> bool {
    let spans = fields.column(column);
    let sample = || sample_rows(spans.len()).map(|row| spans[row]);
    let context = |span: Span| span.before(CONTEXT).key(text);
    let contexts = Tally::of(sample().map(context));
    // It takes several contexts, each seen twice on average, to tell.
    if 2 * contexts.distinct > contexts.rows || contexts.distinct < 3 {
        return false;
    }
    let both = Tally::of(sample().map(|span| mix(context(span), span.key(text))));
    let is_in_skeleton = |span: Span| {
        let (all, start) = (fields.in_order(), span.before(CONTEXT).start());
        let earlier = all[..all.partition_point(|field| field.span.start() < span.start())].iter();
        earlier
            .rev()
            .take_while(|field| field.span.end() > start)
            .all(|field| placements[usize::from(field.column)] == Placement::Skeleton)
    };
    // Nearly every context has only one value, and in most of eight rows it is not itself cut up by
    // other columns.
    8 * both.distinct <= 9 * contexts.distinct
        && sample().step_by(8).take(8).filter(|&span| !is_in_skeleton(span)).count() <= 2
}
