//! Goes through the members of tar and zip archives. No member is left out without the caller being told.

use std::cell::Cell;
use std::collections::VecDeque;
use std::io::{self, BufRead, BufReader, Cursor, Read, Seek};

use zip::ZipArchive;
use zip::result::ZipError;

use super::compression::skip_zeros;
use crate::base::error::{Error, Result};
use crate::input::document::{fault, unreadable};
use crate::input::text::encoding::Stream;

const TAR_BLOCK_BYTES: u64 = 512;
const MAX_SPARSE_PARTS: u64 = 1 << 20;

/// Takes a member's path and its content, which a link does not have.
pub type Visit<'a> = &'a mut dyn FnMut(&[u8], Option<Stream<'_>>) -> Result<()>;

/// The magic alone could be a word in a text, but no text has the zero bytes of a header.
pub fn is_tar(head: &[u8]) -> bool {
    head.get(257..262) == Some(b"ustar") && head[..257].contains(&0)
}

pub fn is_zip(head: &[u8]) -> bool {
    matches!(head, [b'P', b'K', 3, 4, ..] | [b'P', b'K', 5, 6, ..])
}

/// A part of an archive, which fails if it is shorter than its header says.
struct Exact<R>(io::Take<R>);

impl<R: Read> Read for Exact<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let read = self.0.read(buffer)?;
        if read == 0 && self.0.limit() > 0 && !buffer.is_empty() {
            return Err(io::Error::new(io::ErrorKind::UnexpectedEof, "the archive ends inside this member"));
        }
        Ok(read)
    }
}

/// Notes when its reader has run out. The tar crate ends alike there and at an end marker.
struct Watched<'a, R>(R, &'a Cell<bool>);

impl<R: Read> Read for Watched<'_, R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let read = self.0.read(buffer)?;
        if read == 0 && !buffer.is_empty() {
            self.1.set(true);
        }
        Ok(read)
    }
}

/// Visits the members of a tar archive, and of any that are joined to it.
pub fn walk_tar(name: &str, stream: Stream<'_>, visit: Visit<'_>) -> Result<()> {
    let failed = |error| unreadable(name, None, error);
    let mut source = BufReader::new(stream);
    loop {
        let mut header = Vec::new();
        source.by_ref().take(TAR_BLOCK_BYTES).read_to_end(&mut header).map_err(failed)?;
        if !is_tar(&header) {
            return Err(fault(name, None, "data that is no tar archive follows the archive's end marker").into());
        }
        let ran_out = Cell::new(false);
        let mut archive = tar::Archive::new(Watched(Cursor::new(header).chain(&mut source), &ran_out));
        for entry in archive.entries().map_err(failed)? {
            visit_entry(name, entry.map_err(failed)?, visit)?;
        }
        if ran_out.get() {
            return Err(fault(name, None, "the archive is truncated: its end marker is missing").into());
        }
        // Reading to the end also verifies the checksum of the compression.
        if !skip_zeros(&mut source).map_err(failed)? {
            return Ok(());
        }
    }
}

fn visit_entry(name: &str, mut entry: tar::Entry<'_, impl Read>, visit: Visit<'_>) -> Result<()> {
    let failed = |error| unreadable(name, None, error);
    let path = entry.path_bytes().into_owned();
    match entry.header().entry_type().as_byte() {
        b'1' | b'2' => visit(&path, None),
        // Devices, folders, pipes, global headers, listings of folders and volume labels hold no document.
        b'3'..=b'6' | b'g' | b'D' | b'V' => Ok(()),
        b'M' => Err(fault(name, None, "this is a later volume of a split archive; unpack all volumes with tar").into()),
        _ if path.ends_with(b"/") => Ok(()),
        // POSIX has every other type read as a file. The tar crate fills in the holes of GNU's own sparse type.
        _ => {
            let (notes, size) = (SparseNotes::of(&mut entry).map_err(failed)?, entry.size());
            let content = BufReader::new(Exact(entry.take(size)));
            match notes.size {
                None => visit(&path, Some(Box::new(content))),
                Some(size) => {
                    let content = Sparse::new(content, notes.map, notes.map_is_in_content, size).map_err(failed)?;
                    visit(&notes.path.unwrap_or(path), Some(Box::new(content)))
                }
            }
        }
    }
}

fn bad_map() -> io::Error {
    io::Error::other("the map of a sparse member is invalid")
}

fn number(digits: &[u8]) -> io::Result<u64> {
    str::from_utf8(digits).ok().and_then(|digits| digits.trim().parse().ok()).ok_or_else(bad_map)
}

/// What the pax header of a sparse member says, in any of the three versions of that format.
#[derive(Default)]
struct SparseNotes {
    path: Option<Vec<u8>>,
    size: Option<u64>,
    /// The offset and the length of each stored part, in turn.
    map: Vec<u64>,
    map_is_in_content: bool,
}

impl SparseNotes {
    fn of(entry: &mut tar::Entry<'_, impl Read>) -> io::Result<Self> {
        let mut notes = Self::default();
        for note in entry.pax_extensions()?.into_iter().flatten().flatten() {
            let value = note.value_bytes();
            match note.key_bytes().strip_prefix(b"GNU.sparse.").unwrap_or_default() {
                b"name" => notes.path = Some(value.to_vec()),
                b"size" | b"realsize" => notes.size = Some(number(value)?),
                b"major" => notes.map_is_in_content = number(value)? > 0,
                b"offset" | b"numbytes" => notes.map.push(number(value)?),
                b"map" => notes.map = value.split(|&byte| byte == b',').map(number).collect::<io::Result<_>>()?,
                _ => {}
            }
        }
        Ok(notes)
    }
}

/// A sparse member with its holes filled in.
struct Sparse<R> {
    stored: R,
    /// What is still to come: the length of each stretch, and whether it is a hole.
    stretches: VecDeque<(u64, bool)>,
}

impl<R: BufRead> Sparse<R> {
    fn new(mut stored: R, mut map: Vec<u64>, map_is_in_content: bool, size: u64) -> io::Result<Self> {
        if map_is_in_content {
            let mut taken = 0;
            let mut next = || {
                let mut line = Vec::new();
                taken += stored.by_ref().take(24).read_until(b'\n', &mut line)? as u64;
                number(&line)
            };
            let parts = next()?;
            if parts > MAX_SPARSE_PARTS {
                return Err(bad_map());
            }
            map = (0..2 * parts).map(|_| next()).collect::<io::Result<_>>()?;
            io::copy(&mut stored.by_ref().take(taken.next_multiple_of(TAR_BLOCK_BYTES) - taken), &mut io::sink())?;
        }
        let (mut stretches, mut end) = (VecDeque::new(), 0);
        for &[offset, length] in map.as_chunks().0.iter().chain([&[size, 0]]) {
            stretches.extend([(offset.checked_sub(end).ok_or_else(bad_map)?, true), (length, false)]);
            end = offset.checked_add(length).ok_or_else(bad_map)?;
        }
        stretches.retain(|&(length, _)| length > 0);
        Ok(Self { stored, stretches })
    }
}

impl<R: Read> Read for Sparse<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let Some((left, is_hole)) = self.stretches.front_mut() else { return Ok(0) };
        let read = if *is_hole {
            io::repeat(0).take(*left).read(buffer)?
        } else {
            Exact(self.stored.by_ref().take(*left)).read(buffer)?
        };
        *left -= read as u64;
        if *left == 0 {
            self.stretches.pop_front();
        }
        Ok(read)
    }
}

/// Why a sound member cannot be unpacked, if that is what an error means.
fn obstacle(error: &ZipError) -> Option<String> {
    let method = match *error {
        ZipError::UnsupportedArchive(ZipError::PASSWORD_REQUIRED) | ZipError::CompressionMethodNotSupported(99) => {
            return Some("it has a password".to_owned());
        }
        ZipError::CompressionMethodNotSupported(9) => "Deflate64".to_owned(),
        ZipError::CompressionMethodNotSupported(14) => "LZMA".to_owned(),
        ZipError::CompressionMethodNotSupported(95) => "xz".to_owned(),
        ZipError::CompressionMethodNotSupported(98) => "PPMd".to_owned(),
        ZipError::CompressionMethodNotSupported(number) => format!("method {number}"),
        _ => return None,
    };
    Some(format!("it is packed with {method}"))
}

pub fn zip_fault(name: &str, error: &ZipError) -> Error {
    if let Some(cause) = obstacle(error) {
        return fault(name, None, format!("this zip archive cannot be unpacked ({cause}); use another program first"))
            .into();
    }
    fault(name, None, format!("this zip archive is truncated, damaged or of a kind that is not read ({error})")).into()
}

pub fn open_zip<R: Read + Seek>(name: &str, file: R) -> Result<ZipArchive<R>> {
    let mut archive = ZipArchive::new(file).map_err(|error| zip_fault(name, &error))?;
    let cause = if archive.offset() > 0 {
        "other data comes before this zip archive; if several were joined, load them one by one"
    } else if archive.has_duplicate_names() {
        "this zip archive has several members of one name; unpack it first"
    } else if archive.has_overlapping_files().map_err(|error| zip_fault(name, &error))? {
        "the members of this zip archive overlap, so it is damaged"
    } else {
        return Ok(archive);
    };
    Err(fault(name, None, cause).into())
}

/// A member that cannot be unpacked. That matters only if somebody wants to read it.
struct Locked(String);

impl Read for Locked {
    fn read(&mut self, _: &mut [u8]) -> io::Result<usize> {
        let cause = format!("this member of a zip archive cannot be unpacked ({}); use another program first", self.0);
        Err(crate::input::document::Refusal::because(cause))
    }
}

/// The zip crate finds that it cannot unpack a member only when that is first read, so this reads the start of it.
pub fn open_member(archive: &mut ZipArchive<impl Read + Seek>, index: usize) -> Result<impl Read, ZipError> {
    let mut content = BufReader::new(archive.by_index(index)?);
    content.fill_buf().map_err(|error| error.downcast().unwrap_or_else(ZipError::Io))?;
    Ok(content)
}

pub fn walk_zip(name: &str, archive: &mut ZipArchive<impl Read + Seek>, visit: Visit<'_>) -> Result<()> {
    for index in 0..archive.len() {
        let entry = archive.by_index_raw(index).map_err(|error| zip_fault(name, &error))?;
        let path = entry.name().map_err(|error| zip_fault(name, &error))?.replace('\\', "/");
        let (is_folder, is_link) = (entry.is_dir(), entry.is_symlink());
        drop(entry);
        if is_link {
            visit(path.as_bytes(), None)?;
        } else if !is_folder {
            let content: Stream<'_> = match open_member(archive, index) {
                Ok(content) => Box::new(content),
                Err(ZipError::Io(error)) => Box::new(Locked(format!("it is damaged: {error}"))),
                Err(error) => Box::new(Locked(obstacle(&error).unwrap_or_else(|| error.to_string()))),
            };
            visit(path.as_bytes(), Some(content))?;
        }
    }
    Ok(())
}
