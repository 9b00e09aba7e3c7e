//! The formats of text, and telling them apart. Content counts for more than a file's name.

use std::str::FromStr;

use super::rdf::{lines, turtle_scan};
use crate::base::error::Error;

/// How an export starts a comment that gives a namespace of keys.
pub const KEYS_COMMENT: &str = "# rhodb keys: ";

/// A syntax for RDF statements, or for a table. Workbooks and Parquet always show what they are.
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
    /// JSON-LD: one document, or one a line.
    JsonLd,
    /// A table as text, with commas or any other delimiter. As an export, it is the edge table.
    Csv,
    /// Cytoscape's simple interaction format.
    Sif,
}

impl Format {
    pub(super) fn is_table(self) -> bool {
        matches!(self, Self::Csv | Self::Sif)
    }

    fn from_name(name: &str) -> Option<Self> {
        Some(match name.to_ascii_lowercase().replace(['-', '/'], "").as_str() {
            "nt" | "ntriples" => Self::NTriples,
            "nq" | "nquads" => Self::NQuads,
            "ttl" | "turtle" => Self::Turtle,
            "trig" => Self::TriG,
            "n3" => Self::N3,
            "rdf" | "rdfs" | "owl" | "xml" | "rdfxml" => Self::RdfXml,
            "jsonld" | "json" | "jsonl" | "ndjson" | "ndjsonld" => Self::JsonLd,
            "csv" | "tsv" => Self::Csv,
            "sif" => Self::Sif,
            _ => return None,
        })
    }
}

/// Parses a format's name or its usual extension, such as `turtle` or `nq`.
impl FromStr for Format {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self, Error> {
        let unknown =
            || format!("unknown format \"{name}\"; use nt, nq, ttl, trig, n3, rdfxml, jsonld, csv, tsv or sif");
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

/// What the name of a file in a folder or an archive says that it may be.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Promise {
    /// RDF, or a tar archive.
    Rdf,
    Zip,
    Table,
    /// Any text, which may be a table.
    Text,
}

/// How the files start their names that come with data and describe it.
const PAPERWORK: [&str; 11] = [
    "readme",
    "read_me",
    "license",
    "licence",
    "copying",
    "notice",
    "changelog",
    "changes",
    "citation",
    "makefile",
    "sha256",
];

/// Nothing if a file that was found under this name should not be opened.
pub fn promise(name: &str) -> Option<Promise> {
    let (extension, file) = (extension(name), name.rsplit('/').next().unwrap_or(name).to_ascii_lowercase());
    let is_paperwork = |start: &&str| {
        let rest = file.strip_prefix(start);
        rest.is_some_and(|rest| !rest.trim_start_matches("sums").starts_with(char::is_alphabetic))
    };
    match extension.as_str() {
        "tar" | "tgz" | "tbz2" | "txz" => Some(Promise::Rdf),
        "zip" => Some(Promise::Zip),
        // Excel keeps such a file beside a workbook that is open.
        "xlsx" if file.starts_with("~$") => None,
        "xlsx" | "xlsm" | "ods" | "parquet" => Some(Promise::Table),
        "txt" | "" if !PAPERWORK.iter().any(is_paperwork) => Some(Promise::Text),
        other => Format::from_name(other).map(|format| if format.is_table() { Promise::Table } else { Promise::Rdf }),
    }
}

pub fn is_parquet(head: &[u8]) -> bool {
    // A text may start with these letters, but the Thrift that follows them has control characters.
    head.strip_prefix(b"PAR1")
        .is_some_and(|rest| rest.iter().take(16).any(|&byte| byte < 9 || (14..32).contains(&byte)))
}

/// Why a file cannot be read, if it is a well-known thing that people mistake for their data.
pub fn stand_in(head: &[u8]) -> Option<&'static str> {
    if head.starts_with(b"version https://git-lfs.github.com/spec/") || head.starts_with(b"version https://hawser.") {
        return Some("this is a Git LFS pointer, and not the file itself; fetch that with git lfs pull");
    }
    if head.starts_with(b"/annex/objects/") {
        return Some("this is a git-annex pointer, and not the file itself; fetch that with git annex get");
    }
    let is_ole = head.starts_with(&[0xD0, 0xCF, 0x11, 0xE0]);
    is_ole.then_some("this is an old .xls file, or has a password; save it as .xlsx or CSV, without one")
}

/// The namespaces of keys that the comments at the start of an export give.
pub fn key_namespaces(head: &[u8]) -> impl Iterator<Item = &str> {
    head.split(|&byte| byte == b'\n').map_while(|line| {
        let namespace = str::from_utf8(line).ok()?.strip_prefix(KEYS_COMMENT)?.trim_end();
        let namespace = namespace.strip_prefix('<')?.strip_suffix('>')?;
        oxiri::Iri::parse(namespace).is_ok().then_some(namespace)
    })
}

/// Whether a line is surely meant as RDF, even if it is faulty.
fn is_rdf_line(line: &str) -> bool {
    let is_directive = turtle_scan::is_directive(line.as_bytes()) && line.contains('<');
    let starts_with_term =
        line.starts_with('<') || line.split_whitespace().next().is_some_and(|word| word.contains(':'));
    let ends_statement = [" .", "\t.", ">.", "\".", " ;", " {"].iter().any(|end| line.ends_with(end));
    is_directive || starts_with_term && ends_statement
}

/// Whether a text is a table. Whatever is RDF by its name or by its look stays RDF, so that a broken file is refused
/// and does not become a graph of its words.
pub fn is_table(name: &str, head: &[u8]) -> bool {
    let named = Format::from_name(&extension(name));
    if named.is_some_and(|format| !format.is_table()) || head.trim_ascii().is_empty() {
        return false;
    }
    let start = &head[turtle_scan::skip_trivia(head, 0)..];
    if matches!(detect_rdf(name, head), Format::RdfXml | Format::JsonLd) {
        return false;
    }
    let text = String::from_utf8_lossy(start);
    let mut lines = text.split(['\n', '\r']).map(str::trim);
    if named.is_some() {
        let is_statement = oxttl::TriGParser::new().lenient().for_slice(start).next().is_some_and(|quad| quad.is_ok());
        // Below the first line, a cell may quote anything.
        return !is_statement && !lines.next().is_some_and(is_rdf_line);
    }
    let opens_rdf = matches!(start, [] | [b'<' | b'@' | b'[' | b'(' | b'{', ..] | [b'_', b':', ..]);
    !opens_rdf && !lines.any(is_rdf_line)
}

/// Whether such a file turns out to be XML or JSON that has nothing to do with RDF.
pub fn is_unrelated(name: &str, head: &[u8]) -> bool {
    let has = |mark: &str| memchr::memmem::find(head, mark.as_bytes()).is_some();
    match extension(name).as_str() {
        "xml" => !has("22-rdf-syntax-ns#"),
        "json" | "jsonl" | "ndjson" => !["\"@context\"", "\"@id\"", "\"@graph\""].into_iter().any(has),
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
    match is_table(name, head) {
        true if extension(name) == "sif" => Format::Sif,
        true => Format::Csv,
        false => detect_rdf(name, head),
    }
}

fn detect_rdf(name: &str, head: &[u8]) -> Format {
    let named = Format::from_name(&extension(name)).filter(|format| !format.is_table());
    let mut start = &head[turtle_scan::skip_trivia(head, 0)..];
    // Every syntax of lines and sentences may announce its version, so what follows that decides.
    if turtle_scan::is_version(start) {
        start = &start[turtle_scan::skip_trivia(start, turtle_scan::next_sentence(start, 0, false).end)..];
    }
    let first_tag = start.split(|&byte| byte == b'>').next().unwrap_or_default();
    let mut attributes = first_tag.split(u8::is_ascii_whitespace).skip(1);
    let text = String::from_utf8_lossy(start);
    let first_line = text.split(['\n', '\r']).next().unwrap_or_default().trim_end();
    match start {
        [b'<', b'?' | b'!', ..] => Format::RdfXml,
        [b'<', ..] if attributes.any(|attribute| attribute.starts_with(b"xmlns")) => Format::RdfXml,
        [b'{', rest @ ..] if rest.trim_ascii_start().starts_with(b"\"") => Format::JsonLd,
        [b'[', rest @ ..] if rest.trim_ascii_start().starts_with(b"{") => Format::JsonLd,
        [b'{' | b'[' | b'/', ..] if named == Some(Format::JsonLd) => Format::JsonLd,
        [b'/', b'/' | b'*', ..] if text.contains("\"@context\"") => Format::JsonLd,
        _ if named == Some(Format::N3) => Format::N3,
        _ if turtle_scan::is_directive(start) => Format::TriG,
        _ if lines::is_quad(first_line) => Format::NQuads,
        _ => match named {
            Some(lines @ (Format::NTriples | Format::NQuads)) if !first_line.ends_with([';', ',', '{']) => lines,
            None | Some(Format::RdfXml | Format::JsonLd) if text.split(['\n', '\r']).any(lines::is_quad) => {
                Format::NQuads
            }
            _ => Format::TriG,
        },
    }
}
