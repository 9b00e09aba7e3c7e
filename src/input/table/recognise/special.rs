//! Edge tables that have no column for each end: SIF, adjacency matrices, and Cytoscape's export.

use foldhash::{HashMap, HashSet};

use super::position::Link;
use super::profile::HANDFUL;
use crate::input::table::cells::{self, cytoscape_ends, number};
use crate::input::table::layout::columns::{Columns, Row};
use crate::input::table::layout::conventions::{CYTOSCAPE_NAMES, CYTOSCAPE_RELATIONS};
use crate::input::table::layout::{Edges, Form, Layout, Matrix};
use crate::input::table_options::TableOptions;

/// SIF has a start, a relation, and any number of ends.
pub fn sif(options: &TableOptions) -> Layout {
    let edges = Edges { form: Form::Sif, ..Link { from: 0, relation: Some(1), to: 2 }.edges(options) };
    Layout::of_edges(Columns::new(&vec![String::new(); 3], &[]), edges)
}

/// Cytoscape's table of edges has both ends in one cell, as in `Ada (pp) Bo`.
pub fn cytoscape(columns: &Columns, rows: &[Row], options: &TableOptions) -> Option<Edges> {
    let relation = columns.first(&CYTOSCAPE_RELATIONS)?;
    let has_ends = |&at: &usize| {
        2 * rows.iter().filter(|row| cytoscape_ends(row.cell(at), row.cell(relation)).is_some()).count() > rows.len()
    };
    let name = columns.all(&CYTOSCAPE_NAMES).into_iter().find(has_ends)?;
    let edges = Link { from: name, relation: Some(relation), to: name }.edges(options);
    Some(Edges { form: Form::Cytoscape, ..edges })
}

/// A table of numbers with the same names along its top and down its first column. R leaves out the corner's cell.
///
/// One that was pivoted from a list has no row or no column for some entities. So among many names, most will do,
/// unless they are numbers, which two kinds of thing have in common by chance.
pub fn matrix(header: &Row, rows: &[Row], is_whole: bool, options: &TableOptions) -> Option<Layout> {
    let first = rows.first().filter(|row| !row.cell(0).is_empty() && header.extent() > 1)?.cell(0);
    let mut titles = header.cells[..header.extent()].to_vec();
    if header.cell(0) == first && rows[0].cells.len() == header.cells.len() + 1 {
        titles.insert(0, String::new());
    } else if number(header.cell(0)).is_some() {
        return None;
    }
    let column_of: HashMap<&str, usize> = titles.iter().map(String::as_str).zip(0..).skip(1).collect();
    let own_columns: Vec<usize> = rows.iter().filter_map(|row| column_of.get(row.cell(0)).copied()).collect();
    let is_square = own_columns.len() == rows.len() && (!is_whole || rows.len() + 1 == titles.len());
    let is_pivoted = own_columns.len() > HANDFUL
        && 2 * own_columns.len() >= rows.len().min(column_of.len())
        && !own_columns.iter().any(|&at| cells::is_number(&titles[at]));
    let are_distinct = || rows.iter().map(|row| row.cell(0)).collect::<HashSet<_>>().len() == rows.len();
    let weight = |row: &Row, at: usize| cells::weight(row.cell(at));
    let weights = || rows.iter().flat_map(|row| (1..row.cells.len()).map(move |at| weight(row, at)));
    let has_names = rows.len() > 1 && (is_square || is_pivoted) && are_distinct() && !column_of.contains_key("");
    if !has_names || weights().any(|weight| weight.is_none()) {
        return None;
    }
    // Only a whole matrix is known to be symmetric.
    let placed = || rows.iter().zip(own_columns.iter().copied());
    let is_symmetric =
        is_whole && is_square && placed().all(|(a, i)| placed().all(|(b, j)| weight(a, j) == weight(b, i)));
    let is_weighted = !options.values.links_only && weights().flatten().any(|weight| weight != 0.0 && weight != 1.0);
    let form = Form::Matrix(Matrix { is_symmetric, is_weighted });
    Some(Layout::of_edges(Columns::new(&titles, &[]), Edges { form, ..Link::between(0, 1).edges(options) }))
}
