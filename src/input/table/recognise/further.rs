//! Finds the further columns of an edge table, which give each link its times and values.

use super::kinds::Kind;
use super::profile::Profile;
use crate::input::table::layout::conventions::{CYTOSCAPE_OWN, GREMLIN_EDGE_ID, KGTK_EDGE_ID};
use crate::input::table::layout::{Form, Layout};

/// All columns that have no role, but for those that a convention uses up. `is_whole` says whether the profile is of
/// all rows.
pub fn columns(layout: &Layout, profile: &Profile<'_>, is_whole: bool) -> Vec<usize> {
    let Some(edges) = &layout.edges else { return Vec::new() };
    if matches!(edges.form, Form::Sif | Form::Matrix(_)) {
        return Vec::new();
    }
    let links = || profile.rows.iter().filter(|row| !row.cell(edges.from.key).is_empty());
    let mut is_free: Vec<bool> = layout.used().into_iter().map(|is_used| !is_used).collect();
    // In a mixed table, a column may serve both kinds of row. Those of links alone come after the ends.
    for &at in layout.nodes.iter().flat_map(|nodes| &nodes.texts) {
        is_free[at] = links().any(|row| !row.cell(at).is_empty()) || !is_whole && at > edges.to.key;
    }
    let is_used_up = |at: usize| {
        let column = &layout.columns.0[at];
        if column.name.is_empty() {
            let is_index = at == 0 && profile.of(at).kind == Kind::Integer && profile.of(at).is_unique();
            let has_header = layout.columns.0.iter().any(|column| !column.title.is_empty());
            return column.is_ignored() || !column.is_filled || is_index && (has_header || profile.of(at).is_counter());
        }
        edges.direction == Some(at)
            || column.is(GREMLIN_EDGE_ID)
            || edges.form == Form::Kgtk && column.is(KGTK_EDGE_ID)
            || edges.form == Form::Cytoscape && CYTOSCAPE_OWN.iter().any(|name| column.is(name))
    };
    (0..is_free.len()).filter(|&at| is_free[at] && !is_used_up(at)).collect()
}
