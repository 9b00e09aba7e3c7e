//! The lines of the plain graph formats, which are older than UTF-8 and declare no encoding.

use std::borrow::Cow;
use std::io::{BufRead, BufReader, Read};

use encoding_rs::WINDOWS_1252;

use crate::base::error::Result;
use crate::input::document::Document;
use crate::input::limits::MAX_ROW_BYTES;

/// Bytes as UTF-8 if they are that, and otherwise as Windows-1252, which includes Latin-1.
pub fn decode(bytes: &[u8]) -> Cow<'_, str> {
    str::from_utf8(bytes).map_or_else(|_| WINDOWS_1252.decode_without_bom_handling(bytes).0, Cow::Borrowed)
}

/// The lines at the start of a text that are neither blank nor start with one of `comments`, trimmed.
pub fn first_lines<'a>(head: &'a str, comments: &'a [char]) -> impl Iterator<Item = &'a str> {
    head.split(['\n', '\r']).map(str::trim).filter(move |line| !line.is_empty() && !line.starts_with(comments))
}

/// Visits each line that is not blank, trimmed and with its number. A line ends with LF, CR LF or CR.
pub fn for_each(
    document: &Document,
    text: &mut dyn Read,
    visit: &mut dyn FnMut(u64, &str) -> Result<()>,
) -> Result<()> {
    let (mut text, mut bytes, mut number, mut after_return) = (BufReader::new(text), Vec::new(), 1, false);
    loop {
        let chunk = text.fill_buf().map_err(|error| document.unreadable(number, error))?;
        let (end, is_last) = (memchr::memchr2(b'\n', b'\r', chunk), chunk.is_empty());
        let (length, ending) = (end.unwrap_or(chunk.len()), end.map(|at| chunk[at]));
        bytes.extend_from_slice(&chunk[..length]);
        text.consume(length + usize::from(end.is_some()));
        if bytes.len() > MAX_ROW_BYTES {
            return Err(document.fault(Some(number), "this line is longer than the limit of 16 MiB").into());
        }
        if ending.is_none() && !is_last {
            continue;
        }
        // Some old programs end a file with Ctrl-Z.
        match decode(&bytes).trim_matches(|c: char| c.is_whitespace() || c == '\u{1A}') {
            "" => {}
            line => visit(number, line)?,
        }
        if is_last {
            return Ok(());
        }
        number += u64::from(!(after_return && bytes.is_empty() && ending == Some(b'\n')));
        after_return = ending == Some(b'\r');
        bytes.clear();
    }
}

/// The names of the characters U+00A0 to U+00FF, as GML and HTML have them.
const LATIN_1: &str = "nbsp iexcl cent pound curren yen brvbar sect uml copy ordf laquo not shy reg macr deg plusmn \
    sup2 sup3 acute micro para middot cedil sup1 ordm raquo frac14 frac12 frac34 iquest Agrave Aacute Acirc Atilde Auml \
    Aring AElig Ccedil Egrave Eacute Ecirc Euml Igrave Iacute Icirc Iuml ETH Ntilde Ograve Oacute Ocirc Otilde Ouml times \
    Oslash Ugrave Uacute Ucirc Uuml Yacute THORN szlig agrave aacute acirc atilde auml aring aelig ccedil egrave eacute \
    ecirc euml igrave iacute icirc iuml eth ntilde ograve oacute ocirc otilde ouml divide oslash ugrave uacute ucirc uuml \
    yacute thorn yuml";
const MAX_REFERENCE_BYTES: usize = 12;

fn referenced(name: &str) -> Option<char> {
    let code = match name.strip_prefix('#') {
        Some(number) => match number.strip_prefix(['x', 'X']) {
            Some(hexadecimal) => u32::from_str_radix(hexadecimal, 16).ok()?,
            None => number.parse().ok()?,
        },
        None => match quick_xml::escape::resolve_xml_entity(name) {
            Some(text) => return text.chars().next(),
            None => 0xA0 + LATIN_1.split(' ').position(|known| known == name)? as u32,
        },
    };
    char::from_u32(code)
}

/// Replaces references such as `&#34;` and `&ouml;`. Any other `&` stands for itself.
pub fn unescape(text: &str) -> String {
    let mut parts = text.split('&');
    let mut plain = parts.next().unwrap_or_default().to_owned();
    for part in parts {
        let reference = part.split_once(';').filter(|(name, _)| name.len() < MAX_REFERENCE_BYTES);
        let (first, rest) = reference.and_then(|(name, rest)| Some((referenced(name)?, rest))).unwrap_or(('&', part));
        plain.push(first);
        plain.push_str(rest);
    }
    plain
}
