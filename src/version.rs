//! The versions of the file format, and how they differ. `docs/format.md` has the details.

/// What a stream's fifth byte names.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Version {
    /// What level 0 writes.
    #[default]
    One = 1,
    /// What the other levels write.
    Two = 2,
}

impl Version {
    pub(crate) fn from_byte(byte: u8) -> Option<Self> {
        [Self::One, Self::Two].into_iter().find(|&version| version as u8 == byte)
    }

    /// Whether a chunk's header holds its position, which is otherwise only in its checksum.
    pub(crate) fn states_position(self) -> bool {
        match self {
            Self::One => false,
            Self::Two => true,
        }
    }

    /// Whether there are short blocks, and tags that give any block's kind and size as one number.
    pub(crate) fn has_short_blocks(self) -> bool {
        match self {
            Self::One => false,
            Self::Two => true,
        }
    }

    /// Whether the checksum is a CRC-32, rather than made of XXH3 hashes.
    pub(crate) fn has_crc(self) -> bool {
        match self {
            Self::One => true,
            Self::Two => false,
        }
    }

    /// The most original bytes in a chunk.
    pub(crate) const fn max_chunk_len(self) -> usize {
        match self {
            Self::One => 1 << 20,
            Self::Two => 8 << 20,
        }
    }
}
