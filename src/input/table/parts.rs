//! The files of a table that is stored in parts.

use std::path::Path;

use percent_encoding::percent_decode_str;

/// What Hive and its heirs write for a missing value in the name of a folder.
const MISSING: &str = "__HIVE_DEFAULT_PARTITION__";

#[cfg_attr(not(feature = "parquet"), allow(dead_code))]
pub struct Part<'a> {
    /// What messages call it.
    pub name: &'a str,
    pub path: &'a Path,
    /// Whether its bytes are still to count towards the progress.
    pub is_counted: bool,
}

impl Part<'_> {
    /// The folder of the table that a file is in, and the columns that the `key=value` folders below that stand for.
    pub fn partitions(name: &str) -> (&str, Vec<(String, String)>) {
        let decoded = |text| percent_decode_str(text).decode_utf8_lossy().into_owned();
        let (mut folder, mut columns) = (name.rsplit_once('/').map_or("", |(folder, _)| folder), Vec::new());
        loop {
            let (above, last) = folder.rsplit_once('/').unwrap_or(("", folder));
            let Some((key, value)) = last.split_once('=').filter(|(key, _)| !key.is_empty()) else {
                return (if folder.is_empty() { "." } else { folder }, columns);
            };
            columns.insert(0, (decoded(key), if value == MISSING { String::new() } else { decoded(value) }));
            folder = above;
        }
    }
}
