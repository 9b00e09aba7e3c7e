//! Neo4j's header files, which have only the header of a table whose rows are in other files.
//!
//! `people-header.csv` goes with the files beside it whose names start with `people`. A header file that no name points
//! to goes with the files that follow it among the inputs, as it does for `neo4j-admin import`.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use foldhash::{HashMap, HashSet};

use crate::input::format::{Promise, promise};

const MAX_HEADER_BYTES: u64 = 64 << 10;
const SEPARATORS: [char; 4] = ['-', '_', '.', ' '];

/// A header, with its line end.
#[derive(Clone)]
pub struct Header {
    pub line: String,
    /// Whether the name of its file points to the data. If not, it must also be as wide.
    is_sure: bool,
}

#[derive(Default)]
pub struct Headers {
    /// The header for each file of data, by the file's name.
    of_data: HashMap<String, Header>,
    /// The header files that go with some data.
    lent: HashSet<String>,
}

fn has_marks(line: &str) -> bool {
    let is_mark = |(at, mark): (usize, &str)| !line[at + mark.len()..].starts_with(char::is_alphanumeric);
    [":ID", ":START_ID"].into_iter().any(|mark| line.match_indices(mark).any(is_mark))
}

/// The only line of a file, if that is a header of Neo4j.
fn header_in(path: &Path) -> Option<String> {
    path.metadata().ok().filter(|metadata| metadata.is_file() && metadata.len() < MAX_HEADER_BYTES)?;
    let mut text = String::new();
    File::open(path).ok()?.take(MAX_HEADER_BYTES).read_to_string(&mut text).ok()?;
    let line = text.trim_start_matches('\u{FEFF}').trim_end();
    (has_marks(line) && !line.contains(['\n', '\r'])).then(|| format!("{line}\n"))
}

/// The folder of a file, and its name in lower case without extensions and without the word `header`.
fn stem(name: &str) -> (&str, String) {
    let (folder, file) = name.rsplit_once('/').unwrap_or(("", name));
    let file = file.to_lowercase().replace("headers", "").replace("header", "");
    let end = [".csv", ".tsv", ".txt"].into_iter().find_map(|extension| file.rfind(extension)).unwrap_or(file.len());
    (folder, file[..end].trim_matches(SEPARATORS).to_owned())
}

/// How many cells a line has, if it has the same delimiter as `header`.
fn width(line: &str, header: &str) -> usize {
    let delimiter = *b",\t;|".iter().max_by_key(|&&byte| header.matches(char::from(byte)).count()).unwrap_or(&b',');
    let mut rows = csv::ReaderBuilder::new().delimiter(delimiter).from_reader(line.as_bytes());
    rows.byte_headers().map_or(0, csv::ByteRecord::len)
}

impl Headers {
    /// Finds the header files among some files, each with its name and where it is. `is_ordered` says whether the user
    /// has chosen their order.
    pub fn pair<'f>(&mut self, files: impl Iterator<Item = (String, &'f Path)>, is_ordered: bool) {
        let (mut headers, mut data) = (Vec::new(), Vec::new());
        for (name, path) in files.filter(|(name, _)| matches!(promise(name), Some(Promise::Table | Promise::Text))) {
            match header_in(path) {
                Some(line) => headers.push((name, line)),
                None => data.push((name, headers.len().checked_sub(1).filter(|_| is_ordered))),
            }
        }
        let stems: Vec<_> = headers.iter().map(|(name, _)| stem(name)).collect();
        let by_name = |name: &str| {
            let (folder, own) = stem(name);
            let fits = |&at: &usize| {
                let rest = own.strip_prefix(&stems[at].1).filter(|_| stems[at].0 == folder);
                rest.is_some_and(|rest| stems[at].1.is_empty() || !rest.starts_with(char::is_alphabetic))
            };
            (0..stems.len()).filter(fits).max_by_key(|&at| stems[at].1.len())
        };
        let named: Vec<Option<usize>> = data.iter().map(|(name, _)| by_name(name)).collect();
        for ((name, before), &own) in data.into_iter().zip(&named) {
            if let Some(at) = own.or(before.filter(|&at| !named.contains(&Some(at)))) {
                let is_sure = own.is_some() && !stems[at].1.is_empty();
                self.of_data.insert(name, Header { line: headers[at].1.clone(), is_sure });
                self.lent.insert(headers[at].0.clone());
            }
        }
    }

    pub fn is_lent(&self, name: &str) -> bool {
        self.lent.contains(name)
    }

    /// The header that goes before a text that starts with `head`, unless that has one of its own.
    pub fn of(&self, name: &str, head: &[u8]) -> Option<&str> {
        let Header { line, is_sure } = self.of_data.get(name)?;
        let head = String::from_utf8_lossy(head);
        let fits = *is_sure || width(&head, line) == width(line, line);
        (fits && !has_marks(head.lines().next().unwrap_or_default())).then_some(line)
    }
}
