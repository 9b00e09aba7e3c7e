//! The RDF formats, and telling them apart. Content counts for more than a file's name.

use std::str::FromStr;

use super::rdf::xml_prepare::RDF_NAMESPACE;
use super::rdf::{lines, turtle_scan};
use crate::base::error::Error;

/// A syntax for RDF statements.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// N-Triples.
    NTriples,
    /// N-Quads.
    NQuads,
    /// Turtle.
    Turtle,
    /// TriG.
    TriG,
    /// Notation3, without formulas and variables.
    N3,
    /// RDF/XML.
    RdfXml,
    /// JSON-LD, with its context in the document.
    JsonLd,
}

impl Format {
    fn from_name(name: &str) -> Option<Self> {
        Some(match name.to_ascii_lowercase().replace(['-', '/'], "").as_str() {
            "nt" | "ntriples" => Self::NTriples,
            "nq" | "nquads" => Self::NQuads,
            "ttl" | "turtle" => Self::Turtle,
            "trig" => Self::TriG,
            "n3" => Self::N3,
            "rdf" | "rdfs" | "owl" | "xml" | "rdfxml" => Self::RdfXml,
            "jsonld" | "json" => Self::JsonLd,
            _ => return None,
        })
    }
}

/// Parses a format's name or its usual extension, such as `turtle` or `nq`.
impl FromStr for Format {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self, Error> {
        let unknown = || format!("unknown format \"{name}\"; use nt, nq, ttl, trig, n3, rdfxml or jsonld");
        Self::from_name(name).ok_or_else(|| Error::InvalidOption(unknown()))
    }
}

/// The extension of a file in lower case, apart from those of compression.
fn extension(name: &str) -> String {
    let file = name.rsplit('/').next().unwrap_or(name).to_ascii_lowercase();
    let is_compression = |part: &&str| ["gz", "gzip", "bz2", "xz", "zst", "zstd"].contains(part);
    let mut extensions = file.split('.').skip(1).filter(|part| !is_compression(part));
    extensions.by_ref().last().unwrap_or_default().to_owned()
}

/// Whether a file that was found in a folder or an archive should be opened.
pub fn is_promising(name: &str) -> bool {
    let extension = extension(name);
    Format::from_name(&extension).is_some() || ["tar", "tgz", "tbz2", "txz"].contains(&extension.as_str())
}

/// Whether such a file turns out to be XML or JSON that has nothing to do with RDF.
pub fn is_unrelated(name: &str, head: &[u8]) -> bool {
    let has = |mark: &str| memchr::memmem::find(head, mark.as_bytes()).is_some();
    match extension(name).as_str() {
        "xml" => !has(RDF_NAMESPACE),
        "json" => !["\"@context\"", "\"@id\"", "\"@graph\""].into_iter().any(has),
        _ => false,
    }
}

pub fn is_html(head: &[u8]) -> bool {
    let start = head.trim_ascii_start();
    let opens = |tag: &&str| start.get(..tag.len()).is_some_and(|start| start.eq_ignore_ascii_case(tag.as_bytes()));
    ["<!doctype html", "<html>", "<html ", "<html\n", "<html\r", "<head>", "<body>"].iter().any(opens)
}

/// The format of a document whose text starts with `head`.
pub fn detect(name: &str, head: &[u8]) -> Format {
    let named = Format::from_name(&extension(name));
    let start = &head[turtle_scan::skip_trivia(head, 0)..];
    let first_tag = start.split(|&byte| byte == b'>').next().unwrap_or_default();
    let mut attributes = first_tag.split(u8::is_ascii_whitespace).skip(1);
    let text = String::from_utf8_lossy(start);
    let first_line = text.lines().next().unwrap_or_default().trim_end();
    match start {
        [b'<', b'?' | b'!', ..] => Format::RdfXml,
        [b'<', ..] if attributes.any(|attribute| attribute.starts_with(b"xmlns")) => Format::RdfXml,
        [b'{', rest @ ..] if rest.trim_ascii_start().starts_with(b"\"") => Format::JsonLd,
        [b'[', rest @ ..] if rest.trim_ascii_start().starts_with(b"{") => Format::JsonLd,
        [b'{' | b'[', ..] if named == Some(Format::JsonLd) => Format::JsonLd,
        _ if named == Some(Format::N3) => Format::N3,
        _ if turtle_scan::is_directive(start) => Format::TriG,
        _ if lines::is_quad(first_line) => Format::NQuads,
        _ => match named {
            Some(lines @ (Format::NTriples | Format::NQuads)) if !first_line.ends_with([';', ',', '{']) => lines,
            None | Some(Format::RdfXml | Format::JsonLd) if text.lines().any(lines::is_quad) => Format::NQuads,
            _ => Format::TriG,
        },
    }
}
