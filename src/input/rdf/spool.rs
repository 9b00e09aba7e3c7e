//! Keeps a document that cannot be cut into pieces until a worker reads it. A large one waits in an unnamed file.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Read, Write};
use std::os::unix::fs::FileExt;

use crate::base::error::{During, Result};
use crate::input::document::{Document, fill};
use crate::input::jobs::Reading;
use crate::input::limits::PIECE_BYTES;
use crate::input::text::line_count::LineCounter;

pub enum Spool {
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
    pub fn fill(document: &Document, reader: &mut dyn Read, reading: &Reading<'_>) -> Result<Self> {
        let (mut buffer, mut lines, folder) = (Vec::new(), LineCounter::START, reading.folder);
        if fill(document, reader, &mut buffer, 2 * PIECE_BYTES, lines.line)? {
            return Ok(Self::Memory(buffer));
        }
        let mut file = tempfile::tempfile_in(folder).during("create a temporary file in", folder)?;
        let mut ended = false;
        while !buffer.is_empty() {
            reading.cancel.check()?;
            file.write_all(&buffer).during("write a temporary file in", folder)?;
            lines.pass(&buffer);
            buffer.clear();
            ended = ended || fill(document, reader, &mut buffer, PIECE_BYTES, lines.line)?;
        }
        Ok(Self::File(file))
    }

    /// Any number of readers may be in use at once.
    pub fn reader_at(&self, position: u64) -> Box<dyn BufRead + '_> {
        match self {
            Self::Memory(bytes) => Box::new(bytes.get(position as usize..).unwrap_or_default()),
            Self::File(file) => Box::new(BufReader::new(FileAt(file, position))),
        }
    }
}

/// Turns positions into lines, by reading along. It cannot go back.
pub struct Lines<'a> {
    reader: Box<dyn BufRead + 'a>,
    position: u64,
    counter: LineCounter,
}

impl<'a> Lines<'a> {
    pub fn new(spool: &'a Spool) -> Self {
        Self { reader: spool.reader_at(0), position: 0, counter: LineCounter::START }
    }

    pub fn at(&mut self, position: u64) -> Option<u64> {
        while self.position < position {
            let bytes = self.reader.fill_buf().ok().filter(|bytes| !bytes.is_empty())?;
            let length = bytes.len().min((position - self.position) as usize);
            self.counter.pass(&bytes[..length]);
            self.position += length as u64;
            self.reader.consume(length);
        }
        Some(self.counter.line)
    }
}
