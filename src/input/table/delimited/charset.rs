//! Tells UTF-8 from Windows-1252, which is what Excel writes and which has no mark.
//!
//! The two agree on ASCII, so the first stretch of a file that has any other byte decides. If a file in
//! Windows-1252 goes on in UTF-8, as joined files may, the rest of it has to be UTF-8.

use std::borrow::Cow;

use encoding_rs::WINDOWS_1252;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Charset {
    Undecided,
    Utf8,
    Windows1252,
}

impl Charset {
    /// Takes the next stretch of the file into account.
    ///
    /// Text is Windows-1252 only if next to none of it is UTF-8 by chance, and its odd bytes mostly stand among ASCII
    /// letters. Cyrillic or Chinese in a code page has long runs of them. It stays UTF-8, and is refused as that.
    pub fn after(self, text: &[u8]) -> Self {
        if self == Self::Utf8 || text.is_ascii() {
            return self;
        }
        let (mut valid, mut invalid) = (0, 0);
        for chunk in text.utf8_chunks() {
            valid += chunk.valid().chars().filter(|c| !c.is_ascii()).count();
            invalid += chunk.invalid().len();
        }
        if self == Self::Windows1252 {
            return if valid > invalid { Self::Utf8 } else { self };
        }
        let runs = || text.split(u8::is_ascii).map(<[u8]>::len);
        let is_western = || 2 * runs().filter(|&run| run > 3).sum::<usize>() < runs().sum();
        if invalid > 20 * valid && is_western() { Self::Windows1252 } else { Self::Utf8 }
    }

    /// The text, or nothing if it should be UTF-8 and is not.
    #[inline]
    pub fn decode(self, bytes: &[u8]) -> Option<Cow<'_, str>> {
        match self {
            Self::Windows1252 => Some(WINDOWS_1252.decode_without_bom_handling(bytes).0),
            _ => str::from_utf8(bytes).ok().map(Cow::Borrowed),
        }
    }
}
