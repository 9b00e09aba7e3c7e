//! Gathers the nodes and edges that a reader finds, and hands them on as an edge table and a node table.
//!
//! Some formats only number their nodes, and every file starts those numbers afresh. As keys they would merge the
//! nodes of two files, and would hide a node whose label is another number. So where each numbered node has a name of
//! its own, that name becomes its key, in the edges too. This is how NetworkX reads these formats.

use std::fmt::Display;
use std::sync::Arc;

use foldhash::{HashMap, HashSet};
use xxhash_rust::xxh3::xxh3_64;

use super::table::{Attributes, Rows, Table};
use crate::base::error::{Error, Result};
use crate::base::text::{excerpt, nfc};
use crate::input::document::Document;
use crate::input::findings::Findings;
use crate::input::jobs::Reading;
use crate::input::table::{Known, PLAIN, Row, Tables};

/// The attribute that has a node's label.
pub const LABEL: &str = "label";
/// The attribute of an edge that names its relation, where a format has a word of its own for that.
pub const EDGE_TYPE: &str = "edge type";
/// What NetworkX tells parallel edges apart by.
const KEY: &str = "key";

/// What a node takes in memory, apart from its texts, while its name is kept.
const NAMED_NODE_BYTES: usize = 96;
const HASH_BYTES: usize = 16;

pub struct Collector<'a> {
    pub document: &'a Arc<Document>,
    pub reading: &'a Reading<'a>,
    nodes: Table<'a>,
    edges: Table<'a>,
    /// The name of each numbered node, for as long as every node has had a name of its own.
    names: Option<HashMap<Box<str>, Box<str>>>,
    /// The hashes of those names.
    taken: HashSet<u64>,
    /// The hashes of the numbers of all numbered nodes.
    numbers: HashSet<u64>,
    /// The hashes of the ids of all nodes, for as long as there is room for them. They serve only for warnings.
    ids: Option<HashSet<u64>>,
    /// The hashes of the nodes with no attribute. Those that have no edge either state nothing, which the report counts.
    bare: HashSet<u64>,
    held_bytes: usize,
    /// Whether some node's label differs from its id, and whether one differs from its name.
    label_differs: (bool, bool),
    has_text_keys: bool,
    /// Each warning, with how often it applies.
    warnings: Vec<(String, u64)>,
    skipped: Findings,
}

fn hash(key: &str) -> u64 {
    xxh3_64(nfc(key.trim()).as_bytes())
}

/// The value of an attribute, unless it is blank.
pub fn value_of<'v>(attributes: &'v Attributes, name: &str) -> Option<&'v str> {
    let found = attributes.iter().find(|(own, value)| own == name && !value.trim().is_empty());
    found.map(|(_, value)| value.as_str())
}

/// Takes an attribute out, and returns its first value.
pub fn take(attributes: &mut Attributes, name: &str) -> Option<String> {
    let at = attributes.iter().position(|(own, _)| own == name)?;
    Some(attributes.remove(at).1)
}

/// The first column of a header that has one of these names of the conventions, in the order of the names.
fn conventional(header: &[String], names: &[&str]) -> Option<usize> {
    let plain: Vec<String> = header.iter().map(|title| title.to_lowercase().replace([' ', '_', '-'], "")).collect();
    names.iter().find_map(|name| plain.iter().position(|title| title == name))
}

impl<'a> Collector<'a> {
    pub fn new(document: &'a Arc<Document>, reading: &'a Reading<'a>) -> Self {
        Self {
            document,
            reading,
            nodes: Table::new(&["id"], reading.folder),
            edges: Table::new(&["source", "target"], reading.folder),
            names: Some(HashMap::default()),
            taken: HashSet::default(),
            numbers: HashSet::default(),
            ids: Some(HashSet::default()),
            bare: HashSet::default(),
            held_bytes: 0,
            label_differs: (false, false),
            has_text_keys: false,
            warnings: Vec::new(),
            skipped: Findings::default(),
        }
    }

    pub fn fault(&self, line: u64, cause: impl Display) -> Error {
        self.document.fault(Some(line), cause).into()
    }

    /// Fails at a faulty line, or skips it if the caller has asked for that.
    pub fn reject(&mut self, line: u64, cause: impl Display) -> Result<()> {
        if !self.document.skip_invalid {
            return Err(self.fault(line, cause));
        }
        let faults = vec![self.document.fault(Some(line), cause)];
        self.skipped.add(Findings { skipped: 1, faults, ..Findings::default() });
        Ok(())
    }

    /// A warning that comes several times is given once, with its count.
    pub fn warn(&mut self, message: &str) {
        match self.warnings.iter_mut().find(|(known, _)| known == message) {
            Some((_, count)) => *count += 1,
            None => self.warnings.push((message.to_owned(), 1)),
        }
    }

    /// Counts memory that is kept for the nodes until the end of the file. That may be a quarter of the whole.
    pub fn hold(&mut self, bytes: usize) -> Result<()> {
        self.held_bytes += bytes;
        if self.held_bytes <= self.reading.window_memory / 4 {
            return Ok(());
        }
        let cause = "the names of this graph's nodes need more than a quarter of the memory; raise --memory";
        Err(self.document.fault(None, cause).into())
    }

    /// A node whose id is its key.
    pub fn node(&mut self, line: u64, id: &str, attributes: Attributes) -> Result<()> {
        self.reading.cancel.check()?;
        self.label_differs.0 |= value_of(&attributes, LABEL).is_some_and(|label| label != id);
        let cells = self.nodes.arrange(vec![id.to_owned()], attributes).map_err(|cause| self.fault(line, cause))?;
        // Beyond this many, nodes go uncounted, which changes nothing but warnings.
        let most = self.reading.memory / (2 * HASH_BYTES);
        if cells.len() == 1 && self.bare.len() < most {
            self.bare.insert(hash(id));
        }
        self.ids.take_if(|ids| ids.len() >= most);
        if !id.is_empty() && self.ids.as_mut().is_some_and(|ids| !ids.insert(hash(id))) {
            self.warn("a node has the id of an earlier one, and the two became one entity");
        }
        self.nodes.push(line, &cells)
    }

    /// A node whose id is only its number in this file. `name` is what should rather be its key.
    pub fn numbered_node(&mut self, line: u64, id: &str, name: Option<String>, attributes: Attributes) -> Result<()> {
        self.hold(HASH_BYTES)?;
        if !self.numbers.insert(hash(id)) {
            let id = excerpt(id, 60);
            return Err(self.fault(line, format!("a second node has the id {id}; a file may hold only one graph")));
        }
        self.label_differs.1 |= value_of(&attributes, LABEL).is_some_and(|label| Some(label) != name.as_deref());
        match (&mut self.names, name) {
            (Some(names), Some(name)) if !name.trim().is_empty() && self.taken.insert(hash(&name)) => {
                let bytes = NAMED_NODE_BYTES + id.len() + name.len();
                names.insert(id.into(), name.into());
                self.hold(bytes)?;
            }
            _ => self.names = None,
        }
        self.node(line, id, attributes)
    }

    pub fn edge(&mut self, line: u64, source: &str, target: &str, attributes: Attributes) -> Result<()> {
        self.reading.cancel.check()?;
        let ends = vec![source.to_owned(), target.to_owned()];
        let cells = self.edges.arrange(ends, attributes).map_err(|cause| self.fault(line, cause))?;
        self.edges.push(line, &cells)
    }

    /// Adds the key of an edge of a NetworkX multigraph to its attributes. A number only counts parallel edges. Any
    /// other key names the relation of an edge that has none.
    pub fn add_key(&mut self, attributes: &mut Attributes, key: String) {
        if key.parse::<u64>().is_err() {
            self.has_text_keys = true;
            attributes.push((KEY.to_owned(), key));
        }
    }

    /// Hands on the tables, and returns what else there is to report. `format` is what the report calls the file.
    pub fn submit(mut self, format: &str, tables: &mut Tables<'_>) -> Result<Findings> {
        let document = self.document;
        let (has_edges, has_nodes) = (!self.edges.is_empty, !self.nodes.is_empty);
        if let (Some(first), false) = (self.skipped.faults.first(), has_edges || has_nodes) {
            let cause = format!("nothing in this file could be read; the first fault: {}", first.cause);
            return Err(document.fault(first.line, cause).into());
        }
        let may_move_keys = self.has_text_keys && self.reading.tables.relation_column.is_none();
        let (key, label) = (self.edges.column(KEY).filter(|_| may_move_keys), self.nodes.column(LABEL));
        let ((mut edge_header, mut edges), (mut node_header, mut nodes)) = (self.edges.finish()?, self.nodes.finish()?);

        let names = match self.names.filter(|names| !names.is_empty()) {
            Some(names) if has_all_ends(&names, &mut edges)? => Some(names),
            _ => None,
        };
        let rename = |cell: &mut String| {
            if let Some(name) = names.as_ref().and_then(|names| names.get(cell.as_str())) {
                *cell = name.to_string();
            }
        };

        let (ids, mut stranger) = (self.ids.filter(|_| has_nodes), None);
        if has_edges || !has_nodes {
            let relation = key.map(|_| {
                conventional(&edge_header, PLAIN.relations).unwrap_or_else(|| {
                    edge_header.push(EDGE_TYPE.to_owned());
                    edge_header.len() - 1
                })
            });
            let mut rows = edges.iter()?.map(|row| {
                let mut row = row?;
                for end in &mut row.cells[..2] {
                    if !self.bare.is_empty() {
                        self.bare.remove(&hash(end));
                    }
                    if stranger.is_none()
                        && !end.is_empty()
                        && ids.as_ref().is_some_and(|ids| !ids.contains(&hash(end)))
                    {
                        stranger = Some(format!("{:?} on line {}", excerpt(end, 60), row.line));
                    }
                    rename(end);
                }
                if let Some((key, relation)) = key.zip(relation).filter(|&(_, at)| row.cell(at).is_empty()) {
                    row.cells.resize(row.cells.len().max(key.max(relation) + 1), String::new());
                    row.cells.swap(key, relation);
                }
                Ok(row)
            });
            tables.submit_known(document, &format!("{format}, edges"), Known::Edges, edge_header, &mut rows)?;
        }

        // Writers that must give every node a label repeat its key there. A name or a title then says more.
        let label_differs = if names.is_some() { self.label_differs.1 } else { self.label_differs.0 };
        let idle = label.filter(|_| !label_differs && conventional(&node_header, &PLAIN.labels[1..]).is_some());
        idle.inspect(|&at| drop(node_header.remove(at)));
        let is_wanted = |row: &Row| row.cells.len() > 1 || self.bare.contains(&hash(row.cell(0)));
        let mut rows = nodes.iter()?.filter(|row| row.as_ref().map_or(true, is_wanted)).peekable();
        if rows.peek().is_some() {
            let mut rows = rows.map(|row| {
                let mut row = row?;
                rename(&mut row.cells[0]);
                idle.filter(|&at| at < row.cells.len()).inspect(|&at| drop(row.cells.remove(at)));
                Ok(row)
            });
            let form = format!("{format}, nodes{}", if names.is_some() { ", with names for numbers" } else { "" });
            tables.submit_known(document, &form, Known::Nodes, node_header, &mut rows)?;
        }

        let lacking =
            |end| (format!("some ends are none of its nodes, and became entities of their own, such as {end}"), 1);
        self.warnings.extend(stranger.map(lacking));
        let counted = |(message, count)| if count > 1 { format!("{message} ({count} times)") } else { message };
        let warnings = self.warnings.into_iter().map(counted).map(|message| format!("{}: {message}", document.name));
        Ok(Findings { warnings: warnings.collect(), ..self.skipped })
    }
}

/// Whether every end has a name. One that had none would keep its number, which might be another node's name.
fn has_all_ends(names: &HashMap<Box<str>, Box<str>>, edges: &mut Rows<'_>) -> Result<bool> {
    for row in edges.iter()? {
        if !row?.cells[..2].iter().all(|end| end.is_empty() || names.contains_key(end.as_str())) {
            return Ok(false);
        }
    }
    Ok(true)
}
