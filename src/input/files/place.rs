//! Where a document was found, and what that says about it.

use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_encode};

use crate::input::format::{Format, Promise};

const ENCODED_IN_URL: &AsciiSet = &NON_ALPHANUMERIC.remove(b'/').remove(b'.').remove(b'-').remove(b'_').remove(b'~');

#[derive(Clone)]
pub struct Place {
    pub name: String,
    /// How much of the name is that of the input, which the user gave.
    given: usize,
    pub url: Option<String>,
    pub format: Option<Format>,
    /// What its name promised, if it was found in a folder or an archive and not named by the user.
    pub found: Option<Promise>,
    pub layers: usize,
    /// A regular file that has just these bytes.
    pub file: Option<PathBuf>,
}

impl Place {
    pub fn of_stream(name: String, format: Option<Format>) -> Self {
        Self { given: name.len(), name, url: None, format, found: None, layers: 0, file: None }
    }

    /// `path` is `input` itself, or a file below it.
    pub fn of_path(input: &Path, path: &Path, format: Option<Format>, found: Option<Promise>) -> Self {
        let (name, file) = (path.to_string_lossy().into_owned(), path.is_file().then(|| path.to_owned()));
        Self { name, given: input.to_string_lossy().len(), url: file_url(path), format, found, layers: 0, file }
    }

    /// The place of a member of the archive that is at this one.
    pub fn member(&self, path: &[u8]) -> Self {
        let name = format!("{}/{}", self.name, String::from_utf8_lossy(path).trim_start_matches("./"));
        let url = self.url.as_ref().map(|url| format!("{url}/{}", percent_encode(path, ENCODED_IN_URL)));
        Self { name, url, found: None, ..self.unpacked() }
    }

    /// The place of what comes out when the file at this one is unpacked.
    pub fn unpacked(&self) -> Self {
        Self { layers: self.layers + 1, file: None, ..self.clone() }
    }

    /// The folders that lead from the input to the file, and its own name.
    pub fn steps(&self) -> impl Iterator<Item = &str> {
        self.name.get(self.given..).unwrap_or_default().split('/').filter(|step| !step.is_empty())
    }
}

fn file_url(path: &Path) -> Option<String> {
    let absolute = path.canonicalize().ok()?;
    Some(format!("file://{}", percent_encode(absolute.as_os_str().as_bytes(), ENCODED_IN_URL)))
}
