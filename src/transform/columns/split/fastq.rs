//! FASTQ. A record has four lines: a name, which is read as a log is, the bases, a separator and
//! the qualities.

use super::{Fields, for_each_mark, log};
use crate::{kernel::Simd, transform::columns::span::mix};

#[inline(always)]
pub(super) fn split(simd: impl Simd, text: &[u8], end: usize, fields: &mut Fields) {
    // The starts of the last four lines, the oldest first.
    let mut starts = [0; 4];
    let mut lines = 0;
    for_each_mark!(simd, text, end, |byte| byte == b'\n', |at| {
        let [name, bases, separator, qualities] = starts;
        lines += 1;
        if lines >= 4 && text[name] == b'@' && text[separator] == b'+' {
            log::split(simd, text, name..bases, fields);
            fields.push_named(bases, separator - 1, mix(1, 1));
            fields.push_named(qualities, at, mix(2, 2));
            lines = 0;
        }
        starts = [bases, separator, qualities, at + 1];
    });
}
