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
struct ColumnData<'a> {
    kernel: Kernel,
    text: &'a [u8],
    spans: &'a [Span],
    number: u8,
    stats: Stats,
    /// `None` if nearly all of its values are distinct.
    distinct: Option<&'a Distinct>,
}

impl ColumnData<'_> {
    /// Scales the bits of the sample up to the whole column.
    fn scale(&self, bits: u64) -> u64 {
        bits * self.spans.len() as u64 / self.stats.rows.max(1) as u64
    }
}

trait Coding {
    /// About the bits that the column would take, or `None` if this coding does not apply.
    fn price(&mut self, column: &ColumnData<'_>) -> Option<u64>;

    /// Appends the sections of the column that was priced last.
    fn write(&mut self, column: &ColumnData<'_>, sections: &mut Sections) -> Column;
}

/// Codes one column after another, reusing its memory.
#[derive(Default)]
pub(super) struct Chooser {
    distinct: Distinct,
    dictionary: Dictionary,
    numbers: Numbers,
}

impl Chooser {
    /// Appends a column in its cheapest coding. A chunk's columns must come in order.
    pub(super) fn code(
        &mut self,
        kernel: Kernel,
        text: &[u8],
        number: u8,
        spans: &[Span],
        stats: Stats,
        sections: &mut Sections,
    ) {
        let mut column = ColumnData { kernel, text, spans, number, stats, distinct: None };
        // If seven eighths of the sampled numbers are distinct, no dictionary can beat them, and
        // neither can their digits as text.
        if 8 * stats.distinct >= 7 * stats.rows && self.numbers.price(&column).is_some() {
            return self.numbers.write(&column, sections).write(&mut sections.parameters);
        }
        column.distinct = dispatch!(kernel, |simd| self.distinct.find(simd, text, spans));
        // Numbers come first and so win a tie, since later columns can be counted from them.
        let codings: [&mut dyn Coding; _] = [&mut self.numbers, &mut self.dictionary, &mut Text];
        let priced =
            codings.into_iter().filter_map(|coding| Some((coding.price(&column)?, coding)));
        let (_, cheapest) = priced.min_by_key(|(bits, _)| *bits).expect("text always applies");
        cheapest.write(&column, sections).write(&mut sections.parameters);
    }
}
