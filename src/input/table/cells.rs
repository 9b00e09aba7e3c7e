//! What the text of a cell stands for. Loading and the export share this, so that each undoes the other.

use std::borrow::Cow;

use crate::base::iri::{self, KEY_NAMESPACE};
use crate::base::text::nfc;
use crate::index::triples::vocabulary::WELL_KNOWN_PREFIXES;

/// A spreadsheet takes a cell that starts with one of these for a formula.
const FORMULA_STARTS: [char; 8] = ['=', '+', '-', '@', '＝', '＋', '－', '＠'];

/// The IRI that a cell spells out, if it is no key.
#[inline]
pub fn as_iri(cell: &str) -> Option<Cow<'_, str>> {
    let (start, rest) = cell.split_at(cell.bytes().position(|byte| byte == b':')?);
    if let Some(bracketed) = cell.strip_prefix('<') {
        return bracketed.strip_suffix('>').filter(|inner| iri::has_scheme(inner)).map(Cow::Borrowed);
    }
    let is_web = (start.eq_ignore_ascii_case("http") || start.eq_ignore_ascii_case("https")) && rest.starts_with("://");
    if is_web {
        return Some(Cow::Borrowed(cell));
    }
    if rest.len() == 1 || rest.contains(char::is_whitespace) {
        return None;
    }
    if start.eq_ignore_ascii_case("urn") {
        return Some(Cow::Borrowed(cell));
    }
    let (_, namespace) = WELL_KNOWN_PREFIXES.iter().find(|(prefix, _)| *prefix == start)?;
    Some(Cow::Owned(format!("{namespace}{}", &rest[1..])))
}

/// The plainest cell that loads as this IRI.
pub fn for_iri(iri: &str) -> Cow<'_, str> {
    if let Some(key) = iri::key_after(KEY_NAMESPACE, iri)
        && key.trim() == key
        && nfc(&key) == key
        && as_iri(&key).is_none()
        && !is_remark(&key)
        && !key.contains(['\0', '\u{FEFF}'])
    {
        return key;
    }
    if as_iri(iri).is_some_and(|read| read == iri) { Cow::Borrowed(iri) } else { Cow::Owned(format!("<{iri}>")) }
}

/// Whether a cell starts a comment between the header and the data. Without the space it could be a hashtag.
pub fn is_remark(cell: &str) -> bool {
    cell.starts_with("# ") || cell.starts_with("% ")
}

fn needs_guard(text: &str) -> bool {
    text.trim_start_matches('\'').trim_start().starts_with(FORMULA_STARTS)
}

/// Puts an apostrophe before what a spreadsheet would take for a formula, and before what looks guarded already.
pub fn guard(text: &str) -> Cow<'_, str> {
    if needs_guard(text) { Cow::Owned(format!("'{text}")) } else { Cow::Borrowed(text) }
}

/// Undoes [`guard`].
#[inline]
pub fn unguard(cell: &str) -> &str {
    cell.strip_prefix('\'').filter(|rest| needs_guard(rest)).unwrap_or(cell)
}

/// Whether a cell is a number, with a decimal point or comma. `nan` and `inf` are words.
pub fn is_number(cell: &str) -> bool {
    cell.contains(|c: char| c.is_ascii_digit()) && cell.replacen(',', ".", 1).parse::<f64>().is_ok()
}
