//! Decides from the first rows of a table where its data starts and what its columns mean.
//!
//! Every kind of table comes through here: text, sheets, Parquet and a caller's own rows. A table that fits no rule
//! is refused and never guessed at.

pub mod roles;

use std::fmt::Write;

use foldhash::HashMap;

use super::cells::{is_number, is_remark};
use super::layout::Layout;
use super::layout::columns::{Columns, Row};
use crate::base::text::excerpt;
use crate::input::table_options::TableOptions;

/// How many rows of titles and notes may be above a header.
const MAX_NOTES: usize = 30;

/// The first rows of a table, without the empty ones.
#[derive(Default)]
pub struct Sample {
    /// The header, where the format keeps it apart from the rows.
    pub header: Option<Vec<String>>,
    pub rows: Vec<Row>,
    /// How many of the rows, at the start, are comments.
    pub comments: usize,
    /// Whether these are all the rows.
    pub is_whole: bool,
    pub known: Option<Known>,
}

/// The kind of a table whose reader knows the roles of its first columns, whatever they are called.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Known {
    /// The first two columns are the ends, and no other describes an end.
    Edges,
    /// The first column is the key.
    Nodes,
}

pub struct Plan {
    pub layout: Layout,
    /// The row of the sample that is the header.
    pub header: Option<usize>,
    /// The row of the sample at which the data starts.
    pub data: usize,
}

/// The most common of some widths, and the share that has it. Of equally common ones, the greatest wins.
pub fn usual_width(widths: impl Iterator<Item = usize>) -> (usize, f64) {
    let mut counts = HashMap::<usize, usize>::default();
    widths.for_each(|width| *counts.entry(width).or_default() += 1);
    let total: usize = counts.values().sum();
    let most = counts.into_iter().max_by_key(|&(width, count)| (count, width));
    most.map_or((0, 0.0), |(width, count)| (width, count as f64 / total as f64))
}

/// The error says why no rule fits.
pub fn recognise(sample: &Sample, options: &TableOptions) -> Result<Plan, &'static str> {
    const NO_ROLES: &str = "its header names neither the two ends of a link nor a key";
    let rows = &sample.rows[..];
    if let Some(header) = &sample.header {
        let layout = match sample.known {
            Some(Known::Edges) => roles::of_known_edges(header, rows, options),
            Some(Known::Nodes) => roles::of_known_nodes(header, rows, options),
            None => roles::by_header(header, rows, options).ok_or(NO_ROLES)?,
        };
        return Ok(Plan { layout, header: None, data: 0 });
    }
    if !options.no_header
        && let Some(plan) = find_header(sample, options)
    {
        return Ok(plan);
    }
    let (width, _) = usual_width(rows[sample.comments..].iter().map(Row::extent));
    let is_title = |row: &&Row| !options.no_header && width > 1 && row.cells.len() == 1;
    let first = sample.comments + rows[sample.comments..].iter().take_while(is_title).count();
    let Some((top, below)) = rows[first..].split_first() else { return Err("it has no rows, or only comments") };
    if options.no_header || is_data(top, below, options) {
        let layout = roles::by_position(width.max(top.extent()), &rows[first..], options);
        let layout = layout.ok_or("it has no header, and its values do not show which columns are the ends")?;
        return Ok(Plan { layout, header: None, data: first });
    }
    match roles::by_header(&top.cells, below, options) {
        // With no known name in the header, only options that give numbers can have done this.
        Some(layout) if options.columns().any(|given| is_number(given)) => {
            Ok(Plan { layout, header: Some(first), data: first + 1 })
        }
        _ if top.filled().any(|cell| roles::is_known(cell, options)) => Err(NO_ROLES),
        _ => Err("its first row names no known column, and may be a header or data"),
    }
}

/// A row is data if it is all numbers or one of its cells recurs below, unless it names a column that does not.
fn is_data(row: &Row, below: &[Row], options: &TableOptions) -> bool {
    // Joined files repeat their header, which says nothing.
    let others = below.iter().filter(|other| other.cells != row.cells);
    let values: foldhash::HashSet<&str> = others.flat_map(Row::filled).collect();
    let is_header = row.filled().any(|cell| !values.contains(cell) && roles::is_known(cell, options));
    !is_header && (row.filled().all(is_number) || row.filled().any(|cell| values.contains(cell)))
}

/// Finds a row that names the columns, and has only titles, notes and comments above it.
///
/// A note such as `Title, Our members` can itself look like the header of a node table. So a header with both ends of
/// a link wins, then one that is as wide as the rows below it, and only then the earliest.
pub fn find_header(sample: &Sample, options: &TableOptions) -> Option<Plan> {
    let rows = &sample.rows[..];
    let candidates =
        (sample.comments.saturating_sub(1)..rows.len().min(sample.comments + MAX_NOTES)).filter_map(|at| {
            let (below, is_comment) = (&rows[at + 1..], at < sample.comments);
            let (width, _) = usual_width(below.iter().take(200).map(Row::extent));
            let header = if is_comment { uncommented(&rows[at], width)? } else { rows[at].clone() };
            if !header.filled().any(|cell| roles::is_known(cell, options)) {
                return None;
            }
            let data = at + 1 + below.iter().take_while(|row| is_remark(row.cell(0))).count();
            let layout = roles::by_header(&header.cells, &rows[data..], options)?;
            let is_plausible = match &layout.nodes {
                Some(nodes) if layout.edges.is_none() => {
                    let is_keyed_by_label = nodes.entity.label == Some(nodes.entity.key);
                    !is_comment && (header.extent() > 1 || width <= 1) && !(is_keyed_by_label && recurs(&header, below))
                }
                _ => true,
            };
            let notes = &rows[sample.comments.min(at)..at];
            if !is_plausible || !are_notes(notes, &header, below, layout.edges.is_some(), options) {
                return None;
            }
            let rank = (layout.edges.is_none(), header.extent() < width, is_comment, at);
            Some((rank, Plan { layout, header: Some(at), data }))
        });
    candidates.min_by_key(|(rank, _)| *rank).map(|(_, plan)| plan)
}

/// Whether a row that might be a header shares a value with a row below, in the same column.
fn recurs(row: &Row, below: &[Row]) -> bool {
    let shares = |other: &Row| row.cells.iter().zip(&other.cells).any(|(a, b)| !a.is_empty() && a == b);
    below.iter().any(|other| other.cells != row.cells && shares(other))
}

/// The last comment as a header, as in `#source,target`, if it is as wide as the data.
fn uncommented(comment: &Row, width: usize) -> Option<Row> {
    let mut header = comment.clone();
    let first = header.cells.first_mut()?;
    *first = first.trim_start_matches(['#', '%']).trim().to_owned();
    if first.is_empty() && header.extent() > width {
        header.cells.remove(0);
    }
    (header.extent() == width).then_some(header)
}

/// Whether the rows above a possible header are notes. Otherwise it is a row of data that happens to have such words.
fn are_notes(notes: &[Row], header: &Row, below: &[Row], has_ends: bool, options: &TableOptions) -> bool {
    let Some(last) = notes.last() else { return true };
    let width = header.filled().count();
    if notes.iter().all(|note| note.filled().count() < width) {
        return true;
    }
    let is_set_off = header.line > last.line + 1;
    let alike = notes.iter().filter(|note| note.filled().count() == width).count();
    (is_set_off || has_ends && alike <= 1) && !notes.iter().any(|note| is_data(note, below, options))
}

/// The message for a table that fits no rule: why, its first rows, and the flags that would read it.
pub fn refusal(why: &str, sample: &Sample, options: &TableOptions) -> String {
    let rows = sample.header.iter().chain(sample.rows[sample.comments..].iter().map(|row| &row.cells));
    let rows: Vec<&Vec<String>> = rows.take(4).collect();
    let mut message = format!("this is neither RDF nor a table that can be read as it is: {why}");
    let Some(top) = rows.first() else { return message };
    let columns = Columns::new(top, &[]);
    if let Some(missing) = options.columns().find(|given| columns.given(given).is_none()) {
        let _ = write!(message, ", and it has no column \"{}\"", excerpt(missing, 60));
    }
    message.push_str(". It starts:");
    for cells in &rows {
        let shown: Vec<String> = cells.iter().take(12).map(|cell| excerpt(cell, 40)).collect();
        let _ = write!(message, "\n    {}", excerpt(&shown.join(" | "), 160).replace(char::is_control, " "));
    }
    message
        + "\n  For links, give --from-column and --to-column, and perhaps --relation-column or --relation.\
           \n  For entities, give --id-column, and --link-column for each column that refers to another.\
           \n  Each takes a column's name or number. If the first row is data, add --no-header."
}
