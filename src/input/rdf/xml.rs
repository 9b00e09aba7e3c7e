//! RDF/XML. A document is read twice, first to check and prepare it, so a large one waits in an unnamed file.

use std::fs::File;
use std::io::{self, BufRead, BufReader, BufWriter, Read, Write};
use std::os::unix::fs::FileExt;
use std::path::Path;
use std::sync::Arc;

use oxrdf::GraphNameRef;
use oxrdfxml::RdfXmlParser;

use super::xml_prepare::{Unprepared, prepare};
use crate::base::error::{During, Result};
use crate::input::block::BlockBuilder;
use crate::input::document::{Document, fill};
use crate::input::jobs::{Emit, Jobs};
use crate::input::limits::PIECE_BYTES;
use crate::input::line_count::count_lines;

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

impl Write for Spool {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        match self {
            Self::Memory(memory) => memory.write(bytes),
            Self::File(file) => file.write(bytes),
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Spool {
    fn new(is_small: bool, folder: &Path) -> Result<Self> {
        if is_small {
            return Ok(Self::Memory(Vec::new()));
        }
        tempfile::tempfile_in(folder).map(Self::File).during("create a temporary file in", folder)
    }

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
    lost: &'a [(u64, u64)],
}

impl<'a> Lines<'a> {
    fn new(spool: &'a Spool, lost: &'a [(u64, u64)]) -> Self {
        Self { reader: spool.reader(), position: 0, line: 1, lost }
    }

    fn at(&mut self, position: u64) -> Option<u64> {
        while self.position < position {
            let bytes = self.reader.fill_buf().ok().filter(|bytes| !bytes.is_empty())?;
            let length = bytes.len().min((position - self.position) as usize);
            self.line += count_lines(&bytes[..length]);
            self.position += length as u64;
            self.reader.consume(length);
        }
        let passed = &self.lost[..self.lost.partition_point(|&(at, _)| at <= position)];
        Some(self.line + passed.last().map_or(0, |&(_, lost)| lost))
    }
}

pub fn submit(document: &Arc<Document>, reader: &mut dyn Read, folder: &Path, jobs: &Jobs) -> Result<()> {
    let (mut buffer, mut line) = (Vec::new(), 1);
    let mut ended = fill(document, reader, &mut buffer, 2 * PIECE_BYTES, line)?;
    let (mut spool, mut plain, folder) = (Spool::new(ended, folder)?, Spool::new(ended, folder)?, folder.to_owned());
    while !buffer.is_empty() {
        spool.write_all(&buffer).during("write a temporary file in", &folder)?;
        line += count_lines(&buffer);
        buffer.clear();
        ended = ended || fill(document, reader, &mut buffer, PIECE_BYTES, line)?;
    }
    jobs.submit(document, move |document, emit| {
        let mut output = BufWriter::new(&mut plain);
        let lost = match prepare(spool.reader(), &mut output) {
            Err(Unprepared::Fault(at, cause)) => {
                return Err(document.fault(Lines::new(&spool, &[]).at(at), cause).into());
            }
            Err(Unprepared::Unwritable(error)) => Err(error),
            Ok(lost) => output.flush().map(|()| lost),
        };
        drop((output, spool));
        parse(&plain, Lines::new(&plain, &lost.during("write a temporary file in", &folder)?), document, emit)
    })
}

fn parse(spool: &Spool, mut lines: Lines<'_>, document: &Document, emit: Emit<'_>) -> Result<()> {
    let mut parser = RdfXmlParser::new().lenient();
    if let Some(base) = &document.base {
        parser = parser.with_base_iri(base.as_str()).map_err(|error| document.fault(None, error))?;
    }
    let mut triples = parser.for_reader(spool.reader());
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
