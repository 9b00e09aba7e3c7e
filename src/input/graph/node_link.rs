//! Graphs as JSON with a list of nodes and one of edges, as NetworkX, D3, Cytoscape.js, vis.js and Graphology have them.
//!
//! The JSON reader is that of JSON-LD, which knows lines and leaves long arrays in the file.

use std::io::{self, BufRead, BufReader, Cursor, Read};

use foldhash::HashSet;

use super::collector::{Collector, LABEL, take, value_of};
use super::table::{Attributes, TYPE};
use crate::base::error::Result;
use crate::input::document::Document;
use crate::input::jobs::Reading;
use crate::input::rdf::jsonld::json::{Json as Value, Reader};
use crate::input::rdf::spool::Spool;
use crate::input::spelling;

const ENDS: [[&str; 2]; 2] = [["source", "target"], ["from", "to"]];
/// The members that may have the lists in them, in place of the top object.
const WRAPPERS: [&str; 3] = ["elements", "graph", "data"];
const NO_GRAPH: &str = "this JSON has no list \"edges\" or \"links\"; from NetworkX, write node_link_data(graph)";

/// Whether a text starts as JSON that is not clearly JSON-LD. Its lists may come much later, so only [`examine_json`]
/// can tell.
pub fn is_start(head: &str) -> bool {
    let has = |key: &str| head.contains(&format!("\"{key}\""));
    let opening: String = head.chars().filter(|c| !c.is_whitespace()).take(2).collect();
    ["{\"", "[{"].contains(&opening.as_str()) && !has("@context") && (!has("@id") || has("nodes"))
}

/// Whether JSON that looked like a graph is one, and its text to be read again.
pub fn examine_json(document: &Document, text: &mut dyn Read, reading: &Reading<'_>) -> Result<(bool, Spool)> {
    let spool = Spool::fill(document, &mut WithoutNan::new(text), reading)?;
    let mut reader = Reader::new(&spool, &document.name);
    // Faulty JSON is left to the reader of JSON-LD, which says the same of it, and may skip lines.
    let is_graph = reader.document().is_ok_and(|top| {
        let (nodes, edges) = lists(&top);
        let mut has_ends = false;
        if let Some(edges) = edges {
            // An error is the way to stop at the first edge.
            let _ = reader.for_each(edges, &mut |item| {
                has_ends = ends(fields(item)).is_some();
                if has_ends { Err(document.fault(None, "").into()) } else { Ok(()) }
            });
        }
        let is_of_networkx = nodes.is_some() && top.get("multigraph").is_some();
        top.get("@context").is_none() && (has_ends || is_of_networkx)
    });
    Ok((is_graph, spool))
}

/// Python writes `NaN` and `Infinity`, which JSON does not have. This makes `null` and `1e999` of them.
struct WithoutNan<'a> {
    text: BufReader<&'a mut dyn Read>,
    ready: Cursor<Vec<u8>>,
    /// The letters of a word outside the strings, which may go on in the next part of the text.
    word: Vec<u8>,
    is_in_string: bool,
    is_escaped: bool,
}

impl<'a> WithoutNan<'a> {
    fn new(text: &'a mut dyn Read) -> Self {
        let text = BufReader::new(text);
        Self { text, ready: Cursor::default(), word: Vec::new(), is_in_string: false, is_escaped: false }
    }
}

impl Read for WithoutNan<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while self.ready.fill_buf()?.is_empty() {
            let (part, mut ready) = (self.text.fill_buf()?, Vec::new());
            let length = part.len();
            if length == 0 {
                self.ready = Cursor::new(std::mem::take(&mut self.word));
                break;
            }
            for &byte in part {
                if !self.is_in_string && byte.is_ascii_alphabetic() && self.word.len() < "Infinity".len() {
                    self.word.push(byte);
                    continue;
                }
                ready.extend_from_slice(match &self.word[..] {
                    b"NaN" => b"null",
                    b"Infinity" => b"1e999",
                    word => word,
                });
                self.word.clear();
                ready.push(byte);
                self.is_in_string ^= byte == b'"' && !self.is_escaped;
                self.is_escaped = byte == b'\\' && !self.is_escaped;
            }
            self.text.consume(length);
            self.ready = Cursor::new(ready);
        }
        self.ready.read(buffer)
    }
}

/// The list of nodes and the list of edges. Cytoscape.js may have both kinds in one, which is given as the edges.
fn lists(top: &Value) -> (Option<&Value>, Option<&Value>) {
    for object in [top].into_iter().chain(WRAPPERS.iter().filter_map(|name| top.get(name))) {
        let list = |name| object.get(name).filter(|list| list.is_array());
        if let found @ ((Some(_), _) | (_, Some(_))) = (list("nodes"), list("edges").or(list("links"))) {
            return (found.0.or(object.get("nodes")), found.1);
        }
    }
    (None, Some(top.get("elements").unwrap_or(top)).filter(|list| list.is_array()))
}

/// The object that has an item's id or ends. Cytoscape.js keeps that apart from how to draw the item.
fn fields(item: &Value) -> &Value {
    let is_identified = |object: &Value| object.get("id").is_some() || ends(object).is_some();
    item.get("data").filter(|data| is_identified(data) && !is_identified(item)).unwrap_or(item)
}

fn ends(fields: &Value) -> Option<[&'static str; 2]> {
    ENDS.into_iter().find(|names| names.iter().all(|name| fields.get(name).is_some()))
}

struct Parser<'p, 'g> {
    reader: Reader<'p>,
    graph: &'p mut Collector<'g>,
    is_multigraph: bool,
    /// The line of the latest item that has shown one.
    line: u64,
}

pub fn read(text: &mut dyn Read, graph: &mut Collector<'_>) -> Result<()> {
    let document = graph.document;
    let spool = Spool::fill(document, &mut WithoutNan::new(text), graph.reading)?;
    let mut reader = Reader::new(&spool, &document.name);
    let top = reader.document()?;
    if reader.has_more()? {
        return Err(graph.fault(reader.place().line, "more JSON follows the graph; give each graph a file of its own"));
    }
    let (nodes, Some(edges)) = lists(&top) else { return Err(graph.fault(1, NO_GRAPH)) };
    let items = reader.at(reader.place());
    let mut parser =
        Parser { reader, graph, is_multigraph: top.get("multigraph") == Some(&Value::Bool(true)), line: 1 };
    match nodes {
        // The JSON Graph Format has each node under its id.
        Some(Value::Object(members)) => members.iter().try_for_each(|member| {
            let attributes = parser.attributes(&member.value)?;
            parser.graph.node(member.line, &member.key, attributes)
        })?,
        Some(nodes) => {
            let (is_by_position, mut position) = (parser.are_ends_positions(nodes, edges)?, 0u64..);
            items.for_each(nodes, &mut |node| parser.node(node, position.next().filter(|_| is_by_position)))?;
        }
        None => {}
    }
    items.for_each(edges, &mut |item| {
        let is_node = nodes.is_none() && ends(fields(item)).is_none() && fields(item).get("id").is_some();
        if is_node { parser.node(item, None) } else { parser.edge(item) }
    })
}

impl Parser<'_, '_> {
    /// In D3's older files, and NetworkX's, an end is the position of a node in its list. That is so if all ends are
    /// numbers that fit the list, and some of them are no node's id.
    fn are_ends_positions(&mut self, nodes: &Value, edges: &Value) -> Result<bool> {
        let whole = |value: Option<&Value>| match value? {
            Value::Number(number) | Value::String(number) => number.parse::<u64>().ok(),
            _ => None,
        };
        let (mut count, mut ids, mut may_be_keys) = (0, HashSet::default(), false);
        self.reader.for_each(nodes, &mut |node| {
            count += 1;
            may_be_keys |= ["id", "key"].iter().any(|name| fields(node).get(name).is_some())
                || ["name", LABEL].iter().any(|name| whole(fields(node).get(name)).is_some())
                || !matches!(node, Value::Object(_));
            let id = whole(fields(node).get("id").or(node.get("key")));
            // A node whose id is its position is the same in either reading.
            if id != Some(count - 1) {
                ids.insert((count - 1, false));
                ids.extend(id.map(|id| (id, true)));
                self.graph.hold(64)?;
            }
            Ok(())
        })?;
        let is_id = |number| ids.contains(&(number, true)) || !ids.contains(&(number, false));
        let (mut all_fit, mut all_are_ids) = (true, true);
        self.reader.for_each(edges, &mut |edge| {
            for end in ends(fields(edge)).into_iter().flatten().map(|name| fields(edge).get(name)) {
                // A number in quotes is a position only if it can be no node's key.
                let is_position = !may_be_keys || matches!(end, Some(Value::Number(_)));
                let number = whole(end).filter(|&number| number < count && is_position);
                all_fit &= number.is_some();
                all_are_ids &= number.is_some_and(is_id);
            }
            Ok(())
        })?;
        Ok(all_fit && !all_are_ids)
    }

    fn text(&self, value: &Value) -> Result<String> {
        Ok(match value {
            Value::Null => String::new(),
            Value::Bool(truth) => truth.to_string(),
            Value::Number(number) if number.contains(['.', 'e', 'E']) => {
                number.parse().map_or_else(|_| number.clone(), spelling::float)
            }
            Value::Number(text) | Value::String(text) => text.clone(),
            Value::Array(items) => {
                spelling::list(items.iter().map(|item| self.text(item)).collect::<Result<Vec<_>>>()?)
            }
            // A long array is read again, as a whole.
            Value::Long(place) => self.text(&self.reader.at(*place).tree(true)?)?,
            Value::Object(members) => {
                let fields = members.iter().map(|member| Ok((member.key.clone(), self.text(&member.value)?)));
                spelling::record(fields.collect::<Result<Vec<_>>>()?)
            }
        })
    }

    /// The members of an item, with those of the object in which some tools keep its attributes.
    fn attributes(&mut self, item: &Value) -> Result<Attributes> {
        self.line = item.members().first().map_or(self.line, |member| member.line);
        let (mut own, mut inner) = (Attributes::new(), Attributes::new());
        for member in fields(item).members() {
            match (member.key.as_str(), &member.value) {
                ("attributes" | "data" | "metadata" | "properties", Value::Object(members)) => {
                    for member in members {
                        inner.push((member.key.clone(), self.text(&member.value)?));
                    }
                }
                // Once D3 has laid a graph out, each end is the node itself.
                ("source" | "target", end @ Value::Object(_)) => {
                    let key = end.get("id").or(end.get("name")).unwrap_or(&Value::Null);
                    own.push((member.key.clone(), self.text(key)?));
                }
                // The key of a node of NetworkX may be a tuple, which its other formats have as Python prints it.
                ("id" | "source" | "target", Value::Array(parts)) => {
                    let printed =
                        |part: &Value| part.as_str().map_or_else(|| self.text(part), |text| Ok(format!("'{text}'")));
                    let parts = parts.iter().map(printed).collect::<Result<Vec<_>>>()?;
                    own.push((
                        member.key.clone(),
                        format!("({}{})", parts.join(", "), if parts.len() == 1 { "," } else { "" }),
                    ));
                }
                ("labels", Value::Array(types)) if ends(fields(item)).is_none() => {
                    for name in types {
                        inner.push((TYPE.to_owned(), self.text(name)?));
                    }
                }
                (name, value) => own.push((name.to_owned(), self.text(value)?)),
            }
        }
        own.append(&mut inner);
        Ok(own)
    }

    fn node(&mut self, node: &Value, position: Option<u64>) -> Result<()> {
        let mut attributes = self.attributes(node)?;
        let own = ["id", "key"].into_iter().find(|name| fields(node).get(name).is_some());
        let id = match node {
            Value::Object(_) => own.and_then(|name| take(&mut attributes, name)),
            bare => Some(self.text(bare)?),
        };
        let name =
            id.clone().or_else(|| value_of(&attributes, "name").or(value_of(&attributes, LABEL)).map(str::to_owned));
        match position {
            Some(position) => {
                // Should the positions stay the keys, the id is still to be seen.
                let is_named = ["name", LABEL].iter().any(|name| value_of(&attributes, name).is_some());
                attributes.extend(id.filter(|_| !is_named).map(|id| (LABEL.to_owned(), id)));
                self.graph.numbered_node(self.line, &position.to_string(), name, attributes)
            }
            None => self.graph.node(self.line, &name.unwrap_or_default(), attributes),
        }
    }

    fn edge(&mut self, edge: &Value) -> Result<()> {
        let mut attributes = self.attributes(edge)?;
        let Some(names) = ends(fields(edge)) else {
            return self.graph.reject(self.line, "this edge has no \"source\" and \"target\"");
        };
        let [source, target] = names.map(|name| take(&mut attributes, name).unwrap_or_default());
        let mut own = |name| fields(edge).get(name).and_then(|_| take(&mut attributes, name));
        own("id");
        // Graphology has the id of an edge under `key`.
        if (self.is_multigraph || edge.get("attributes").is_some())
            && let Some(key) = own("key")
            && self.is_multigraph
        {
            self.graph.add_key(&mut attributes, key);
        }
        self.graph.edge(self.line, &source, &target, attributes)
    }
}
