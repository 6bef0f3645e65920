//! One way to code a chunk, planned as far as its size before it is written.

use std::iter;

use super::unit::{UnitCoder, UnitPlan};
use crate::{
    block::{Place, Stretch, Table},
    buffer::Buffer,
    lz77::Parsers,
    options::{Level, Options},
    transform::{AnyTransform, Columns, Planes, Sections, Workspace},
};

/// Matches slow decoding down, so they must save one part in this many.
const MATCHES_SAVING: usize = 512;
/// Columns slow it down more, so they must save something even where they are asked for.
const LEAST_COLUMNS_SAVING: usize = 1024;
/// A shared table codes bit by bit, and a longer chunk's own table is under 1% of it.
const MAX_SHARED_LEN: usize = 32 << 10;

/// The steps between a chunk's bytes and its blocks.
#[derive(Clone, Copy, Default)]
pub(super) struct Steps {
    pub transform: Option<AnyTransform>,
    pub parsers: Option<&'static Parsers>,
}

/// Some steps and their outcome. It keeps its memory from one chunk to the next.
#[derive(Default)]
pub(super) struct Plan {
    pub steps: Steps,
    sections: Sections,
    /// Listed sections are too many to keep as plans, so they are written here, after their list.
    listed: [Buffer; 2],
    pub unit: UnitPlan,
}

impl Plan {
    pub(super) fn body_len(&self) -> usize {
        self.listed.iter().map(|bytes| bytes.len()).sum::<usize>() + self.unit.size()
    }

    pub(super) fn section_count(&self) -> usize {
        self.sections.all.len()
    }

    /// What the chunk's header says. A listed section says it for itself.
    pub(super) fn has_matches(&self) -> bool {
        self.steps.parsers.is_some()
            && !self.steps.transform.is_some_and(AnyTransform::lists_sections)
    }
}

/// Takes the steps of one plan after another.
pub(super) struct PlanMaker {
    pub level: &'static Level,
    pub shared_table: Option<Table>,
    pub coder: UnitCoder,
    /// The latest that it has made.
    pub plan: Plan,
    pub tries_columns: bool,
    /// Columns must save one part in this many.
    columns_saving: usize,
    planes: Planes,
    workspace: Workspace,
}

impl PlanMaker {
    pub(super) fn new(options: &Options) -> Self {
        let (level, is_asked) = (options.row(), options.columns == Columns::On);
        Self {
            level,
            shared_table: options.shared_table.clone(),
            coder: UnitCoder::new(options),
            plan: Plan::default(),
            tries_columns: options.tries_columns(),
            columns_saving: if is_asked { LEAST_COLUMNS_SAVING } else { level.columns_saving },
            planes: options.planes,
            workspace: Workspace::default(),
        }
    }

    /// As [`AnyTransform::propose_planes`], if the options allow them.
    pub(super) fn propose_planes(&self, bytes: &[u8]) -> Option<(AnyTransform, usize)> {
        let is_allowed = self.planes == Planes::Auto;
        is_allowed.then(|| AnyTransform::propose_planes(self.coder.kernel, bytes))?
    }

    /// What a transform's time is worth, where it gives this size.
    pub(super) fn charge(&self, transform: AnyTransform, size: usize) -> usize {
        size / transform.planes().map_or(self.columns_saving, |_| self.level.planes_saving)
    }

    /// Replaces its plan, and returns its cost: its size, and a charge for each step's time. `None` if
    /// the format does not allow it, or once it is sure to take more than `limit` bytes.
    pub(super) fn make(&mut self, original: &[u8], steps: Steps, limit: usize) -> Option<usize> {
        let Self { plan: Plan { sections, listed: [list, body], unit, .. }, coder, .. } = self;
        sections.clear();
        list.clear();
        body.clear();
        let (mut bytes, mut all) = (original, &[][..]);
        if let Some(transform) = steps.transform {
            transform.apply(coder.kernel, original, sections, &mut self.workspace)?;
            (bytes, all) = (&sections.bytes, &sections.all);
        }
        let shared_table = self.shared_table.as_ref().filter(|_| bytes.len() <= MAX_SHARED_LEN);
        match steps.parsers {
            Some(parsers) if steps.transform.is_some_and(AnyTransform::lists_sections) => {
                unit.clear();
                list.append(&sections.parameters);
                // These take a quarter of a chunk's time, too little to repay a second thread.
                for (range, content) in all {
                    let has_matches =
                        coder.append_section(&bytes[range.clone()], *content, parsers, body);
                    Sections::list(range.len(), has_matches, list);
                }
            }
            Some(parsers) => _ = coder.with_matches(bytes, (parsers, shared_table), limit, unit)?,
            None => {
                let (last, inner) =
                    all.split_last().map_or((0, all), |((last, _), inner)| (last.start, inner));
                let inner = inner.iter().map(|(range, _)| Stretch {
                    bytes: &bytes[range.clone()],
                    place: Place::Inner,
                    shared_table: None,
                });
                let last =
                    Stretch { bytes: &bytes[last..], place: Place::EndOfChunk, shared_table };
                coder.without_matches(inner.chain(iter::once(last)), limit, unit)?;
            }
        }
        let parameter = steps.transform.and_then(|transform| transform.to_bytes().1);
        let size = self.plan.body_len() + usize::from(parameter.is_some());
        let for_transform = steps.transform.map_or(0, |transform| self.charge(transform, size));
        self.plan.steps = steps;
        Some(size + for_transform + steps.parsers.map_or(0, |_| size / MATCHES_SAVING))
    }

    /// Fills `body` from the bytes that `plan` was made for.
    pub(super) fn write(&mut self, plan: &Plan, original: &[u8], mut body: &mut [u8]) {
        for bytes in &plan.listed {
            body.split_off_mut(..bytes.len())
                .expect("it has the plan's size")
                .copy_from_slice(bytes);
        }
        let bytes = if plan.steps.transform.is_some() { &plan.sections.bytes } else { original };
        self.coder.write(&plan.unit, bytes, body);
    }
}
