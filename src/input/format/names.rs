//! What the name of a file says about it.

use super::Format;

/// The extension of a file in lower case, apart from those of compression.
pub fn extension(name: &str) -> String {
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
    /// A table, or the file of another graph tool.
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
        "xlsx" | "xlsm" | "ods" | "parquet" | "parq" | "pq" => Some(Promise::Table),
        // Other things have these names too, such as circuits and maps.
        "net" | "gml" | "edgelist" => Some(Promise::Text),
        "txt" | "" if !PAPERWORK.iter().any(is_paperwork) => Some(Promise::Text),
        other => Format::from_name(other).map(|format| if format.is_table() { Promise::Table } else { Promise::Rdf }),
    }
}
