//! Which columns of a table mean what, and how a report says so.
//!
//! `columns` describes them as the header and the first rows show them, `conventions` has the names that tools use,
//! and `names` looks cells up among those.

pub mod columns;
pub mod conventions;
pub mod names;

use self::columns::Columns;
use self::conventions::{Convention, DEFAULT_RELATION, PLAIN, WEIGHT};
use crate::input::table_options::TableOptions;

/// The columns that describe one entity.
#[derive(Default)]
pub struct EntityColumns {
    pub key: usize,
    pub label: Option<usize>,
    pub types: Vec<usize>,
}

impl EntityColumns {
    pub fn bare(key: usize) -> Self {
        Self { key, ..Self::default() }
    }

    fn used(&self) -> impl Iterator<Item = usize> {
        [self.key].into_iter().chain(self.label).chain(self.types.iter().copied())
    }
}

/// How the rows of an edge table give their ends.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Form {
    /// Each has a column.
    #[default]
    Plain,
    /// Likewise, but cells are in KGTK's notation, and an end may be a value.
    Kgtk,
    /// Every cell after `to` is an end too.
    Sif,
    /// One cell has both, around the relation in parentheses.
    Cytoscape,
    /// From `to` on, every cell but a zero is a link to the entity that heads its column.
    Matrix(Matrix),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Matrix {
    /// If so, only the cells from the diagonal on give links.
    pub is_symmetric: bool,
    /// Whether it has other numbers than 0 and 1.
    pub is_weighted: bool,
}

#[derive(Default)]
pub struct Edges {
    pub from: EntityColumns,
    pub to: EntityColumns,
    /// A row's relation is in the first of these that it fills. Only the last can be filled in the first rows.
    pub relations: Vec<usize>,
    /// A column that has so far held only Gephi's directions, which are no relations.
    pub direction: Option<usize>,
    /// The relation of a row that has none.
    pub fallback: Option<String>,
    pub relation_label: Option<usize>,
    pub form: Form,
}

#[derive(Default)]
pub struct Nodes {
    pub entity: EntityColumns,
    pub language: Option<usize>,
    pub links: Vec<usize>,
    pub texts: Vec<usize>,
}

/// At least one of `edges` and `nodes` is there. With both, a row that has an end is a link.
pub struct Layout {
    pub columns: Columns,
    pub convention: &'static Convention,
    pub edges: Option<Edges>,
    pub nodes: Option<Nodes>,
    /// The columns that give each link its times and values.
    pub further: Vec<usize>,
}

impl Layout {
    pub fn of_edges(columns: Columns, edges: Edges) -> Self {
        Self { columns, convention: &PLAIN, edges: Some(edges), nodes: None, further: Vec::new() }
    }

    pub fn form(&self) -> Form {
        self.edges.as_ref().map_or(Form::Plain, |edges| edges.form)
    }

    /// Gives the columns of keys the ID spaces that the options name. Those of the ends default to that of the keys.
    pub fn put_in_spaces(&mut self, options: &TableOptions) {
        let [from, to] = [&options.from_space, &options.to_space].map(|end| end.as_ref().or(options.id_space.as_ref()));
        let mut spaces = Vec::new();
        if let Some(edges) = &self.edges {
            spaces.extend([(edges.to.key, to), (edges.from.key, from)]);
        }
        if let Some(nodes) = &self.nodes {
            spaces.extend(nodes.links.iter().map(|&at| (at, to)));
            spaces.push((nodes.entity.key, options.id_space.as_ref()));
        }
        for (at, space) in spaces.into_iter().filter_map(|(at, space)| Some((at, space?))) {
            self.columns.0[at].space = Some(space.trim().to_owned());
        }
    }

    /// Whether each column can give statements.
    pub fn used(&self) -> Vec<bool> {
        let mut used = vec![matches!(self.form(), Form::Sif | Form::Matrix(_)); self.columns.0.len()];
        if let Some(edges) = &self.edges {
            let relations = edges.relations.iter().copied().filter(|&at| Some(at) != edges.direction);
            let all = edges.from.used().chain(edges.to.used()).chain(relations).chain(edges.relation_label);
            all.for_each(|at| used[at] = true);
        }
        if let Some(nodes) = &self.nodes {
            let others = nodes.links.iter().chain(&nodes.texts).copied();
            nodes.entity.used().chain(nodes.language).chain(others).for_each(|at| used[at] = true);
        }
        self.further.iter().for_each(|&at| used[at] = true);
        used
    }

    /// `is_whole` says whether the first rows were all there are, so that an empty column is known to stay so.
    pub fn left_out(&self, is_whole: bool) -> Vec<String> {
        let may_be_filled = |at: usize| {
            let column = &self.columns.0[at];
            column.is_filled || !is_whole && !column.title.is_empty()
        };
        let unused = self.used().into_iter().enumerate().filter(|&(at, used)| !used && may_be_filled(at));
        unused.map(|(at, _)| self.columns.shown(at)).collect()
    }

    /// A part of a sentence about some columns, unless they are all empty.
    fn clause(&self, words: &str, columns: impl IntoIterator<Item = usize>) -> Option<String> {
        const MOST: usize = 6;
        let filled: Vec<usize> = columns.into_iter().filter(|&at| self.columns.0[at].is_filled).collect();
        let shown: Vec<String> = filled.iter().take(MOST).map(|&at| self.columns.shown(at)).collect();
        let more = if filled.len() > MOST { format!(" and {} more", filled.len() - MOST) } else { String::new() };
        (!filled.is_empty()).then(|| format!("{words} {}{more}", shown.join(", ")))
    }

    fn describe_edges(&self, edges: &Edges) -> String {
        let (from, to) = (self.columns.shown(edges.from.key), self.columns.shown(edges.to.key));
        let relations = edges.relations.iter().copied().filter(|&at| Some(at) != edges.direction);
        let fallback = || format!("each called \"{}\"", edges.fallback.as_deref().unwrap_or(DEFAULT_RELATION));
        let ends = match edges.form {
            Form::Plain | Form::Kgtk => format!("links from {from} to {to}"),
            Form::Sif => format!("links from {from} to {to} and later ones"),
            Form::Cytoscape => format!("links between the two names in {from}"),
            Form::Matrix(Matrix { is_symmetric: true, .. }) => "a symmetric matrix, with one link for each pair".into(),
            Form::Matrix(_) => "a matrix, with links from its rows to its columns".into(),
        };
        let is_weighted = matches!(edges.form, Form::Matrix(Matrix { is_weighted: true, .. }));
        let clauses = [
            Some(ends),
            self.clause("relation in", relations).or_else(|| Some(fallback())),
            self.clause("labels in", [edges.from.label, edges.relation_label, edges.to.label].into_iter().flatten()),
            self.clause("types in", edges.from.types.iter().chain(&edges.to.types).copied()),
            (edges.form == Form::Kgtk).then(|| "values in KGTK's notation as texts".to_owned()),
            is_weighted.then(|| format!("its cells as the value \"{WEIGHT}\"")),
        ];
        clauses.into_iter().flatten().collect::<Vec<_>>().join("; ")
    }

    fn describe_nodes(&self, nodes: &Nodes) -> String {
        let clauses = [
            Some(format!("entities with key in {}", self.columns.shown(nodes.entity.key))),
            self.clause("label in", nodes.entity.label),
            self.clause("types in", nodes.entity.types.iter().copied()),
            self.clause("links in", nodes.links.iter().copied()),
            self.clause("texts in", nodes.texts.iter().copied()),
        ];
        clauses.into_iter().flatten().collect::<Vec<_>>().join("; ")
    }

    pub fn describe(&self) -> String {
        let edges = self.edges.as_ref().map(|edges| self.describe_edges(edges));
        let nodes = self.nodes.as_ref().map(|nodes| self.describe_nodes(nodes));
        match (nodes, edges) {
            (Some(nodes), Some(edges)) => format!("{nodes}; and {edges}"),
            (nodes, edges) => nodes.or(edges).unwrap_or_default(),
        }
    }
}
