//! Counts lines, for the place of a fault. A line ends with LF, CR LF or CR.

use memchr::{memchr_iter, memchr2_iter};

pub fn count_lines(text: &[u8]) -> u64 {
    if memchr::memchr(b'\r', text).is_none() {
        return memchr_iter(b'\n', text).count() as u64;
    }
    memchr2_iter(b'\n', b'\r', text).filter(|&at| text[at] == b'\n' || text.get(at + 1) != Some(&b'\n')).count() as u64
}

/// Follows a text that comes in parts, which may divide a CR from its LF.
#[derive(Clone, Copy)]
pub struct LineCounter {
    pub line: u64,
    after_return: bool,
}

impl LineCounter {
    pub const START: Self = Self { line: 1, after_return: false };

    pub fn pass(&mut self, part: &[u8]) {
        if let (Some(&first), Some(&last)) = (part.first(), part.last()) {
            self.line += count_lines(part) - u64::from(self.after_return && first == b'\n');
            self.after_return = last == b'\r';
        }
    }
}
