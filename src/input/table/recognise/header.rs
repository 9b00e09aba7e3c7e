//! Tells a header from titles, comments and data.

use foldhash::HashSet;

use super::ends::loose_pairs;
use super::kinds::Kind;
use super::profile::{HANDFUL, Profile};
use super::sample::{Sample, usual_width};
use super::{roles, special};
use crate::input::table::cells::{is_marked, is_missing_word, is_number, number};
use crate::input::table::layout::Layout;
use crate::input::table::layout::columns::{Columns, Row};
use crate::input::table::layout::names::{is_conventional, names_roles};
use crate::input::table_options::TableOptions;

/// How many rows of titles and notes may be above a header.
const MAX_NOTES: usize = 30;
/// How many columns are compared with each other.
const MAX_COMPARED: usize = 64;

/// Whether a cell is the name of a column in some convention, or in the options.
pub fn is_known(cell: &str, options: &TableOptions) -> bool {
    let columns = Columns::new(&[cell.to_owned()], &[]);
    is_conventional(&columns.0[0]) || options.columns().any(|given| !is_number(given) && columns.named(given).is_some())
}

/// Whether a row has a word above a column of numbers or times, as only a header does.
pub fn has_word_above_numbers(row: &Row, below: &[Row]) -> bool {
    let profile = Profile::new(row.cells.len(), &below[..below.len().min(200)]);
    row.cells.iter().enumerate().any(|(at, cell)| {
        let is_word = !cell.is_empty() && !is_missing_word(cell) && Kind::of(cell) == Kind::Text;
        is_word && !matches!(profile.of(at).kind, Kind::Text | Kind::Empty)
    })
}

/// A row is data if it is all numbers, if one of its cells recurs below, or if it has a number or a time above
/// others. But it is not if it names a column that does not recur.
pub fn is_data(row: &Row, below: &[Row], options: &TableOptions) -> bool {
    // Joined files repeat their header, which says nothing.
    let others = below.iter().filter(|other| other.cells != row.cells);
    let values: HashSet<&str> = others.flat_map(Row::filled).collect();
    if row.filled().any(|cell| !values.contains(cell) && is_known(cell, options)) {
        return false;
    }
    let is_like_next = |(cell, next): (&String, &String)| {
        // Years head columns too.
        let is_year = cell.len() == 4 && cell.starts_with(['1', '2']) && Kind::of(cell) == Kind::Integer;
        !matches!(Kind::of(cell), Kind::Text) && !is_year && Kind::of(next) != Kind::Text
    };
    row.filled().all(is_number)
        || row.filled().any(|cell| values.contains(cell)) && recurs_in_kind(row, below)
        || below.first().is_some_and(|next| row.cells.iter().zip(&next.cells).any(is_like_next))
            && !has_word_above_numbers(row, below)
}

/// Whether a cell of a row recurs in its own column, or in one that has the same values. In `actor,film,role`, the word
/// `actor` recurs only among the roles. A few rows do not show which columns have the same values.
fn recurs_in_kind(row: &Row, below: &[Row]) -> bool {
    let width = row.cells.len().min(MAX_COMPARED);
    let profile = Profile::new(width, below);
    let recurs = |at: usize| {
        (0..width).any(|other| profile.of(other).has(row.cell(at)) && (other == at || profile.touch(at, other)))
    };
    below.len() <= HANDFUL || (0..width).any(recurs)
}

/// Whether a row only numbers the columns, as pandas does for a frame that has no names, above a column of texts.
pub fn numbers_columns(row: &Row, below: &[Row]) -> bool {
    let profile = Profile::new(row.cells.len(), below);
    let first = usize::from(row.cell(0).is_empty());
    let is_words = |at: usize| profile.of(at).is_text() && !profile.of(at).values().any(is_number);
    row.extent() > first + 1
        && (first..row.extent()).all(|at| row.cell(at) == (at - first).to_string())
        && (first..row.extent()).any(is_words)
}

/// Whether a row gives the size of the list below it, as `nodes links` or `nodes nodes links`. Where the sample is not
/// `is_whole`, the number of links must at least be too great for an id.
pub fn gives_size(row: &Row, below: &[Row], is_whole: bool) -> bool {
    let numbers: Option<Vec<f64>> = row.filled().map(number).collect();
    let (nodes, links) = match numbers.as_deref() {
        Some(&[nodes, links]) => (nodes, links),
        Some(&[nodes, again, links]) if nodes == again => (nodes, links),
        _ => return false,
    };
    let profile = Profile::new(2, below);
    let greatest = profile.of(0).greatest().max(profile.of(1).greatest());
    let has_count = match is_whole {
        true => links == below.len() as f64,
        false => links >= below.len() as f64 && links > greatest && links > nodes,
    };
    let are_ids = (0..2).all(|at| profile.of(at).kind == Kind::Integer);
    below.len() > HANDFUL && nodes >= greatest && has_count && are_ids
}

/// Whether a row has a pair such as `gene1` and `gene2`, and is no data in which `n1` and `n2` are keys.
fn names_loose_ends(row: &Row, below: &[Row], options: &TableOptions) -> bool {
    let columns = Columns::new(&row.cells, &[]);
    let pairs = loose_pairs(&columns);
    let is_like_keys_below = |at: usize| {
        let stem = row.cell(at).trim_end_matches(|c: char| c.is_ascii_digit() || "ABab".contains(c));
        let is_alike = |cell: &str| cell.strip_prefix(stem).is_some_and(|rest| rest.len() <= 1 || is_number(rest));
        below.iter().any(|other| other.cells != row.cells && is_alike(other.cell(at)))
    };
    let recurs_as_end = |at: [usize; 2]| {
        let is_own = |cell: &str| at.iter().any(|&own| row.cell(own) == cell);
        below.iter().any(|other| other.cells != row.cells && at.iter().any(|&end| is_own(other.cell(end))))
    };
    pairs.iter().any(|pair| {
        !recurs_as_end([pair.from.key, pair.to.key])
            && (has_word_above_numbers(row, below)
                || (pair.is_named() || !is_like_keys_below(pair.from.key)) && !is_data(row, below, options))
    })
}

/// A row that names the columns, and the layout that follows from it.
pub struct Header {
    /// Its position in the sample.
    pub at: usize,
    pub layout: Layout,
}

/// Finds a row that names the columns, and has only titles, notes and comments above it.
///
/// A note such as `Title, Our members` can itself look like the header of a node table. So a header with both ends of
/// a link wins, then one that is as wide as the rows below it, and only then the earliest.
pub fn find(sample: &Sample, options: &TableOptions) -> Option<Header> {
    let rows = &sample.rows[..];
    let candidates =
        (sample.comments.saturating_sub(1)..rows.len().min(sample.comments + MAX_NOTES)).filter_map(|at| {
            let (below, is_comment) = (&rows[at + 1..], at < sample.comments);
            let (width, _) = usual_width(below.iter().take(200).map(Row::extent));
            let header = match is_marked(rows[at].cell(0)) {
                true => {
                    uncommented(&rows[at], below.first().map_or(width, |next| next.cells.len()), width, is_comment)?
                }
                false => rows[at].clone(),
            };
            let layout = layout_under(&header, below, sample.is_whole, options)?;
            let is_plausible = match &layout.nodes {
                Some(nodes) if layout.edges.is_none() => {
                    let is_keyed_by_label = nodes.entity.label == Some(nodes.entity.key);
                    (!is_comment || names_roles(&header.cells) || rows[at].cell(0) == "#")
                        && (header.extent() > 1 || width <= 1)
                        && !(is_keyed_by_label && recurs(&header, below))
                }
                _ => true,
            };
            let notes: Vec<&Row> = rows[..at].iter().filter(|row| !is_marked(row.cell(0))).collect();
            if !is_plausible || !are_notes(&notes, &header, below, layout.edges.is_some(), options) {
                return None;
            }
            Some(((layout.edges.is_none(), header.extent() < width, is_comment, at), Header { at, layout }))
        });
    candidates.min_by_key(|(rank, _)| *rank).map(|(_, header)| header)
}

fn layout_under(header: &Row, below: &[Row], is_whole: bool, options: &TableOptions) -> Option<Layout> {
    let columns = Columns::new(&header.cells, &[]);
    if !options.role_columns().any(|given| columns.given(given).is_some())
        && let Some(matrix) = special::matrix(header, below, is_whole, options)
    {
        return Some(matrix);
    }
    if !header.filled().any(|cell| is_known(cell, options)) && !names_loose_ends(header, below, options) {
        return None;
    }
    let titles = with_row_names(header, below);
    roles::by_header(&titles, &Profile::new(titles.len(), below), options)
}

/// R writes the number of each row before its cells, and nothing above those numbers.
pub fn with_row_names(header: &Row, below: &[Row]) -> Vec<String> {
    let is_shifted = below.len() > 1
        && below.iter().all(|row| row.cells.len() == header.cells.len() + 1)
        && below.iter().any(|row| row.extent() == row.cells.len())
        && Profile::new(1, below).of(0).is_counter();
    is_shifted.then(String::new).into_iter().chain(header.cells.iter().cloned()).collect()
}

/// Whether a row that might be a header shares a value with a row below, in the same column.
fn recurs(row: &Row, below: &[Row]) -> bool {
    let shares = |other: &Row| row.cells.iter().zip(&other.cells).any(|(a, b)| !a.is_empty() && a == b);
    below.iter().any(|other| other.cells != row.cells && shares(other))
}

/// A marked line as a header, as in `#source,target`. A comment has to be as wide as the data, which has `cells` cells
/// and mostly fills `width` of them.
fn uncommented(marked: &Row, cells: usize, width: usize, is_comment: bool) -> Option<Row> {
    let mut header = marked.clone();
    let first = header.cells.first_mut()?;
    *first = first.trim_start_matches(['#', '%']).trim().to_owned();
    if first.is_empty() && header.extent() > width.max(cells) {
        header.cells.remove(0);
    }
    (!is_comment || [width, cells].contains(&header.extent())).then_some(header)
}

/// Whether the rows above a possible header are notes. Otherwise it is a row of data that happens to have such words,
/// or the header of a second table.
fn are_notes(notes: &[&Row], header: &Row, below: &[Row], has_ends: bool, options: &TableOptions) -> bool {
    let Some((last, earlier)) = notes.split_last() else { return true };
    if earlier.iter().any(|note| names_roles(&note.cells)) {
        return false;
    }
    let width = header.filled().count();
    if notes.iter().all(|note| note.filled().count() < width) {
        return true;
    }
    let is_set_off = header.line > last.line + 1;
    let alike = notes.iter().filter(|note| note.filled().count() == width).count();
    (is_set_off || has_ends && alike <= 1) && !notes.iter().any(|note| is_data(note, below, options))
}
