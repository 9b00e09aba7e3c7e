//! Finds the documents in files, folders, compressed streams and archives, and hands each to its parser.

use std::fs::File;
use std::io::{self, BufReader, Read};
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_encode};

use super::block::Occurrences;
use super::document::{Document, HTML, fault, unreadable};
use super::encoding::{self, Stream, peek};
use super::format::{self, Format};
use super::jobs::{Jobs, Reading};
use super::rdf::{jsonld, lines, turtle, xml};
use super::source::{Input, Origin};
use crate::base::error::Result;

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

/// An archive's member, which fails if it is shorter than its header says.
struct Member<R> {
    content: R,
    left: u64,
}

impl<R: Read> Read for Member<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let read = self.content.read(buffer)?;
        if read == 0 && self.left > 0 && !buffer.is_empty() {
            return Err(io::Error::new(io::ErrorKind::UnexpectedEof, "the archive ends inside this member"));
        }
        self.left = self.left.saturating_sub(read as u64);
        Ok(read)
    }
}

#[derive(Clone)]
struct Place {
    name: String,
    url: Option<String>,
    format: Option<Format>,
    /// Found in a folder or an archive, and not named by the user.
    found: bool,
    layers: usize,
}

pub struct Opener<'a> {
    reading: &'a Reading<'a>,
    jobs: &'a Jobs,
    pub documents: u64,
    pub ignored: Occurrences,
}

impl<'a> Opener<'a> {
    pub fn new(reading: &'a Reading<'a>, jobs: &'a Jobs) -> Self {
        Self { reading, jobs, documents: 0, ignored: Occurrences::default() }
    }

    /// Lists all files first, so that a missing one fails at once and progress has a total.
    pub fn open_all(&mut self, inputs: Vec<Input>) -> Result<()> {
        let mut all = Vec::new();
        for input in inputs {
            match &input.origin {
                Origin::Path(path) if path.is_dir() => {
                    let files = self.list(path)?.into_iter();
                    all.extend(files.map(|path| (Input { origin: Origin::Path(path), format: input.format }, true)));
                }
                _ => all.push((input, false)),
            }
        }
        for (input, _) in &all {
            if let Origin::Path(path) = &input.origin {
                let metadata = path.metadata().map_err(|error| fault(&path.to_string_lossy(), None, error))?;
                self.reading.bytes_total.fetch_add(metadata.len(), Ordering::Relaxed);
            }
        }
        for (Input { origin, format }, found) in all {
            let (name, url, reader): (_, _, Stream<'_>) = match origin {
                Origin::Reader { name, reader } => (name, None, reader),
                Origin::Path(path) => {
                    let name = path.to_string_lossy().into_owned();
                    let file = File::open(&path).map_err(|error| fault(&name, None, error))?;
                    (name, file_url(&path), Box::new(file))
                }
            };
            let place = Place { name, url, format, found, layers: 0 };
            self.open(&place, Box::new(Counted(reader, &self.reading.bytes_read)))?;
        }
        Ok(())
    }

    fn list(&mut self, folder: &Path) -> Result<Vec<PathBuf>> {
        let (name, mut files) = (folder.to_string_lossy(), Vec::new());
        let visible = |entry: &walkdir::DirEntry| entry.depth() == 0 || !entry.file_name().as_bytes().starts_with(b".");
        for entry in
            walkdir::WalkDir::new(folder).follow_links(true).sort_by_file_name().into_iter().filter_entry(visible)
        {
            let entry = match entry {
                // A link that leads nowhere matters only if it was meant to be RDF.
                Err(error)
                    if error.path().is_some_and(|path| path.is_symlink() && !self.admits(&path.to_string_lossy())) =>
                {
                    continue;
                }
                entry => entry.map_err(|error| fault(&name, None, error))?,
            };
            if entry.file_type().is_file() && self.admits(&entry.path().to_string_lossy()) {
                files.push(entry.into_path());
            }
        }
        if files.is_empty() {
            return Err(fault(&name, None, "this folder holds no file with the extension of an RDF format").into());
        }
        Ok(files)
    }

    fn admits(&mut self, name: &str) -> bool {
        let promising = format::is_promising(name);
        if !promising {
            self.ignored.note(|| name.to_owned());
        }
        promising
    }

    fn open(&mut self, place: &Place, stream: Stream<'_>) -> Result<()> {
        let failed = |error| unreadable(&place.name, None, error);
        if place.layers > MAX_LAYERS {
            return Err(fault(&place.name, None, format!("archives are nested more than {MAX_LAYERS} deep")).into());
        }
        let (head, stream) = peek(stream).map_err(failed)?;
        let buffered = |stream| BufReader::with_capacity(64 << 10, stream);
        let inner: Stream<'_> = match head.as_slice() {
            [0x1F, 0x8B, ..] => Box::new(flate2::bufread::MultiGzDecoder::new(buffered(stream))),
            [b'B', b'Z', b'h', b'1'..=b'9', 0x31 | 0x17, 0x41 | 0x72, ..] => {
                Box::new(bzip2::bufread::MultiBzDecoder::new(buffered(stream)))
            }
            [0xFD, b'7', b'z', b'X', b'Z', 0, ..] => {
                Box::new(liblzma::bufread::XzDecoder::new_multi_decoder(buffered(stream)))
            }
            [0x28, 0xB5, 0x2F, 0xFD, ..] | [0x50..=0x5F, 0x2A, 0x4D, 0x18, ..] => {
                Box::new(zstd::Decoder::with_buffer(buffered(stream)).map_err(failed)?)
            }
            [b'P', b'K', 3, 4, ..] => {
                return Err(fault(&place.name, None, "this is a zip archive; unpack it first").into());
            }
            _ if is_tar(&head) => return self.open_archive(place, stream),
            _ => return self.open_document(place, &head, stream),
        };
        self.open(&Place { layers: place.layers + 1, ..place.clone() }, inner)
    }

    fn open_archive(&mut self, place: &Place, stream: Stream<'_>) -> Result<()> {
        let failed = |error| unreadable(&place.name, None, error);
        let position = AtomicU64::new(0);
        let (mut archive, mut members_end) = (tar::Archive::new(Counted(stream, &position)), 0);
        for entry in archive.entries().map_err(failed)? {
            let entry = entry.map_err(failed)?;
            members_end = (entry.raw_file_position() + entry.size()).next_multiple_of(512);
            let path = entry.path_bytes().into_owned();
            let name = format!("{}/{}", place.name, String::from_utf8_lossy(&path).trim_start_matches("./"));
            let hidden =
                path.split(|&byte| byte == b'/').any(|part| part.starts_with(b".") && part != b"." && part != b"..");
            let kind = entry.header().entry_type();
            if (kind.is_symlink() || kind.is_hard_link()) && !hidden {
                self.ignored.note(|| name);
            } else if kind.is_file() && !hidden && self.admits(&name) {
                let url = place.url.as_ref().map(|url| format!("{url}/{}", percent_encode(&path, ENCODED_IN_URL)));
                let member = Place { name, url, format: place.format, found: true, layers: place.layers + 1 };
                self.open(&member, Box::new(Member { left: entry.size(), content: entry }))?;
            }
        }
        // Reading to the end also verifies the checksum of the compression.
        io::copy(&mut archive.into_inner(), &mut io::sink()).map_err(failed)?;
        if position.into_inner() <= members_end {
            return Err(fault(&place.name, None, "the archive is truncated: its end marker is missing").into());
        }
        Ok(())
    }

    fn open_document(&mut self, place: &Place, raw_head: &[u8], stream: Stream<'_>) -> Result<()> {
        let encoding = encoding::detect(raw_head).map_err(|cause| fault(&place.name, Some(1), cause))?;
        let decoded = encoding::to_utf8(raw_head, encoding, stream).and_then(peek);
        let (head, mut text) = decoded.map_err(|error| unreadable(&place.name, None, error))?;
        if place.found && format::is_unrelated(&place.name, &head) {
            self.ignored.note(|| place.name.clone());
            return Ok(());
        }
        if format::is_html(&head) {
            return Err(fault(&place.name, Some(1), HTML).into());
        }
        self.documents += 1;
        let own_url = || place.url.clone().and_then(|url| oxiri::Iri::parse(url).ok());
        let document = Arc::new(Document {
            name: place.name.clone(),
            number: self.reading.documents_before + self.documents,
            base: self.reading.base.clone().or_else(own_url),
            strict: self.reading.strict,
            skip_invalid: self.reading.skip_invalid,
        });
        let format = match place.format {
            Some(stated) if !head.is_empty() => stated,
            _ => format::detect(&place.name, &head),
        };
        match format {
            Format::NTriples => lines::submit(&document, &mut text, false, self.jobs),
            Format::NQuads => lines::submit(&document, &mut text, true, self.jobs),
            Format::Turtle | Format::TriG => turtle::submit(&document, &mut text, false, self.jobs),
            Format::N3 => turtle::submit(&document, &mut text, true, self.jobs),
            Format::RdfXml => xml::submit(&document, &mut text, self.reading.folder, self.jobs),
            Format::JsonLd => jsonld::submit(&document, &mut text, self.jobs),
        }
    }
}

/// The magic alone could be a word in a text, but no text has the zero bytes of a header.
fn is_tar(head: &[u8]) -> bool {
    head.get(257..262) == Some(b"ustar") && head[..257].contains(&0)
}

fn file_url(path: &Path) -> Option<String> {
    let absolute = path.canonicalize().ok()?;
    Some(format!("file://{}", percent_encode(absolute.as_os_str().as_bytes(), ENCODED_IN_URL)))
}
