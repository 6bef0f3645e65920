//! The codings of a column. Each says whether it applies and what it would cost, and the cheapest
//! writes its sections. The idea is that of BtrBlocks and Vortex.

mod dictionary;
mod distinct;
mod numbers;
mod shapes;
mod text;

use self::{dictionary::Dictionary, distinct::Distinct, numbers::Numbers, text::Text};
use super::{layout::Column, sample::Stats, span::Span};
use crate::{
    kernel::{Kernel, dispatch},
    transform::Sections,
};

/// A column, and all that is known of it.
struct Input<'a> {
    kernel: Kernel,
    text: &'a [u8],
    spans: &'a [Span],
    number: u8,
    stats: Stats,
    /// `None` if nearly all values are.
    distinct: Option<&'a Distinct>,
}

impl Input<'_> {
    /// From the bits of the sample to those of the column.
    fn scale(&self, bits: u64) -> u64 {
        bits * self.spans.len() as u64 / self.stats.rows.max(1) as u64
    }
}

trait Coding {
    /// About the bits that the column would take, or `None` if this coding does not apply.
    fn price(&mut self, input: &Input<'_>) -> Option<u64>;

    /// Appends the sections of the column that was priced last.
    fn write(&mut self, input: &Input<'_>, sections: &mut Sections) -> Column;
}

/// Codes one column after another, reusing its memory.
#[derive(Default)]
pub(super) struct Chooser {
    distinct: Distinct,
    dictionary: Dictionary,
    numbers: Numbers,
}

impl Chooser {
    /// Appends a column in its cheapest coding. Those of a chunk come in the order of their `number`.
    pub(super) fn code(
        &mut self,
        kernel: Kernel,
        text: &[u8],
        (number, spans, stats): (u8, &[Span], Stats),
        sections: &mut Sections,
    ) {
        let mut input = Input { kernel, text, spans, number, stats, distinct: None };
        // Numbers that never repeat in a sample are cheaper than any index, or than their digits.
        if 8 * stats.distinct >= 7 * stats.rows && self.numbers.price(&input).is_some() {
            return self.numbers.write(&input, sections).write(&mut sections.parameters);
        }
        input.distinct = dispatch!(kernel, |simd| self.distinct.find(simd, text, spans));
        // The first wins a tie, since later columns can count from numbers.
        let codings: [&mut dyn Coding; _] = [&mut self.numbers, &mut self.dictionary, &mut Text];
        let priced = codings.into_iter().filter_map(|coding| Some((coding.price(&input)?, coding)));
        let (_, cheapest) = priced.min_by_key(|(bits, _)| *bits).expect("text always applies");
        cheapest.write(&input, sections).write(&mut sections.parameters);
    }
}
