//! Gives columns their roles, by the options first and then by the conventions.

use foldhash::HashSet;

use crate::input::table::cells::is_number;
use crate::input::table::layout::columns::{Columns, Row};
use crate::input::table::layout::conventions::{
    BOUND_ENDS, CONVENTIONS, Convention, DIRECTION, END_KEYS, KGTK, KGTK_LABEL, LABEL_LANGUAGE, PLAIN,
};
use crate::input::table::layout::{Edges, EntityColumns, Layout, Nodes};
use crate::input::table_options::TableOptions;

/// Whether a cell is the name of a column in some convention, or in the options.
pub fn is_known(cell: &str, options: &TableOptions) -> bool {
    let columns = Columns::new(&[cell.to_owned()], &[]);
    let has = |names: &[&str]| columns.first(names).is_some();
    let is_end = |end: &str| END_KEYS.iter().any(|key| has(&[&format!("{end}{key}")]));
    let is_conventional = |convention: &&Convention| {
        convention.ends.iter().any(|(from, to)| is_end(from) || is_end(to))
            || [convention.relations, convention.keys, convention.labels, convention.types].into_iter().any(has)
    };
    let is_bound = !has(&[BOUND_ENDS.0, BOUND_ENDS.1]) && (is_end(BOUND_ENDS.0) || is_end(BOUND_ENDS.1));
    let is_given = options.columns().any(|given| !is_number(given) && columns.named(given).is_some());
    is_bound || is_given || CONVENTIONS.iter().any(is_conventional)
}

/// The columns of one table, with its first rows and the options.
struct Assigner<'a> {
    columns: &'a Columns,
    rows: &'a [Row],
    options: &'a TableOptions,
}

/// The layout of a table with this header, if a rule fits it.
pub fn by_header(header: &[String], rows: &[Row], options: &TableOptions) -> Option<Layout> {
    let columns = Columns::new(header, rows);
    let assigner = Assigner { columns: &columns, rows, options };
    let convention = assigner.convention();
    let has_given_end = assigner.given(&options.from_column).or(assigner.given(&options.to_column)).is_some();
    let is_given_as_nodes = assigner.given(&options.id_column).is_some() || !assigner.links().is_empty();
    let edges = if has_given_end || !is_given_as_nodes { assigner.edges(convention) } else { None };
    // A table in which the caller has pointed at one end is not quietly taken for something else.
    let may_have_nodes = if edges.is_some() { convention.is_mixed } else { !has_given_end };
    let nodes = if may_have_nodes { assigner.nodes(convention, edges.as_ref(), None) } else { None };
    (edges.is_some() || nodes.is_some()).then_some(Layout { columns, convention, edges, nodes })
}

/// The layout of a table that has only data, in `width` columns.
pub fn by_position(width: usize, rows: &[Row], options: &TableOptions) -> Option<Layout> {
    let untitled = vec![String::new(); width];
    if let Some(layout) = by_header(&untitled, rows, options) {
        return Some(layout);
    }
    let columns = Columns::new(&untitled, rows);
    let assigner = Assigner { columns: &columns, rows, options };
    if assigner.given(&options.from_column).or(assigner.given(&options.to_column)).is_some() {
        return None;
    }
    let stated = assigner.given(&options.relation_column);
    let others: Vec<usize> = (0..width).filter(|&at| columns.0[at].is_filled && Some(at) != stated).collect();
    let (from, relation, to) = match others[..] {
        [from, to] => (from, stated, to),
        [a, b, c] if stated.is_none() && assigner.is_triple([a, b, c]) => (a, Some(b), c),
        [from, to, weight] if assigner.is_numeric(weight) => (from, stated, to),
        _ => return None,
    };
    Some(Layout::of_edges(columns, plain_edges(from, relation, to, options)))
}

/// The layout of a table whose first two columns are its ends.
pub fn of_known_edges(header: &[String], rows: &[Row], options: &TableOptions) -> Layout {
    let columns = Columns::new(header, rows);
    let assigner = Assigner { columns: &columns, rows, options };
    let mut edges = plain_edges(0, assigner.given(&options.relation_column), 1, options);
    if edges.relations.is_empty() && edges.fallback.is_none() {
        assigner.find_relations(&PLAIN, &mut edges);
    }
    Layout::of_edges(columns, edges)
}

/// The layout of a table whose first column is its key.
pub fn of_known_nodes(header: &[String], rows: &[Row], options: &TableOptions) -> Layout {
    let columns = Columns::new(header, rows);
    let nodes = Assigner { columns: &columns, rows, options }.nodes(&PLAIN, None, Some(0));
    Layout { columns, convention: &PLAIN, edges: None, nodes }
}

/// SIF has a start, a relation, and any number of ends.
pub fn of_sif(options: &TableOptions) -> Layout {
    let edges = Edges { has_more_ends: true, ..plain_edges(0, Some(1), 2, options) };
    Layout::of_edges(Columns::new(&vec![String::new(); 3], &[]), edges)
}

fn plain_edges(from: usize, relation: Option<usize>, to: usize, options: &TableOptions) -> Edges {
    Edges {
        from: EntityColumns::bare(from),
        to: EntityColumns::bare(to),
        relations: if options.relation.is_some() { Vec::new() } else { relation.into_iter().collect() },
        fallback: options.relation.clone(),
        ..Edges::default()
    }
}

pub fn is_direction(cell: &str) -> bool {
    DIRECTION.1.iter().any(|direction| cell.eq_ignore_ascii_case(direction))
}

impl Assigner<'_> {
    fn given(&self, option: &Option<String>) -> Option<usize> {
        self.columns.given(option.as_deref()?)
    }

    fn links(&self) -> Vec<usize> {
        self.options.link_columns.iter().filter_map(|given| self.columns.given(given)).collect()
    }

    fn values(&self, column: usize) -> impl Iterator<Item = &str> {
        self.rows.iter().map(move |row| row.cell(column)).filter(|cell| !cell.is_empty())
    }

    fn is_numeric(&self, column: usize) -> bool {
        self.values(column).all(is_number)
    }

    /// Whether the middle one of three columns is the relation.
    fn is_triple(&self, columns: [usize; 3]) -> bool {
        let [first, middle, last] = columns.map(|at| self.values(at).collect::<HashSet<_>>().len());
        let numeric = columns.map(|at| self.is_numeric(at));
        // Numbers with fractions are weights, however the ends are distributed. So is a number after two like columns,
        // if the counts leave it open.
        let has_fractions = numeric == [true; 3] && self.values(columns[2]).any(|cell| cell.contains(['.', ',']));
        let may_be_weight = numeric[2] && numeric[0] == numeric[1];
        !has_fractions && (middle < first.min(last) || middle == first.min(last) && !may_be_weight)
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

    /// The end whose key is in the column `stem` + `key`, with the columns that describe it.
    fn end(&self, convention: &Convention, stem: &str, key: &str) -> Option<EntityColumns> {
        let after_stem = |names: &[&str]| names.iter().map(|name| format!("{stem}{name}")).collect::<Vec<_>>();
        if convention.name.is_some() {
            // A mixed table may have all its links below the first rows.
            return self.columns.best(&after_stem(&[key])).map(EntityColumns::bare);
        }
        Some(EntityColumns {
            key: self.columns.first(&after_stem(&[key]))?,
            label: self.columns.best(&after_stem(PLAIN.labels)).or(self.columns.best(&after_stem(&[KGTK_LABEL]))),
            types: self.columns.all(&after_stem(PLAIN.types)),
        })
    }

    /// Two ends that belong together win over two that merely are a start and an end.
    fn ends(&self, convention: &Convention) -> (Option<EntityColumns>, Option<EntityColumns>) {
        for &(from, to) in convention.ends.iter().chain([&BOUND_ENDS]) {
            for key in END_KEYS.into_iter().filter(|key| !key.is_empty() || (from, to) != BOUND_ENDS) {
                if let ends @ (Some(_), Some(_)) = (self.end(convention, from, key), self.end(convention, to, key)) {
                    return ends;
                }
            }
        }
        let from = convention.ends.iter().find_map(|(from, _)| self.end(convention, from, ""));
        (from, convention.ends.iter().find_map(|(_, to)| self.end(convention, to, "")))
    }

    fn edges(&self, convention: &Convention) -> Option<Edges> {
        let choose = |option: &Option<String>, found: Option<EntityColumns>| match self.given(option) {
            Some(key) if found.as_ref().is_none_or(|found| found.key != key) => Some(EntityColumns::bare(key)),
            _ => found,
        };
        let (from, to) = self.ends(convention);
        let (from, to) = (choose(&self.options.from_column, from)?, choose(&self.options.to_column, to)?);
        if from.key == to.key {
            return None;
        }
        let mut edges = Edges { from, to, fallback: self.options.relation.clone(), ..Edges::default() };
        if let Some(given) = self.given(&self.options.relation_column) {
            edges.relations.push(given);
        } else if edges.fallback.is_none() {
            self.find_relations(convention, &mut edges);
        }
        // KGTK starts a link only at a symbol. Where numbers start links, those that end them are keys too.
        let is_spelled = |at: &usize, name: &str| self.columns.0[*at].title.eq_ignore_ascii_case(name);
        edges.is_kgtk = is_spelled(&edges.from.key, KGTK[0])
            && edges.relations.last().is_some_and(|at| is_spelled(at, KGTK[1]))
            && is_spelled(&edges.to.key, KGTK[2])
            && !self.values(edges.from.key).any(is_number);
        if edges.is_kgtk {
            edges.relation_label = self.columns.best(&[format!("{}{KGTK_LABEL}", KGTK[1])]);
        }
        Some(edges)
    }

    /// A column that is empty in the first rows stays a candidate, so that what it has further down is not lost.
    fn find_relations(&self, convention: &Convention, edges: &mut Edges) {
        for at in self.columns.all(convention.relations) {
            if at == edges.from.key || at == edges.to.key {
                continue;
            }
            edges.relations.push(at);
            let column = &self.columns.0[at];
            if column.is(DIRECTION.0) && convention.name.is_none() && self.values(at).all(is_direction) {
                edges.direction = Some(at);
            } else if column.is_filled {
                return;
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
        let key = known_key
            .or(self.given(&self.options.id_column))
            .or(found)
            .or(label.filter(|&at| columns.0[at].is_filled))?;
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
