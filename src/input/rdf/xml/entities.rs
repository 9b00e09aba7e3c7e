//! The entities that an XML document declares before its root, and their expansion within limits.

use std::borrow::Cow;

use foldhash::HashMap;
use quick_xml::escape::{resolve_xml_entity, unescape_with};

use crate::base::text::excerpt;

const MAX_ENTITY_BYTES: u64 = 1 << 20;
/// Entities may add this much to a document, and ten times its size beyond that.
const FREE_EXPANSION_BYTES: u64 = 16 << 20;
/// How many declarations may lie between an entity and its text.
const MAX_INDIRECTION: usize = 64;

#[derive(Default)]
pub struct Entities {
    declared: HashMap<String, String>,
    /// Entities are expanded once all are declared, since one may refer to a later one.
    expanded: HashMap<String, String>,
    added: u64,
}

/// Why the start of a document could not be read.
pub enum Stop {
    /// The text ends in the middle of it.
    Incomplete,
    /// A position and a cause.
    Fault(usize, String),
}

fn allowance(position: u64) -> u64 {
    FREE_EXPANSION_BYTES + 10 * position
}

fn after<'t>(text: &'t str, end: &str) -> Result<&'t str, Stop> {
    text.split_once(end).map(|(_, rest)| rest).ok_or(Stop::Incomplete)
}

/// Passes blanks, comments and processing instructions.
fn skip_remarks(mut text: &str) -> Result<&str, Stop> {
    loop {
        text = text.trim_ascii_start();
        text = match (text.strip_prefix("<!--"), text.strip_prefix("<?")) {
            (Some(comment), _) => after(comment, "-->")?,
            (_, Some(instruction)) => after(instruction, "?>")?,
            _ => return Ok(text),
        };
    }
}

/// The text from the first of `ends` that is not in quotes.
fn skip_to<'t>(mut text: &'t str, ends: &[char]) -> Result<&'t str, Stop> {
    loop {
        text = &text[text.find(|c| c == '"' || c == '\'' || ends.contains(&c)).ok_or(Stop::Incomplete)?..];
        if text.starts_with(ends) {
            return Ok(text);
        }
        text = after(&text[1..], &text[..1])?;
    }
}

impl Entities {
    /// Reads the document type at the start of a text, if it has one, and returns where that ends. This is not left to
    /// quick-xml, which goes by the number of angle brackets, even of those in comments and in quotes.
    pub fn read(text: &str) -> Result<(Self, usize), Stop> {
        let (mut entities, start) = (Self::default(), skip_remarks(text)?);
        if !start.get(..9).is_some_and(|word| word.eq_ignore_ascii_case("<!DOCTYPE")) {
            return if start.len() < 9 { Err(Stop::Incomplete) } else { Ok((entities, 0)) };
        }
        let (mut rest, mut names) = (skip_to(start, &['[', '>'])?, Vec::new());
        if let Some(declarations) = rest.strip_prefix('[') {
            rest = skip_remarks(declarations)?;
            while !rest.starts_with(']') {
                let end = skip_to(rest, if rest.starts_with('%') { &[';'] } else { &['>'] })?;
                if let Some(declaration) = rest[..rest.len() - end.len()].strip_prefix("<!ENTITY") {
                    let at = text.len() - rest.len();
                    names.push((at, entities.declare(declaration).map_err(|cause| Stop::Fault(at, cause))?));
                }
                rest = skip_remarks(&end[1..])?;
            }
        }
        let end = text.len() - after(rest, ">")?.len();
        for (at, name) in names {
            entities.prepare(name, allowance(end as u64), 0).map_err(|cause| Stop::Fault(at, cause))?;
        }
        Ok((entities, end))
    }

    /// Returns the entity's name.
    fn declare<'t>(&mut self, declaration: &'t str) -> Result<&'t str, String> {
        let declaration = declaration.trim_start().trim_start_matches('%').trim_start();
        let (name, rest) = declaration.split_once(char::is_whitespace).unwrap_or((declaration, ""));
        let quoted = ['"', '\''].into_iter().find_map(|quote| rest.trim_start().strip_prefix(quote)?.split_once(quote));
        let (value, _) =
            quoted.ok_or_else(|| format!("the XML entity {name} has no value in the file, and is never fetched"))?;
        // The first declaration counts.
        self.declared.entry(name.to_owned()).or_insert_with(|| value.to_owned());
        Ok(name)
    }

    /// Replaces the references in a text. `position` is how much of the document has been read.
    pub fn expand<'t>(&mut self, text: &'t str, position: u64) -> Result<Cow<'t, str>, String> {
        self.expand_within(text, allowance(position), 0)
    }

    fn expand_within<'t>(&mut self, text: &'t str, allowance: u64, depth: usize) -> Result<Cow<'t, str>, String> {
        // The size is worked out before anything is built.
        let mut size = text.len() as u64;
        for name in text.split('&').skip(1).filter_map(|reference| reference.split(';').next()) {
            let length = self.prepare(name, allowance, depth)?;
            (size, self.added) = (size + length, self.added + length);
            if depth > 0 && size > MAX_ENTITY_BYTES {
                return Err(format!("the XML entity {name} is part of one beyond the limit of 1 MiB"));
            }
            if self.added > allowance {
                return Err("XML entities expand this file beyond the limit of 16 MiB plus ten times its size".into());
            }
        }
        let resolve = |name: &str| resolve_xml_entity(name).or_else(|| self.expanded.get(name).map(String::as_str));
        unescape_with(text, resolve).map_err(|error| format!("the XML is malformed: {error}"))
    }

    /// Expands a declared entity unless that has been done, and returns its length.
    fn prepare(&mut self, name: &str, allowance: u64, depth: usize) -> Result<u64, String> {
        if let Some(expanded) = self.expanded.get(name) {
            return Ok(expanded.len() as u64);
        }
        let Some(value) = self.declared.get(name).cloned() else { return Ok(0) };
        let fault = |cause| Err(format!("the XML entity {} {cause}", excerpt(name, 60)));
        if depth == MAX_INDIRECTION {
            return fault("is defined by itself, or through too many others");
        }
        if value.contains('<') {
            return fault("holds markup, which is not supported");
        }
        if value.len() as u64 > MAX_ENTITY_BYTES {
            return fault("is longer than the limit of 1 MiB");
        }
        let expanded = self.expand_within(&value, allowance, depth + 1)?.into_owned();
        let length = expanded.len() as u64;
        self.expanded.insert(name.to_owned(), expanded);
        Ok(length)
    }
}
