//! Whether cells are the names that conventions give to columns.

use std::sync::LazyLock;

use foldhash::HashSet;

use super::columns::{Column, Columns};
use super::conventions::{BOUND_ENDS, CONVENTIONS, Convention, END_KEYS, LOOSE_ENDS, PLAIN, end_pairs};

/// No known name is longer, with its spaces and marks.
const MAX_NAME_BYTES: usize = 24;

fn with_keys(ends: &[(&str, &str)]) -> impl Iterator<Item = String> {
    ends.iter().flat_map(|&(from, to)| [from, to]).flat_map(|end| END_KEYS.map(|key| format!("{end}{key}")))
}

/// The names that make a row a header by themselves.
static CONVENTIONAL: LazyLock<Vec<String>> = LazyLock::new(|| {
    let of_one = |convention: &'static Convention| {
        let others = [convention.relations, convention.keys, convention.labels, convention.types].concat();
        with_keys(convention.ends).chain(others.into_iter().map(str::to_owned))
    };
    let bound = with_keys(&[BOUND_ENDS]).filter(|name| name.len() > 1);
    CONVENTIONS.into_iter().flat_map(of_one).chain(bound).collect()
});

/// Those and the loose names of ends, without their marks.
static WORDS: LazyLock<HashSet<Vec<u8>>> = LazyLock::new(|| {
    let all = CONVENTIONAL.iter().cloned().chain(with_keys(&LOOSE_ENDS));
    all.map(|name| name.trim_start_matches([':', '~', '_']).into()).collect()
});

pub fn is_conventional(column: &Column) -> bool {
    CONVENTIONAL.iter().any(|name| column.is(name))
}

/// Whether a cell is a word that heads columns. This is quick enough to ask of every row.
#[inline]
pub fn is_header_word(cell: &str) -> bool {
    // The only digit in a name is the last of `node1`, so most keys are out at once.
    let (bytes, mut word, mut length) = (cell.as_bytes(), [0; MAX_NAME_BYTES], 0);
    if !(2..=MAX_NAME_BYTES).contains(&bytes.len()) || bytes[bytes.len() - 2].is_ascii_digit() {
        return false;
    }
    for &byte in bytes.iter().filter(|byte| !matches!(byte, b' ' | b'_' | b'-' | b':' | b'~')) {
        word[length] = byte.to_ascii_lowercase();
        length += 1;
    }
    WORDS.contains(&word[..length])
}

/// Whether a row names both ends of a link, or a key and a label.
pub fn names_roles(cells: &[impl AsRef<str>]) -> bool {
    let titles: Vec<String> = cells.iter().map(|cell| cell.as_ref().trim().to_owned()).collect();
    let columns = Columns::new(&titles, &[]);
    let has = |names: &[&str]| columns.first(names).is_some();
    let marked_ends = CONVENTIONS.iter().flat_map(|convention| convention.ends.iter().copied());
    let has_both =
        |(from, to)| END_KEYS.iter().any(|key| has(&[&format!("{from}{key}")]) && has(&[&format!("{to}{key}")]));
    end_pairs().chain(marked_ends).any(has_both) || has(PLAIN.labels) && CONVENTIONS.iter().any(|c| has(c.keys))
}
