//! Checks XML, and rewrites it in the plain form that the RDF/XML parser reads correctly.
//!
//! That parser accepts a file that ends early, expands entities without limit, and takes declarations out of comments.
//! It refuses text that a comment or CDATA divides, and keeps the carriage returns that XML says to drop.

use std::io::{self, BufRead, Write};

use foldhash::HashMap;
use quick_xml::events::Event;

use crate::input::document::{HTML, NOT_UTF8, too_deep};
use crate::input::limits::{MAX_NESTING, MAX_STATEMENT_BYTES};
use crate::input::line_count::count_lines;

const MAX_ENTITY_BYTES: u64 = 1 << 20;
/// Entities may add this much to a document, and ten times its size beyond that.
const FREE_EXPANSION_BYTES: u64 = 16 << 20;
pub const RDF_NAMESPACE: &str = "22-rdf-syntax-ns#";

pub enum Unprepared {
    /// A position in the input, and a cause.
    Fault(u64, String),
    Unwritable(io::Error),
}

/// The places where the output has lost line breaks: a position in it, and all that are lost up to there.
pub type LostLines = Vec<(u64, u64)>;

/// The declared entities with their expanded sizes, and how much they have added to the document so far.
#[derive(Default)]
struct Entities {
    sizes: HashMap<String, u64>,
    added: u64,
}

impl Entities {
    fn expansion(&self, text: &str) -> u64 {
        let names = text.split('&').skip(1).filter_map(|reference| reference.split(';').next());
        names.filter_map(|name| self.sizes.get(name)).sum()
    }

    /// Returns a document type with only the entities, each in double quotes.
    fn declare(&mut self, mut doctype: &str) -> Result<String, String> {
        let mut plain = String::from("<!DOCTYPE rdf [");
        while let Some((_, markup)) = doctype.split_once("<!") {
            doctype = markup
                .strip_prefix("--")
                .map_or(markup, |comment| comment.split_once("-->").map_or("", |(_, rest)| rest));
            let Some(declaration) = markup.strip_prefix("ENTITY") else { continue };
            let declaration = declaration.trim_start().trim_start_matches('%').trim_start();
            let (name, rest) = declaration.split_once(char::is_whitespace).unwrap_or((declaration, ""));
            let quoted =
                ['"', '\''].into_iter().find_map(|quote| rest.trim_start().strip_prefix(quote)?.split_once(quote));
            let (value, rest) = quoted
                .ok_or_else(|| format!("the XML entity {name} has no value in the file, and is never fetched"))?;
            doctype = rest;
            let size = value.len() as u64 + self.expansion(value);
            if size > MAX_ENTITY_BYTES {
                return Err(format!("the XML entity {name} expands to more than the limit of 1 MiB"));
            }
            if name.contains(['<', '>']) || value.contains('<') {
                return Err(format!("the XML entity {name} holds markup, which is not supported"));
            }
            // The first declaration counts.
            if !self.sizes.contains_key(name) {
                self.added += size;
                self.sizes.insert(name.to_owned(), size);
                plain += &format!("<!ENTITY {name} \"{}\">", value.replace('"', "&quot;").replace('>', "&gt;"));
            }
        }
        Ok(plain + "]>")
    }
}

fn with_plain_line_ends(text: &str) -> std::borrow::Cow<'_, str> {
    if text.contains('\r') { text.replace("\r\n", "\n").replace('\r', "\n").into() } else { text.into() }
}

/// Writes an event in its plain form to `plain`.
fn rewrite(event: &Event<'_>, text: &str, entities: &mut Entities, plain: &mut String) -> Result<(), String> {
    let text = with_plain_line_ends(text);
    match event {
        // A line break or a tab counts as a space, within an attribute's value too.
        Event::Start(_) => plain.extend(["<", &text.replace(['\n', '\t'], " "), ">"]),
        Event::Empty(_) => plain.extend(["<", &text.replace(['\n', '\t'], " "), "/>"]),
        Event::End(_) => plain.extend(["</", &text, ">"]),
        Event::Text(_) => plain.push_str(&text),
        Event::CData(_) => plain.push_str(&quick_xml::escape::partial_escape(text)),
        Event::DocType(_) => plain.push_str(&entities.declare(&text)?),
        Event::Comment(_) | Event::Decl(_) | Event::PI(_) | Event::Eof => {}
    }
    Ok(())
}

pub fn prepare(input: impl BufRead, output: &mut impl Write) -> Result<LostLines, Unprepared> {
    let mut reader = quick_xml::Reader::from_reader(input.take(u64::MAX));
    let (mut buffer, mut plain, mut entities) = (Vec::new(), String::new(), Entities::default());
    let (mut depth, mut has_root, mut is_rdf) = (0, false, false);
    let (mut written, mut lost_lines) = (0, LostLines::new());
    loop {
        buffer.clear();
        plain.clear();
        reader.get_mut().set_limit(MAX_STATEMENT_BYTES as u64);
        let start = reader.buffer_position();
        let fault = |cause: &str| Unprepared::Fault(start, cause.to_owned());
        let event = reader.read_event_into(&mut buffer);
        if reader.get_ref().limit() == 0 {
            return Err(fault("this XML text or tag is longer than the limit of 128 MiB"));
        }
        let malformed =
            |error| Unprepared::Fault(reader.error_position(), format!("the XML is truncated or malformed: {error}"));
        let event = event.map_err(malformed)?;
        let text = str::from_utf8(&event)
            .map_err(|error| Unprepared::Fault(start + error.valid_up_to() as u64, NOT_UTF8.into()))?;
        is_rdf = is_rdf || text.contains(RDF_NAMESPACE);
        match &event {
            Event::Start(tag) | Event::Empty(tag) => {
                if !std::mem::replace(&mut has_root, true) && tag.local_name().as_ref().eq_ignore_ascii_case(b"html") {
                    return Err(fault(HTML));
                }
                depth += usize::from(matches!(event, Event::Start(_)));
            }
            Event::End(_) => depth = depth.saturating_sub(1),
            Event::Eof if depth > 0 || !has_root => {
                return Err(fault("the file is truncated: it ends before its root element is closed"));
            }
            Event::Eof if !is_rdf => {
                return Err(Unprepared::Fault(0, "this XML is not RDF/XML; the download may have failed".into()));
            }
            Event::Eof => return Ok(lost_lines),
            _ => {}
        }
        if depth > MAX_NESTING {
            return Err(fault(&too_deep()));
        }
        rewrite(&event, text, &mut entities, &mut plain).map_err(|cause| fault(&cause))?;
        if !entities.sizes.is_empty() {
            entities.added += entities.expansion(&plain);
            if entities.added > FREE_EXPANSION_BYTES + 10 * reader.buffer_position() {
                return Err(fault("XML entities expand this file beyond the limit of 16 MiB plus ten times its size"));
            }
        }
        output.write_all(plain.as_bytes()).map_err(Unprepared::Unwritable)?;
        written += plain.len() as u64;
        if let lost @ 1.. = count_lines(text.as_bytes()).saturating_sub(count_lines(plain.as_bytes())) {
            lost_lines.push((written, lost + lost_lines.last().map_or(0, |&(_, earlier)| earlier)));
        }
    }
}
