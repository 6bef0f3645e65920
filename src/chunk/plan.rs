//! Working a candidate out as far as its exact size, and later writing it.

use super::{
    candidates::Method,
    section::{SectionCoder, SectionPlan},
};
use crate::{
    block::{Ending, Stretch, Table},
    buffer::Buffer,
    kernel::Kernel,
    options::{Level, Options},
    transform::{self, AnyTransform, Columns, Planes, PlanesChoice, Sections, Workspace},
};

/// Matches slow decoding down, so they must save one part in this many.
const CHUNK_MATCHES_SAVING: usize = 512;
/// Columns slow it down more, so they must save something even where they are asked for.
const LEAST_COLUMNS_SAVING: usize = 1024;
/// The longest chunk that may use a shared table. Such a table codes bit by bit, which is slow, and
/// a longer chunk's own table takes under 1% of it.
const MAX_SHARED_LEN: usize = 32 << 10;

/// A chunk's body, ready to be written. It keeps its memory from one chunk to the next.
#[derive(Default)]
pub(super) struct Plan {
    pub transform: Option<AnyTransform>,
    /// What the transform has made of the chunk.
    pub sections: Sections,
    /// With columns: how each section was coded, and the list in the body that says so.
    pub listed: Vec<ListedSection>,
    list: Buffer,
    /// The sections that were written at once: those of columns, which are too many to keep as plans,
    /// or a sorted chunk's single one.
    pub written: Buffer,
    /// Otherwise, the plan of the chunk's single section.
    pub single: SectionPlan,
    pub has_sorting: bool,
}

/// A section of a chunk with columns, as it was written.
pub(super) struct ListedSection {
    pub coded_len: usize,
    pub has_matches: bool,
}

impl Plan {
    pub(super) fn body_len(&self) -> usize {
        self.list.len() + self.written.len() + self.single.size()
    }

    /// Makes it a plan for no bytes.
    pub(super) fn clear(&mut self) {
        self.transform = None;
        self.sections.clear();
        self.listed.clear();
        self.list.clear();
        self.written.clear();
        self.single.clear();
        self.has_sorting = false;
    }

    /// Replaces the list by that of the `listed` sections.
    pub(super) fn write_list(&mut self) {
        self.list.clear();
        self.list.append(&self.sections.parameters);
        for ((range, _), listed) in self.sections.all.iter().zip(&self.listed) {
            Sections::list(range.len(), listed.has_matches, &mut self.list);
        }
    }
}

/// Turns one candidate after another into a plan.
pub(super) struct CandidateCoder {
    pub kernel: Kernel,
    pub level: &'static Level,
    pub shared_table: Option<Table>,
    /// The latest plan.
    pub plan: Plan,
    pub tries_columns: bool,
    pub tries_all_splitters: bool,
    tries_planes: bool,
    /// Columns must save one part in this many.
    columns_saving: usize,
    pub section_coder: SectionCoder,
    pub workspace: Workspace,
}

impl CandidateCoder {
    pub(super) fn new(options: &Options) -> Self {
        let level = options.level_settings();
        let is_asked = options.columns == Columns::On;
        Self {
            kernel: options.kernel,
            level,
            shared_table: options.shared_table.clone(),
            plan: Plan::default(),
            tries_columns: options.tries_columns(),
            tries_all_splitters: options.tries_all_splitters(),
            tries_planes: options.planes == Planes::Auto,
            columns_saving: if is_asked { LEAST_COLUMNS_SAVING } else { level.columns_saving },
            section_coder: SectionCoder::new(options),
            workspace: Workspace::default(),
        }
    }

    /// The planes that suit `bytes`, if there are such and the options allow them.
    pub(super) fn choose_planes(&self, bytes: &[u8]) -> Option<PlanesChoice> {
        if self.tries_planes { transform::choose_planes(self.kernel, bytes) } else { None }
    }

    /// The bytes that a transform must save to be worth its time, in a chunk of this coded size.
    pub(super) fn charge(&self, transform: AnyTransform, size: usize) -> usize {
        match transform {
            AnyTransform::Planes(_) => size / self.level.planes_saving,
            AnyTransform::Columns(_) => size / self.columns_saving,
        }
    }

    /// Replaces the plan, and returns its cost: its size, and a charge for the time of each step.
    /// `None` if the format does not allow it, or once it is sure to take more than `limit` bytes.
    pub(super) fn plan_candidate(
        &mut self,
        original: &[u8],
        transform: Option<AnyTransform>,
        method: Method,
        limit: Option<usize>,
    ) -> Option<usize> {
        self.plan.clear();
        self.plan.transform = transform;
        let Plan { sections, listed, written, single, .. } = &mut self.plan;
        let mut bytes = original;
        if let Some(transform) = transform {
            transform.apply(self.kernel, original, sections, &mut self.workspace)?;
            bytes = &sections.bytes;
        }
        let shared_table = self.shared_table.as_ref().filter(|_| bytes.len() <= MAX_SHARED_LEN);
        let whole = Stretch { bytes, ending: Ending::Chunk, shared_table };
        let coder = &mut self.section_coder;
        match (transform, method) {
            (Some(AnyTransform::Columns(_)), Method::Lz77(parsers)) => {
                // These take a quarter of a chunk's time, too little to repay a second thread.
                for (range, content) in &sections.all {
                    let start = written.len();
                    let method = coder.append(&bytes[range.clone()], *content, parsers, written);
                    let has_matches = matches!(method, Method::Lz77(_));
                    listed.push(ListedSection { coded_len: written.len() - start, has_matches });
                }
                self.plan.write_list();
            }
            // No block reaches from one plane into the next.
            (Some(_), Method::Huffman) => {
                let ((last, _), others) = sections.all.split_last()?;
                let others = others.iter().map(|(plane, _)| Stretch {
                    bytes: &bytes[plane.clone()],
                    ending: Ending::Nothing,
                    shared_table: None,
                });
                let last = Stretch { bytes: &bytes[last.clone()], ..whole };
                coder.blocks.split_into_blocks(others.chain([last]), limit, &mut single.blocks)?;
            }
            _ => coder.plan_section(whole, method, limit, single)?,
        }
        let parameter = transform.and_then(|transform| transform.to_bytes().1);
        let size = self.plan.body_len() + usize::from(parameter.is_some());
        let for_transform = transform.map_or(0, |transform| self.charge(transform, size));
        let for_method = match method {
            Method::Huffman => 0,
            Method::Lz77(_) => size / CHUNK_MATCHES_SAVING,
        };
        Some(size + for_transform + for_method)
    }

    /// Fills `body` from the bytes that `plan` was made for.
    pub(super) fn write(&mut self, plan: &Plan, original: &[u8], body: &mut [u8]) {
        let (list, rest) = body.split_at_mut(plan.list.len());
        let (written, rest) = rest.split_at_mut(plan.written.len());
        list.copy_from_slice(&plan.list);
        written.copy_from_slice(&plan.written);
        let bytes = if plan.transform.is_some() { &plan.sections.bytes } else { original };
        self.section_coder.write(&plan.single, bytes, rest);
    }
}
