//! Finds the documents in files, folders, compressed streams and archives, and hands each to its parser.
//!
//! The tables and zip archives in a folder or an archive are read only if it holds no other RDF, which shows only at
//! its end. So they wait until then, in temporary files if they came from a stream.

use std::fs::File;
use std::io::{self, BufReader, Read, Seek};
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_encode};
use tempfile::{NamedTempFile, TempPath};

use super::block::Block;
use super::document::{Document, HTML, fault, unreadable};
use super::findings::Findings;
use super::format::{self, Format, Promise};
use super::jobs::{Jobs, Reading};
use super::limits::PIECE_BYTES;
use super::pieces::Pieces;
use super::rdf::turtle::Dialect;
use super::rdf::{jsonld, lines, turtle, xml};
use super::source::{Input, Origin};
use super::table::{self, Tables, Verdict};
use super::text::encoding::{self, Stream, peek};
use super::unpack::archive;
use super::unpack::compression::Compression;
use crate::base::error::{During, Result};

/// Layers of compression and archives around one document.
const MAX_LAYERS: usize = 8;
const ENCODED_IN_URL: &AsciiSet = &NON_ALPHANUMERIC.remove(b'/').remove(b'.').remove(b'-').remove(b'_').remove(b'~');

/// Counts the bytes that are read through it.
struct Counted<'a, R>(R, &'a AtomicU64);

impl<R: Read> Read for Counted<'_, R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.read(buffer).inspect(|&read| _ = self.1.fetch_add(read as u64, Ordering::Relaxed))
    }
}

impl<R: Seek> Seek for Counted<'_, R> {
    fn seek(&mut self, position: io::SeekFrom) -> io::Result<u64> {
        self.0.seek(position)
    }
}

#[derive(Clone)]
struct Place {
    name: String,
    url: Option<String>,
    format: Option<Format>,
    /// What its name promised, if it was found in a folder or an archive and not named by the user.
    found: Option<Promise>,
    layers: usize,
    /// A regular file that has just these bytes.
    file: Option<PathBuf>,
}

impl Place {
    fn of_stream(name: String, format: Option<Format>) -> Self {
        Self { name, url: None, format, found: None, layers: 0, file: None }
    }

    fn of_path(path: &Path, format: Option<Format>, found: Option<Promise>) -> Self {
        let (name, file) = (path.to_string_lossy().into_owned(), path.is_file().then(|| path.to_owned()));
        Self { name, url: file_url(path), format, found, layers: 0, file }
    }
}

/// A file that waits for the end of its folder or archive.
struct Waiting {
    place: Place,
    path: PathBuf,
    /// Deletes the file, if it is a copy.
    _copy: Option<TempPath>,
}

pub struct Opener<'a> {
    reading: &'a Reading<'a>,
    jobs: &'a Jobs,
    tables: Tables<'a>,
    waiting: Vec<Waiting>,
    /// Whether the current input has had a document of RDF.
    has_rdf: bool,
    pub documents: u64,
    pub findings: Findings,
}

impl<'a> Opener<'a> {
    pub fn new(reading: &'a Reading<'a>, jobs: &'a Jobs) -> Self {
        let (tables, findings) = (Tables::new(reading, jobs), Findings::default());
        Self { reading, jobs, tables, waiting: Vec::new(), has_rdf: false, documents: 0, findings }
    }

    /// Lists all files first, so that a missing one fails at once and progress has a total.
    pub fn open_all(&mut self, inputs: Vec<Input>) -> Result<()> {
        let mut listings = Vec::new();
        for input in &inputs {
            let files = match &input.origin {
                Origin::Path(path) if path.is_dir() => self.list(path)?,
                Origin::Path(path) => vec![(path.clone(), None)],
                _ => Vec::new(),
            };
            for (path, _) in &files {
                let metadata = path.metadata().map_err(|error| fault(&path.to_string_lossy(), None, error))?;
                self.reading.bytes_total.fetch_add(metadata.len(), Ordering::Relaxed);
            }
            listings.push(files);
        }
        inputs.into_iter().zip(listings).try_for_each(|(input, files)| self.open_input(input, files))?;
        self.tables.require_named_columns()
    }

    fn open_input(&mut self, Input { origin, format }: Input, files: Vec<(PathBuf, Option<Promise>)>) -> Result<()> {
        let (documents, unrecognised) = (self.documents, self.findings.unrecognised_tables.len());
        self.has_rdf = false;
        match origin {
            Origin::Reader { name, reader } => {
                self.open(&Place::of_stream(name, format), Box::new(Counted(reader, &self.reading.bytes_read)))?;
            }
            Origin::Rows { name, header, rows } => {
                let place = Place::of_stream(name, None);
                let verdict = self.tables.submit_own_rows(&self.document(&place), header, rows)?;
                self.note(&place, verdict)?;
            }
            Origin::Path(_) => {
                for (path, found) in files {
                    let place = Place::of_path(&path, format, found);
                    if self.must_wait(&place) {
                        self.waiting.push(Waiting { place, path, _copy: None });
                    } else {
                        self.open_file(&place, &path)?;
                    }
                }
            }
        }
        self.open_waiting()?;
        // A table that fits no rule is passed over only beside something that could be read.
        match self.findings.unrecognised_tables.get(unrecognised) {
            Some(misfit) if self.documents == documents => Err(misfit.clone().into()),
            _ => Ok(()),
        }
    }

    fn must_wait(&self, place: &Place) -> bool {
        place.found.is_some_and(|promise| promise != Promise::Rdf) && !self.reading.tables.beside_rdf
    }

    /// Zip archives go first, and level by level, since they may hold RDF, tables and further archives.
    fn open_waiting(&mut self) -> Result<()> {
        while !self.waiting.is_empty() {
            let is_zip = |file: &Waiting| file.place.found == Some(Promise::Zip);
            let mut files: Vec<Waiting> = self.waiting.extract_if(.., |file| is_zip(file)).collect();
            if files.is_empty() {
                files = std::mem::take(&mut self.waiting);
            }
            if self.has_rdf {
                files.iter().for_each(|file| self.pass_over(&file.place));
            } else {
                files.into_iter().try_for_each(|file| self.open_file(&file.place, &file.path))?;
            }
        }
        Ok(())
    }

    fn pass_over(&mut self, place: &Place) {
        self.findings.ignored_files.note(|| place.name.clone());
        self.findings.tables_beside_rdf.note(|| place.name.clone());
    }

    fn list(&mut self, folder: &Path) -> Result<Vec<(PathBuf, Option<Promise>)>> {
        let (name, mut files) = (folder.to_string_lossy(), Vec::new());
        let visible = |entry: &walkdir::DirEntry| entry.depth() == 0 || !entry.file_name().as_bytes().starts_with(b".");
        for entry in
            walkdir::WalkDir::new(folder).follow_links(true).sort_by_file_name().into_iter().filter_entry(visible)
        {
            match entry {
                Ok(entry) if entry.file_type().is_file() => {
                    if let Some(promise) = self.admit(&entry.path().to_string_lossy()) {
                        files.push((entry.into_path(), Some(promise)));
                    }
                }
                Ok(_) => {}
                Err(error) => match error.path().filter(|path| path.is_symlink()).map(Path::to_string_lossy) {
                    // A link that leads nowhere fails the load only if it was meant to be RDF.
                    Some(link) if format::promise(&link) != Some(Promise::Rdf) => {
                        self.findings.ignored_files.note(|| link.into_owned());
                    }
                    _ => return Err(fault(&name, None, &error).into()),
                },
            }
        }
        if files.is_empty() {
            let cause = "this folder holds no file with the extension of an RDF format or of a table";
            return Err(fault(&name, None, cause).into());
        }
        Ok(files)
    }

    fn admit(&mut self, name: &str) -> Option<Promise> {
        let promise = format::promise(name);
        if promise.is_none() {
            self.findings.ignored_files.note(|| name.to_owned());
        }
        promise
    }

    fn open_file(&mut self, place: &Place, path: &Path) -> Result<()> {
        let file = File::open(path).map_err(|error| fault(&place.name, None, error))?;
        // The bytes of an archive's member were counted as a part of the archive.
        if place.layers > 0 {
            return self.open(place, Box::new(file));
        }
        self.open(place, Box::new(Counted(file, &self.reading.bytes_read)))
    }

    fn open(&mut self, place: &Place, stream: Stream<'_>) -> Result<()> {
        let failed = |error| unreadable(&place.name, None, error);
        self.reading.cancel.check()?;
        if place.layers > MAX_LAYERS {
            return Err(fault(&place.name, None, format!("archives are nested more than {MAX_LAYERS} deep")).into());
        }
        let (head, stream) = peek(stream).map_err(failed)?;
        if let Some(compression) = Compression::of(&head) {
            let inner = compression.undo(stream, self.reading).map_err(failed)?;
            self.open(&Place { layers: place.layers + 1, file: None, ..place.clone() }, inner)
        } else if archive::is_zip(&head) {
            self.open_zip(place, stream)
        } else if archive::is_tar(&head) {
            archive::walk_tar(&place.name, stream, &mut |path, content| self.open_member(place, path, content))
        } else if format::is_parquet(&head) {
            let file = self.seekable(place, stream)?;
            let verdict = self.tables.submit_parquet(&self.document(place), file, place.file.is_some())?;
            self.note(place, verdict)
        } else if let Some(cause) = format::stand_in(&head) {
            Err(fault(&place.name, None, cause).into())
        } else {
            self.open_text(place, &head, stream)
        }
    }

    fn copy(&self, place: &Place, mut stream: Stream<'_>) -> Result<NamedTempFile> {
        let (folder, mut buffer) = (self.reading.folder, vec![0; PIECE_BYTES]);
        let mut copy = NamedTempFile::new_in(folder).during("create a temporary file in", folder)?;
        loop {
            self.reading.cancel.check()?;
            match stream.read(&mut buffer) {
                Ok(0) => return copy.rewind().map(|()| copy).during("read a temporary file in", folder),
                Ok(read) => {
                    io::Write::write_all(&mut copy, &buffer[..read]).during("write a temporary file in", folder)?
                }
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                Err(error) => return Err(unreadable(&place.name, None, error)),
            }
        }
    }

    /// Zip and Parquet are read from their end.
    fn seekable(&self, place: &Place, stream: Stream<'_>) -> Result<File> {
        match &place.file {
            Some(path) => Ok(File::open(path).map_err(|error| fault(&place.name, None, error))?),
            None => Ok(self.copy(place, stream)?.into_file()),
        }
    }

    fn open_zip(&mut self, place: &Place, stream: Stream<'_>) -> Result<()> {
        let (reading, uncounted) = (self.reading, AtomicU64::new(0));
        let counter = if place.file.is_some() { &reading.bytes_read } else { &uncounted };
        let file = BufReader::new(Counted(self.seekable(place, stream)?, counter));
        let mut zip = archive::open_zip(&place.name, file)?;
        if let Some(kind) = table::Workbook::of(&zip) {
            let verdict = self.tables.submit_workbook(&self.document(place), kind, zip)?;
            return self.note(place, verdict);
        }
        // Any other office file is full of XML, some of it RDF about the file itself.
        if ["[Content_Types].xml", "META-INF/manifest.xml"].iter().any(|part| zip.index_for_name(part).is_some()) {
            let cause = "this office file is no .xlsx or .ods workbook; save it as one, or as CSV";
            return self.note(place, Verdict::misfit(fault(&place.name, None, cause)));
        }
        archive::walk_zip(&place.name, &mut zip, &mut |path, content| self.open_member(place, path, content))
    }

    fn open_member(&mut self, archive: &Place, path: &[u8], content: Option<Stream<'_>>) -> Result<()> {
        if path.split(|&byte| byte == b'/').any(|part| part.starts_with(b".") && part != b"." && part != b"..") {
            return Ok(());
        }
        let name = format!("{}/{}", archive.name, String::from_utf8_lossy(path).trim_start_matches("./"));
        let Some(content) = content else {
            self.findings.ignored_files.note(|| name);
            return Ok(());
        };
        let found @ Some(_) = self.admit(&name) else { return Ok(()) };
        let url = archive.url.as_ref().map(|url| format!("{url}/{}", percent_encode(path, ENCODED_IN_URL)));
        let place = Place { name, url, format: archive.format, found, layers: archive.layers + 1, file: None };
        if !self.must_wait(&place) {
            return self.open(&place, content);
        }
        if self.has_rdf {
            self.pass_over(&place);
        } else {
            let copy = self.copy(&place, content)?.into_temp_path();
            self.waiting.push(Waiting { place, path: copy.to_path_buf(), _copy: Some(copy) });
        }
        Ok(())
    }

    /// The next document.
    fn document(&self, place: &Place) -> Arc<Document> {
        let own_url = || place.url.clone().and_then(|url| oxiri::Iri::parse(url).ok());
        Arc::new(Document {
            name: place.name.clone(),
            number: self.reading.documents_before + self.documents + 1,
            base: self.reading.base.clone().or_else(own_url),
            strict: self.reading.strict,
            skip_invalid: self.reading.skip_invalid,
        })
    }

    fn note(&mut self, place: &Place, mut verdict: Verdict) -> Result<()> {
        if verdict.is_read {
            self.documents += 1;
        } else if place.found.is_none() && !verdict.misfits.is_empty() {
            return Err(verdict.misfits.swap_remove(0).into());
        }
        self.findings.unrecognised_tables.extend(verdict.misfits);
        Ok(())
    }

    fn open_text(&mut self, place: &Place, raw_head: &[u8], stream: Stream<'_>) -> Result<()> {
        // Nothing says that such a file is meant to be loaded, so what it turns out to be is no fault.
        let is_vague = place.found == Some(Promise::Text);
        let decoded = match encoding::detect(raw_head) {
            Ok(encoding) => encoding::to_utf8(raw_head, encoding, stream)
                .and_then(peek)
                .map_err(|e| unreadable(&place.name, None, e)),
            Err(cause) => Err(fault(&place.name, Some(1), cause).into()),
        };
        let is_unrelated = match &decoded {
            Ok((head, _)) if is_vague => format::is_html(head) || !format::is_table(&place.name, head),
            Ok((head, _)) => place.found.is_some() && format::is_unrelated(&place.name, head),
            Err(_) => is_vague,
        };
        if is_unrelated {
            self.findings.ignored_files.note(|| place.name.clone());
            return Ok(());
        }
        let (head, mut text) = decoded?;
        if format::is_html(&head) {
            return Err(fault(&place.name, Some(1), HTML).into());
        }
        let document = self.document(place);
        let format = match place.format {
            // In a folder, a stated format is about the files of its own kind.
            Some(stated) if place.found.is_some_and(|found| (found == Promise::Rdf) == stated.is_table()) => {
                format::detect(&place.name, &head)
            }
            Some(stated) if !head.is_empty() => stated,
            _ => format::detect(&place.name, &head),
        };
        if !format.is_table() {
            self.documents += 1;
            self.has_rdf |= place.found.is_none_or(|found| found == Promise::Rdf);
            self.submit_key_namespaces(&document, &head)?;
        }
        let mut pieces = Pieces::new(&document, self.jobs);
        match format {
            Format::NTriples => lines::submit(&mut pieces, &mut text, false),
            Format::NQuads => lines::submit(&mut pieces, &mut text, true),
            Format::Turtle => turtle::submit(&mut pieces, &mut text, Dialect::Turtle),
            Format::TriG => turtle::submit(&mut pieces, &mut text, Dialect::TriG),
            Format::N3 => turtle::submit(&mut pieces, &mut text, Dialect::N3),
            Format::RdfXml => xml::submit(&mut pieces, &mut text, place.format == Some(format), self.reading),
            Format::JsonLd => jsonld::submit(&mut pieces, &mut text, self.reading),
            Format::Csv | Format::Sif => {
                let is_unicode = encoding_rs::Encoding::for_bom(raw_head).is_some();
                let hints = table::Hints { is_sif: format == Format::Sif, is_unicode, is_vague, ..Default::default() };
                let verdict = self.tables.submit_text(&document, &mut text, hints)?;
                return self.note(place, verdict);
            }
        }?;
        pieces.finish()
    }

    /// An export starts with comments that say under which IRIs the keys of tables are.
    fn submit_key_namespaces(&self, document: &Arc<Document>, head: &[u8]) -> Result<()> {
        let mut block = Block::default();
        format::key_namespaces(head).for_each(|namespace| block.add_key_namespace(namespace));
        if block.prefixes.is_empty() { Ok(()) } else { self.jobs.submit(document, |_, emit| emit(block)) }
    }
}

fn file_url(path: &Path) -> Option<String> {
    let absolute = path.canonicalize().ok()?;
    Some(format!("file://{}", percent_encode(absolute.as_os_str().as_bytes(), ENCODED_IN_URL)))
}
