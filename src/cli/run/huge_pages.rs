//! Deciding whether a job's buffers are best put on huge pages.

use std::ops::Range;

use super::resources;
use crate::cli::{args::Sources, files};

/// The lengths of a file that gain. For a smaller one, the system takes longer to clear a huge page than
/// it saves in page faults. A larger one reuses its buffers, so that faults take little of its time.
const ORIGINAL_LENS: Range<u64> = 16 << 10..64 << 20;
const COMPRESSED_LENS: Range<u64> = 8 << 10..32 << 20;
/// The same where the buffers are large or come and go, so that a long run would hold far more memory.
const LENS_WITH_LARGE_BUFFERS: Range<u64> = 16 << 10..8 << 20;

/// What a job does with its inputs.
#[derive(Clone, Copy, PartialEq)]
pub enum Work {
    Decoding,
    Encoding,
    /// With a window, a base or block sorting.
    EncodingWithLargeBuffers,
}

/// Puts the heap on huge pages, if the job has a single input and gains by that. It must come before
/// any thread starts.
pub fn use_if_worthwhile(sources: &Sources, work: Work) {
    let lens = match work {
        Work::Decoding => COMPRESSED_LENS,
        Work::Encoding => ORIGINAL_LENS,
        Work::EncodingWithLargeBuffers => LENS_WITH_LARGE_BUFFERS,
    };
    let gains = match &sources.files[..] {
        _ if sources.are_several() => false,
        [path]
            if let Ok(found) = path.metadata()
                && found.is_file() =>
        {
            lens.contains(&found.len())
        }
        // The length of a pipe is unknown, and a short one loses far less than a longer one gains.
        _ => work != Work::EncodingWithLargeBuffers,
    };
    if gains && resources::memory().allow_huge_pages() {
        files::expect_short_run();
    }
}
