//! The versions of the file format.

/// What a stream's fifth byte names. `docs/format.md` says how they differ.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Version {
    /// What level 0 writes.
    #[default]
    One = 1,
    /// What the other levels write. It adds large chunks and short blocks.
    Two = 2,
}
