//! The tables and zip archives in a folder or an archive are read only if it holds no other RDF, which shows only at
//! its end. So they wait until then, in temporary files if they came from a stream.

use std::path::PathBuf;

use tempfile::TempPath;

use super::Opener;
use super::place::Place;
use crate::base::error::Result;
use crate::input::format::Promise;
use crate::input::text::encoding::Stream;

/// A file that waits for the end of its folder or archive.
pub struct Waiting {
    pub place: Place,
    pub path: PathBuf,
    /// Deletes the file, if it is a copy.
    _copy: Option<TempPath>,
}

impl Waiting {
    pub fn in_place(place: Place, path: PathBuf) -> Self {
        Self { place, path, _copy: None }
    }
}

pub fn must_wait(place: &Place) -> bool {
    place.found.is_some_and(|promise| promise != Promise::Rdf)
}

impl Opener<'_> {
    fn passes_over_tables(&self) -> bool {
        self.has_rdf && !self.reading.tables.beside_rdf
    }

    fn pass_over(&mut self, place: &Place) {
        self.findings.ignored_files.note(|| place.name.clone());
        self.findings.tables_beside_rdf.note(|| place.name.clone());
    }

    /// Has a stream wait, whose bytes have been counted towards the progress.
    pub(super) fn keep_waiting(&mut self, place: Place, content: Stream<'_>) -> Result<()> {
        if self.passes_over_tables() {
            self.pass_over(&place);
        } else {
            let copy = self.copy(&place, content)?.into_temp_path();
            self.waiting.push(Waiting { place, path: copy.to_path_buf(), _copy: Some(copy) });
        }
        Ok(())
    }

    /// Zip archives go first, and level by level, since they may hold RDF, tables and further archives.
    pub(super) fn open_waiting(&mut self) -> Result<()> {
        while !self.waiting.is_empty() {
            let is_zip = |file: &Waiting| file.place.found == Some(Promise::Zip);
            let mut files: Vec<Waiting> = self.waiting.extract_if(.., |file| is_zip(file)).collect();
            if files.is_empty() {
                files = std::mem::take(&mut self.waiting);
            }
            if self.passes_over_tables() {
                files.iter().for_each(|file| self.pass_over(&file.place));
                continue;
            }
            let files = self.open_datasets(files)?;
            self.headers.pair(files.iter().map(|file| (file.place.name.clone(), file.path.as_path())), false);
            files.into_iter().try_for_each(|file| self.open_file(&file.place, &file.path))?;
        }
        Ok(())
    }
}
