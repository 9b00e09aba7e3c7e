//! Gives columns their roles, by the options first and then by the conventions and the values.

use super::ends::Clues;
use super::position::{self, Link};
use super::profile::{HANDFUL, Profile};
use super::sample::Known;
use super::special;
use crate::input::table::cells::is_number;
use crate::input::table::layout::columns::{Column, Columns};
use crate::input::table::layout::conventions::{
    CONVENTIONS, Convention, DIRECTION, KGTK, KGTK_LABEL, LABEL_LANGUAGE, PAGE, PLAIN, is_direction,
};
use crate::input::table::layout::{Edges, EntityColumns, Form, Layout, Nodes};
use crate::input::table_options::TableOptions;

/// The columns of one table, with their profile and the options.
struct Assigner<'a> {
    columns: &'a Columns,
    profile: &'a Profile<'a>,
    options: &'a TableOptions,
}

/// The layout of a table with this header, if a rule fits it.
pub fn by_header(header: &[String], profile: &Profile<'_>, options: &TableOptions) -> Option<Layout> {
    let columns = Columns::new(header, profile.rows);
    let assigner = Assigner { columns: &columns, profile, options };
    let convention = assigner.convention();
    let has_given_end = assigner.has_given_end();
    let is_given_as_nodes = assigner.given(&options.id_column).is_some() || !assigner.links().is_empty();
    let unclaimed = assigner.unclaimed();
    let for_edges = Assigner { columns: unclaimed.as_ref().unwrap_or(&columns), ..assigner };
    let edges = if has_given_end || !is_given_as_nodes { for_edges.edges(convention) } else { None };
    // A table in which the caller has pointed at one end is not quietly taken for something else.
    let may_have_nodes = if edges.is_some() { convention.is_mixed } else { !has_given_end };
    let nodes = if may_have_nodes { assigner.nodes(convention, edges.as_ref(), None) } else { None };
    (edges.is_some() || nodes.is_some()).then_some(Layout { columns, convention, edges, nodes, further: Vec::new() })
}

/// The layout of a table that has only data, in `width` columns.
pub fn by_position(width: usize, profile: &Profile<'_>, options: &TableOptions) -> Option<Layout> {
    let untitled = vec![String::new(); width];
    if let Some(layout) = by_header(&untitled, profile, options) {
        return Some(layout);
    }
    let columns = Columns::new(&untitled, profile.rows);
    let assigner = Assigner { columns: &columns, profile, options };
    if assigner.has_given_end() {
        return None;
    }
    let stated = assigner.given(&options.relation_column);
    let taken: Vec<usize> = options.columns().filter_map(|given| columns.given(given)).collect();
    let free: Vec<usize> = (0..width).filter(|at| columns.0[*at].is_filled && !taken.contains(at)).collect();
    let link = position::best(profile, &free, stated.is_none())?;
    Some(Layout::of_edges(columns, Link { relation: stated.or(link.relation), ..link }.edges(options)))
}

/// The layout of a table whose reader knows its ends or its key.
pub fn of_known(kind: Known, header: &[String], profile: &Profile<'_>, options: &TableOptions) -> Layout {
    if kind == Known::Edges {
        return with_ends(Link::between(0, 1), header, profile, options);
    }
    let columns = Columns::new(header, profile.rows);
    let nodes = Assigner { columns: &columns, profile, options }.nodes(&PLAIN, None, Some(0));
    Layout { columns, convention: &PLAIN, edges: None, nodes, further: Vec::new() }
}

/// The layout of a table with these ends. Its header may still name the relation.
pub fn with_ends(link: Link, header: &[String], profile: &Profile<'_>, options: &TableOptions) -> Layout {
    let columns = Columns::new(header, profile.rows);
    let assigner = Assigner { columns: &columns, profile, options };
    let mut edges = link.edges(options);
    let unclaimed = assigner.unclaimed();
    Assigner { columns: unclaimed.as_ref().unwrap_or(&columns), ..assigner }.find_relations(&PLAIN, &mut edges);
    Layout::of_edges(columns, edges)
}

impl Assigner<'_> {
    fn given(&self, option: &Option<String>) -> Option<usize> {
        self.columns.given(option.as_deref()?)
    }

    /// The columns without the names of those that the options make times or skip, if there are any. These are then
    /// taken for no end and no relation.
    fn unclaimed(&self) -> Option<Columns> {
        let claimed: Vec<usize> =
            self.options.values.columns().filter_map(|(given, _)| self.columns.given(given)).collect();
        let title =
            |(at, column): (usize, &Column)| if claimed.contains(&at) { String::new() } else { column.title.clone() };
        let titles = || self.columns.0.iter().enumerate().map(title).collect::<Vec<_>>();
        (!claimed.is_empty()).then(|| Columns::new(&titles(), self.profile.rows))
    }

    fn has_given_end(&self) -> bool {
        self.given(&self.options.from_column).or(self.given(&self.options.to_column)).is_some()
    }

    fn links(&self) -> Vec<usize> {
        self.options.link_columns.iter().filter_map(|given| self.columns.given(given)).collect()
    }

    fn convention(&self) -> &'static Convention {
        let has = |names: &[&str]| !self.columns.all(names).is_empty();
        let fits = |convention: &&Convention| {
            // Other tools write `_id` too, so the mixed convention needs a second mark.
            let has_key = has(convention.keys) && (!convention.is_mixed || has(convention.types));
            has_key || convention.ends.iter().any(|(from, to)| has(&[from]) && has(&[to]))
        };
        CONVENTIONS.into_iter().find(fits).unwrap_or(&PLAIN)
    }

    fn edges(&self, convention: &Convention) -> Option<Edges> {
        let choose = |option: &Option<String>, found: Option<EntityColumns>| match self.given(option) {
            Some(key) if found.as_ref().is_none_or(|found| found.key != key) => Some(EntityColumns::bare(key)),
            _ => found,
        };
        let clues = Clues { columns: self.columns, profile: self.profile };
        let [from, to] = clues.ends(convention, self.has_given_end());
        let (from, to) = match (choose(&self.options.from_column, from), choose(&self.options.to_column, to)) {
            (Some(from), Some(to)) if from.key != to.key => (from, to),
            _ if self.has_given_end() => return None,
            _ => return special::cytoscape(self.columns, self.profile.rows, self.options),
        };
        let mut edges = Edges { from, to, fallback: self.options.relation.clone(), ..Edges::default() };
        self.find_relations(convention, &mut edges);
        // KGTK starts a link only at a symbol. Where numbers start links, those that end them are keys too.
        let is_spelled = |at: &usize, name: &str| self.columns.0[*at].title.eq_ignore_ascii_case(name);
        if is_spelled(&edges.from.key, KGTK[0])
            && edges.relations.last().is_some_and(|at| is_spelled(at, KGTK[1]))
            && is_spelled(&edges.to.key, KGTK[2])
            && !self.profile.of(edges.from.key).values().any(is_number)
        {
            edges.form = Form::Kgtk;
            edges.relation_label = self.columns.best(&[format!("{}{KGTK_LABEL}", KGTK[1])]);
        }
        Some(edges)
    }

    /// A column that is empty in the first rows stays a candidate, so that what it has further down is not lost.
    fn find_relations(&self, convention: &Convention, edges: &mut Edges) {
        edges.relations.extend(self.given(&self.options.relation_column));
        let is_settled = !edges.relations.is_empty() || edges.fallback.is_some();
        for at in self.columns.all(convention.relations) {
            if at == edges.from.key || at == edges.to.key || edges.relations.contains(&at) {
                continue;
            }
            let (column, facts) = (&self.columns.0[at], self.profile.of(at));
            // A `link` of its own in each row is the address of a page about it.
            if column.is(PAGE) && facts.distinct() > HANDFUL && facts.is_unique() {
                continue;
            }
            let is_gephi = column.is(DIRECTION.0) && convention.name.is_none();
            let has_directions = is_gephi
                && self.profile.rows.iter().map(|row| row.cell(at)).all(|cell| cell.is_empty() || is_direction(cell));
            if has_directions {
                edges.direction = Some(at);
            }
            let is_found = |&earlier: &usize| self.columns.0[earlier].is_filled && edges.direction != Some(earlier);
            if !is_settled && !edges.relations.iter().any(is_found) {
                edges.relations.push(at);
            }
        }
    }

    fn nodes(&self, convention: &Convention, edges: Option<&Edges>, known_key: Option<usize>) -> Option<Nodes> {
        let (columns, links) = (self.columns, self.links());
        let given_types = self.given(&self.options.type_column);
        let is_free = |at: &usize| !links.contains(at) && Some(*at) != given_types && Some(*at) != known_key;
        let mut labels = columns.all(convention.labels);
        labels.retain(is_free);
        labels.sort_by_key(|&at| !columns.0[at].is_filled);
        let given_label = self.given(&self.options.label_column);
        let label = given_label.or(labels.first().copied());
        let found = if convention.is_mixed { columns.best(convention.keys) } else { columns.first(convention.keys) };
        let stated = known_key.or(self.given(&self.options.id_column));
        let key = stated.or(found).or(label.filter(|&at| columns.0[at].is_filled))?;
        let mut types = columns.all(convention.types);
        types.retain(|at| is_free(at) && *at != key && Some(*at) != label);
        let entity = EntityColumns { key, label, types: given_types.map_or(types, |given| vec![given]) };

        let language = label.and(columns.best(&[LABEL_LANGUAGE]));
        let mut taken: Vec<usize> = [key].into_iter().chain(label).chain(language).collect();
        taken.extend(entity.types.iter().chain(&links));
        if let Some(edges) = edges {
            taken.extend([edges.from.key, edges.to.key].iter().chain(&edges.relations));
        }
        let texts = (0..columns.0.len()).filter(|at| !taken.contains(at) && !columns.0[*at].name.is_empty()).collect();
        Some(Nodes { entity, language, links, texts })
    }
}
