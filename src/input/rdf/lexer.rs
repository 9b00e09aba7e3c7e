//! The tokens of Turtle and of the syntaxes related to it. An error is a cause, and its place is where the lexer stands.

use std::borrow::Cow;

use memchr::{memchr, memchr2, memchr3};
use oxrdf::vocab::xsd;

use crate::base::text::excerpt;
use crate::input::document::too_deep;
use crate::input::limits::MAX_NESTING;

pub const MARK: &str = "\u{FEFF}";

pub struct Lexer<'t> {
    text: &'t str,
    pub at: usize,
    pub strict: bool,
    depth: usize,
}

/// The letters of Turtle's names, and of XML's.
pub fn is_letter(c: char) -> bool {
    c.is_ascii_alphabetic()
        || matches!(u32::from(c),
            0xC0..=0xD6 | 0xD8..=0xF6 | 0xF8..=0x2FF | 0x370..=0x37D | 0x37F..=0x1FFF | 0x200C..=0x200D
            | 0x2070..=0x218F | 0x2C00..=0x2FEF | 0x3001..=0xD7FF | 0xF900..=0xFDCF | 0xFDF0..=0xFFFD
            | 0x10000..=0xEFFFF)
}

#[inline]
pub fn is_in_name(c: char) -> bool {
    if c.is_ascii() {
        return c.is_ascii_alphanumeric() || c == '_' || c == '-';
    }
    is_letter(c) || matches!(u32::from(c), 0xB7 | 0x300..=0x36F | 0x203F..=0x2040)
}

fn starts_label(c: char) -> bool {
    c.is_ascii_digit() || c == '_' || is_letter(c)
}

/// The length of the name at the start of `text`, which may have dots in it but not at its end. A byte-order mark
/// counts as a letter, but after a dot it starts a file that was joined to this one.
#[inline]
fn name_length(text: &str) -> usize {
    let is_beyond = |&(at, c): &(usize, char)| if c == '.' { text[at + 1..].starts_with(MARK) } else { !is_in_name(c) };
    let end = text.char_indices().find(is_beyond).map_or(text.len(), |(at, _)| at);
    text[..end].trim_end_matches('.').len()
}

impl<'t> Lexer<'t> {
    pub fn new(text: &'t str, strict: bool) -> Self {
        Self { text, at: 0, strict, depth: 0 }
    }

    #[inline]
    fn rest(&self) -> &'t str {
        &self.text[self.at..]
    }

    #[inline]
    fn take(&mut self, length: usize) -> &'t str {
        self.at += length;
        &self.text[self.at - length..self.at]
    }

    /// Passes blanks and comments, and returns the first byte of the next token.
    #[inline]
    pub fn peek(&mut self) -> Option<u8> {
        let bytes = self.text.as_bytes();
        loop {
            match *bytes.get(self.at)? {
                b' ' | b'\t' | b'\n' | b'\r' => self.at += 1,
                b'#' => self.at += memchr2(b'\n', b'\r', &bytes[self.at..]).unwrap_or(bytes.len() - self.at),
                byte => return Some(byte),
            }
        }
    }

    #[inline]
    pub fn sees(&mut self, token: &str) -> bool {
        self.peek().is_some() && self.text.as_bytes()[self.at..].starts_with(token.as_bytes())
    }

    #[inline]
    pub fn eat(&mut self, token: &str) -> bool {
        let seen = self.sees(token);
        self.at += if seen { token.len() } else { 0 };
        seen
    }

    pub fn expect(&mut self, token: &str) -> Result<(), String> {
        if self.eat(token) { Ok(()) } else { Err(self.unexpected(&format!("\"{token}\""))) }
    }

    #[cold]
    pub fn unexpected(&mut self, wanted: &str) -> String {
        self.peek();
        match self.rest().split_ascii_whitespace().next() {
            Some(found) => format!("expected {wanted}, but found {}", excerpt(found, 60)),
            None => format!("expected {wanted}, but the statement ends; is it truncated?"),
        }
    }

    /// Takes a word that is neither a prefix nor the start of one.
    #[inline]
    pub fn eat_word(&mut self, word: &str, any_case: bool) -> bool {
        self.peek();
        let Some((start, after)) = self.rest().split_at_checked(word.len()) else { return false };
        let seen = if any_case { start.eq_ignore_ascii_case(word) } else { start == word }
            && name_length(after) == 0
            && !after.starts_with(':');
        self.at += if seen { word.len() } else { 0 };
        seen
    }

    /// Counts a bracket that has opened, so that no input can overflow the stack.
    pub fn enter(&mut self) -> Result<(), String> {
        self.depth += 1;
        if self.depth > MAX_NESTING { Err(too_deep()) } else { Ok(()) }
    }

    pub fn leave(&mut self, closing: &str) -> Result<(), String> {
        self.depth -= 1;
        self.expect(closing)
    }

    /// What stands between angle brackets. The block that takes it checks its characters.
    #[inline]
    pub fn iri(&mut self) -> Result<Cow<'t, str>, String> {
        if self.sees("<<") || !self.eat("<") {
            return Err(self.unexpected("an IRI"));
        }
        let rest = self.rest().as_bytes();
        let end = memchr3(b'>', b'\n', b'\r', rest).filter(|&end| rest[end] == b'>');
        let iri = self.unescape(end.ok_or("an IRI is not closed by > on its line")?, false)?;
        self.at += 1;
        Ok(iri)
    }

    pub fn blank_label(&mut self) -> Result<&'t str, String> {
        self.expect("_:")?;
        if !self.rest().starts_with(starts_label) {
            return Err("the label of a blank node must start with a letter, a digit or _".into());
        }
        Ok(self.take(name_length(self.rest())))
    }

    /// Takes a prefix and its colon, if they come next.
    #[inline]
    pub fn prefix(&mut self) -> Option<&'t str> {
        self.peek();
        let rest = self.rest();
        let length = if rest.starts_with(is_letter) { name_length(rest) } else { 0 };
        rest[length..].starts_with(':').then(|| &self.take(length + 1)[..length])
    }

    /// Appends what follows a prefix to `iri`.
    #[inline]
    pub fn local_name(&mut self, iri: &mut String) -> Result<(), String> {
        let rest = self.rest();
        if !rest.starts_with(|c| starts_label(c) || matches!(c, ':' | '%' | '\\')) {
            return Ok(());
        }
        // `end` stays behind the dots at the end, which are not part of the name.
        let (mut chars, mut end, mut has_escapes) = (rest.chars(), 0, false);
        while let Some(c) = chars.next() {
            match c {
                '.' if !chars.as_str().starts_with(MARK) => continue,
                '%' if (0..2).all(|_| chars.next().is_some_and(|c| c.is_ascii_hexdigit())) => {}
                '%' => return Err("a % in a prefixed name must be followed by two hex digits".into()),
                '\\' if chars.next().is_some_and(|c| "_~.-!$&'()*+,;=/?#@%".contains(c)) => has_escapes = true,
                '\\' => return Err("a \\ in a prefixed name must be followed by punctuation".into()),
                _ if c == ':' || is_in_name(c) => {}
                _ => break,
            }
            end = rest.len() - chars.as_str().len();
        }
        let name = self.take(end);
        if has_escapes {
            iri.extend(name.split('\\'))
        } else {
            iri.push_str(name)
        }
        Ok(())
    }

    /// The string that starts here. `may_be_long` says whether three quotes can open one.
    #[inline]
    pub fn string(&mut self, may_be_long: bool) -> Result<Cow<'t, str>, String> {
        let Some(quote @ (b'"' | b'\'')) = self.peek() else { return Err(self.unexpected("a string")) };
        let (rest, three) = (self.rest().as_bytes(), [quote; 3]);
        let quotes = if may_be_long && rest.starts_with(&three) { 3 } else { 1 };
        let mut end = quotes;
        loop {
            end += rest.get(end..).and_then(|rest| memchr2(quote, b'\\', rest)).ok_or("a string is not closed")?;
            if rest[end..].starts_with(&three[..quotes]) {
                break;
            }
            end += if rest[end] == quote { 1 } else { 2 };
        }
        if quotes == 1 && memchr2(b'\n', b'\r', &rest[..end]).is_some() {
            return Err("a string is not closed on its line".into());
        }
        self.at += quotes;
        let value = self.unescape(end - quotes, true)?;
        self.at += quotes;
        Ok(value)
    }

    /// Takes `length` bytes, and replaces their escapes.
    #[inline]
    fn unescape(&mut self, length: usize, is_string: bool) -> Result<Cow<'t, str>, String> {
        let mut rest = &self.rest()[..length];
        if memchr(b'\\', rest.as_bytes()).is_none() {
            return Ok(self.take(length).into());
        }
        let (end, mut value) = (self.at + length, String::with_capacity(length));
        while let Some(at) = memchr(b'\\', rest.as_bytes()) {
            value.push_str(&rest[..at]);
            rest = &rest[at..];
            self.at = end - rest.len();
            let invalid = || format!("invalid escape {}", excerpt(rest, 12).trim_end());
            let (c, length) = escape(rest, is_string, self.strict).ok_or_else(invalid)?;
            value.push(c);
            rest = &rest[length..];
        }
        self.at = end;
        Ok((value + rest).into())
    }

    /// The language tag after a string, with its direction if it has one.
    #[inline]
    pub fn language(&mut self) -> Result<Option<&'t str>, String> {
        if !self.eat("@") {
            return Ok(None);
        }
        let in_tag = |byte: &u8| byte.is_ascii_alphanumeric() || matches!(byte, b'-' | b'_');
        let tag = self.take(self.rest().bytes().take_while(in_tag).count());
        if tag.is_empty() { Err("a language tag must follow the @".into()) } else { Ok(Some(tag)) }
    }

    /// A number as it is written, and its datatype.
    pub fn number(&mut self) -> Option<(&'t str, &'static str)> {
        let bytes = self.rest().as_bytes();
        let signed = |at: usize| at + usize::from(matches!(bytes.get(at), Some(b'+' | b'-')));
        let digits = |at: usize| bytes[at..].iter().take_while(|byte| byte.is_ascii_digit()).count();
        let exponent_end = |at: usize| {
            let start = matches!(bytes.get(at), Some(b'e' | b'E')).then(|| signed(at + 1))?;
            (digits(start) > 0).then(|| start + digits(start))
        };
        let whole = digits(signed(0));
        let (mut end, mut datatype) = (signed(0) + whole, xsd::INTEGER);
        if bytes.get(end) == Some(&b'.') && (digits(end + 1) > 0 || whole > 0 && exponent_end(end + 1).is_some()) {
            (end, datatype) = (end + 1 + digits(end + 1), xsd::DECIMAL);
        } else if whole == 0 {
            return None;
        }
        if let Some(after) = exponent_end(end) {
            (end, datatype) = (after, xsd::DOUBLE);
        }
        Some((self.take(end), datatype.as_str()))
    }
}

/// The character that the escape at the start of `text` stands for, and the escape's length.
fn escape(text: &str, is_string: bool, strict: bool) -> Option<(char, usize)> {
    let code =
        |from: usize, to: usize| text.get(from..to)?.chars().try_fold(0, |code, c| Some(code << 4 | c.to_digit(16)?));
    match *text.as_bytes().get(1)? {
        b'U' => Some((char::from_u32(code(2, 10)?)?, 10)),
        b'u' => match code(2, 6)? {
            // Java and JavaScript write a character beyond U+FFFF as two halves.
            high @ 0xD800..0xDC00 if !strict && text.get(6..8) == Some("\\u") => {
                Some((char::decode_utf16([high as u16, code(8, 12)? as u16]).next()?.ok()?, 12))
            }
            whole => Some((char::from_u32(whole)?, 6)),
        },
        letter if is_string => Some((char::from(b"\t\x08\n\r\x0C\"'\\"[memchr(letter, b"tbnrf\"'\\")?]), 2)),
        _ => None,
    }
}
