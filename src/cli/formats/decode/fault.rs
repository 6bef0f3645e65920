//! What can go wrong, and the words for it.

use std::io::{self, ErrorKind};

use super::Format;

/// The reason for a wrong checksum of the decoded bytes.
pub const WRONG_CHECKSUM: &str = "checksum mismatch";
/// The reason for a wrong checksum of a header.
pub const WRONG_HEADER_CHECKSUM: &str = "header checksum mismatch";
/// The reason for a wrong stated length.
pub const WRONG_LENGTH: &str = "length mismatch";
/// The reason for a header that breaks its format's rules.
pub const INVALID_HEADER: &str = "invalid header";
/// The reason for bytes that do not decompress.
pub const INVALID_DATA: &str = "invalid compressed data";
/// The reason where a decoder has one error for both.
pub const INVALID_DATA_OR_CHECKSUM: &str = "invalid compressed data or checksum mismatch";

/// An error that does not yet name its format.
pub enum Fault {
    /// The input could not be read.
    Input(io::Error),
    /// The input ends inside a member.
    Truncated,
    /// Something else follows the last member.
    Junk,
    /// The data is damaged, for this reason.
    Damaged(&'static str),
    /// The data may be intact, but it needs this.
    Needs(&'static str),
    /// The data's window does not fit in the memory.
    Window,
}

impl Fault {
    /// The error for the user.
    pub fn into_error(self, format: Format) -> io::Error {
        let name = format.name();
        let (kind, message) = match self {
            Self::Input(error) => return error,
            Self::Truncated => (ErrorKind::UnexpectedEof, format!("truncated {name} data")),
            Self::Junk => {
                (ErrorKind::InvalidData, format!("junk after the end of the {name} data"))
            }
            Self::Damaged(why) => (ErrorKind::InvalidData, format!("damaged {name} data: {why}")),
            Self::Needs(what) => (ErrorKind::Unsupported, format!("the {name} data needs {what}")),
            Self::Window => {
                (ErrorKind::OutOfMemory, format!("not enough memory for the {name} data's window"))
            }
        };
        io::Error::new(kind, message)
    }
}

/// Fails unless the data `is_intact`.
pub fn check(is_intact: bool, why: &'static str) -> Result<(), Fault> {
    if is_intact { Ok(()) } else { Err(Fault::Damaged(why)) }
}
