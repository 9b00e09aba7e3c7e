//! RDF/XML.
//!
//! The RDF parser accepts a file that ends early and expands entities without limit, so a first pass checks the XML.
//! To be read twice, a large document waits in an unnamed file.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Read, Write};
use std::os::unix::fs::FileExt;
use std::path::Path;
use std::sync::Arc;

use foldhash::HashMap;
use oxrdf::GraphNameRef;
use oxrdfxml::RdfXmlParser;
use quick_xml::events::Event;

use super::block::BlockBuilder;
use super::format::HTML;
use super::pipeline::{Emit, Jobs};
use super::{Document, MAX_NESTING, MAX_STATEMENT_BYTES, NOT_UTF8, PIECE_BYTES, count_lines, fill, too_deep};
use crate::error::{During, Result};

const MAX_ENTITY_BYTES: u64 = 1 << 20;
/// Entities may add this much to a document, and ten times its size beyond that.
const FREE_EXPANSION_BYTES: u64 = 16 << 20;

enum Spool {
    Memory(Vec<u8>),
    File(File),
}

struct FileAt<'a>(&'a File, u64);

impl Read for FileAt<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.read_at(buffer, self.1).inspect(|&read| self.1 += read as u64)
    }
}

impl Spool {
    fn reader(&self) -> Box<dyn BufRead + '_> {
        match self {
            Self::Memory(bytes) => Box::new(bytes.as_slice()),
            Self::File(file) => Box::new(BufReader::new(FileAt(file, 0))),
        }
    }
}

/// Turns positions, which must not decrease, into lines.
struct Lines<'a> {
    reader: Box<dyn BufRead + 'a>,
    position: u64,
    line: u64,
}

impl<'a> Lines<'a> {
    fn new(spool: &'a Spool) -> Self {
        Self { reader: spool.reader(), position: 0, line: 1 }
    }

    fn at(&mut self, position: u64) -> Option<u64> {
        while self.position < position {
            let bytes = self.reader.fill_buf().ok().filter(|bytes| !bytes.is_empty())?;
            let length = bytes.len().min((position - self.position) as usize);
            self.line += count_lines(&bytes[..length]);
            self.position += length as u64;
            self.reader.consume(length);
        }
        Some(self.line)
    }
}

pub fn submit(document: &Arc<Document>, reader: &mut dyn Read, folder: &Path, jobs: &Jobs) -> Result<()> {
    let (mut buffer, mut line) = (Vec::new(), 1);
    let mut ended = fill(document, reader, &mut buffer, 2 * PIECE_BYTES, line)?;
    blank_declaration(&mut buffer);
    let spool = if ended {
        Spool::Memory(buffer)
    } else {
        let mut file = tempfile::tempfile_in(folder).during("create a temporary file in", folder)?;
        while !buffer.is_empty() {
            file.write_all(&buffer).during("write a temporary file in", folder)?;
            line += count_lines(&buffer);
            buffer.clear();
            ended = ended || fill(document, reader, &mut buffer, PIECE_BYTES, line)?;
        }
        Spool::File(file)
    };
    jobs.submit(document, move |document, emit| {
        check(&spool).map_err(|(position, cause)| document.fault(Lines::new(&spool).at(position), cause))?;
        parse(&spool, document, emit)
    })
}

/// The text is UTF-8 by now, whatever its declaration says.
fn blank_declaration(text: &mut [u8]) {
    let start = text.len() - text.trim_ascii_start().len();
    if text[start..].starts_with(b"<?xml ")
        && let Some(end) = memchr::memmem::find(text, b"?>")
    {
        text[..end + 2].iter_mut().filter(|byte| **byte != b'\n').for_each(|byte| *byte = b' ');
    }
}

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

    /// Reads the declarations as the RDF parser will, which takes no notice of comments.
    fn declare(&mut self, doctype: &str) -> Result<(), String> {
        for declaration in doctype.split('<').filter_map(|part| part.strip_prefix("!ENTITY")) {
            let name = declaration.trim_start().trim_start_matches('%').split_ascii_whitespace().next().unwrap_or("");
            let value = declaration.split('"').nth(1).unwrap_or("");
            let size = value.len() as u64 + self.expansion(value);
            if size > MAX_ENTITY_BYTES {
                return Err(format!("the XML entity {name} expands to more than the limit of 1 MiB"));
            }
            self.added += size;
            self.sizes.insert(name.trim_start().to_owned(), size);
        }
        Ok(())
    }
}

/// Checks that the XML is complete and within the limits. The error is a position and a cause.
fn check(spool: &Spool) -> Result<(), (u64, String)> {
    let mut reader = quick_xml::Reader::from_reader(spool.reader().take(u64::MAX));
    let (mut buffer, mut entities, mut depth, mut has_root) = (Vec::new(), Entities::default(), 0, false);
    loop {
        buffer.clear();
        reader.get_mut().set_limit(MAX_STATEMENT_BYTES as u64);
        let start = reader.buffer_position();
        let event = reader.read_event_into(&mut buffer);
        if reader.get_ref().limit() == 0 {
            return Err((start, "this XML text or tag is longer than the limit of 128 MiB".into()));
        }
        let event =
            event.map_err(|error| (reader.error_position(), format!("the XML is truncated or malformed: {error}")))?;
        let text = str::from_utf8(&event).map_err(|error| (start + error.valid_up_to() as u64, NOT_UTF8.into()))?;
        match &event {
            Event::Start(tag) | Event::Empty(tag) => {
                if !std::mem::replace(&mut has_root, true) && tag.local_name().as_ref().eq_ignore_ascii_case(b"html") {
                    return Err((start, HTML.into()));
                }
                depth += usize::from(matches!(event, Event::Start(_)));
            }
            Event::End(_) => depth = depth.saturating_sub(1),
            Event::DocType(_) => entities.declare(text).map_err(|cause| (start, cause))?,
            Event::Eof if depth == 0 && has_root => return Ok(()),
            Event::Eof => {
                return Err((start, "the file is truncated: it ends before its root element is closed".into()));
            }
            _ => {}
        }
        if depth > MAX_NESTING {
            return Err((start, too_deep()));
        }
        if !entities.sizes.is_empty() {
            entities.added += entities.expansion(text);
            if entities.added > FREE_EXPANSION_BYTES + 10 * reader.buffer_position() {
                return Err((
                    start,
                    "XML entities expand this file beyond the limit of 16 MiB plus ten times its size".into(),
                ));
            }
        }
    }
}

fn parse(spool: &Spool, document: &Document, emit: Emit<'_>) -> Result<()> {
    let mut parser = RdfXmlParser::new().lenient();
    if let Some(base) = &document.base {
        parser = parser.with_base_iri(base.as_str()).map_err(|error| document.fault(None, error))?;
    }
    let (mut triples, mut lines) = (parser.for_reader(spool.reader()), Lines::new(spool));
    let (mut builder, mut first) = (BlockBuilder::new(document, 0), true);
    while let Some(triple) = triples.next() {
        // After a syntax error the parser's place in the tree is unknown, so it cannot be skipped.
        let triple = triple.map_err(|error| document.fault(lines.at(triples.buffer_position()), error))?;
        if std::mem::take(&mut first) {
            builder.prefixes(triples.prefixes());
        }
        let checkpoint = builder.checkpoint();
        if let Err(cause) = builder.quad(triple.as_ref().in_graph(GraphNameRef::DefaultGraph)) {
            builder.reject(&checkpoint, lines.at(triples.buffer_position()), cause)?;
        }
        if builder.is_full() {
            emit(builder.take())?;
        }
    }
    emit(builder.take())
}
