//! GraphML, with the labels of yEd and the types of Neo4j and TinkerPop. Nested graphs are flattened.

use std::io::Read;

use foldhash::HashMap;

use super::collector::{Collector, EDGE_TYPE, LABEL, take, value_of};
use super::table::{Attributes, TYPE};
use super::xml::{self, Size, Start, Walker};
use crate::base::error::Result;

/// Where yEd has a label, inside the data that says how to draw a node or an edge.
const DRAWN_LABELS: [&str; 3] = ["NodeLabel", "EdgeLabel", "Label.Text"];

pub fn is_start(head: &str) -> bool {
    xml::root_name(head) == Some("graphml")
}

pub fn read(text: &mut dyn Read, graph: &mut Collector<'_>) -> Result<()> {
    xml::walk(text, graph, "graphml", |walker, graph| Parser { walker, graph, keys: Keys::default() }.content(None))
}

/// The attributes that the file declares.
#[derive(Default)]
struct Keys {
    names: HashMap<String, String>,
    node_defaults: Attributes,
    edge_defaults: Attributes,
    size: Size,
}

struct Parser<'p, 'x, 'g> {
    walker: &'p mut Walker<'x>,
    graph: &'p mut Collector<'g>,
    keys: Keys,
}

impl Parser<'_, '_, '_> {
    /// Reads the children of the root or of a graph. `parent` is the node that the graph is nested in.
    fn content(&mut self, parent: Option<&str>) -> Result<()> {
        while let Some(child) = self.walker.child()? {
            match child.name() {
                "key" => self.key(&child)?,
                "graph" => self.content(parent)?,
                "node" => self.node(&child, parent)?,
                "edge" => self.edge(&child)?,
                name => {
                    match name {
                        "hyperedge" => self.graph.warn("a hyperedge was left out, since a link has two ends"),
                        "locator" => self.graph.warn("a graph that is in another file was left out"),
                        _ => {}
                    }
                    self.walker.skip()?;
                }
            }
        }
        Ok(())
    }

    fn key(&mut self, key: &Start) -> Result<()> {
        let id = key.get("id").unwrap_or_default();
        let (name, mut default) = (key.get("attr.name").unwrap_or(id), String::new());
        while let Some(child) = self.walker.child()? {
            let (text, _) = self.walker.text(&[])?;
            if child.name() == "default" {
                default = text;
            }
        }
        self.keys.size.add(&[id, name, &default]).map_err(|cause| self.graph.fault(key.line, cause))?;
        self.keys.names.insert(id.to_owned(), name.to_owned());
        for (kind, defaults) in [("node", &mut self.keys.node_defaults), ("edge", &mut self.keys.edge_defaults)] {
            if !default.trim().is_empty() && [kind, "all"].contains(&key.get("for").unwrap_or("all")) {
                defaults.push((name.to_owned(), default.clone()));
            }
        }
        Ok(())
    }

    /// Reads a node or an edge to its end, and returns its attributes.
    fn data(&mut self, start: &Start) -> Result<Attributes> {
        let (mut attributes, mut drawn_label, mut size) = (Attributes::new(), None, Size::default());
        while let Some(child) = self.walker.child()? {
            match child.name() {
                "graph" => self.content(start.get("id").filter(|_| start.name() == "node"))?,
                "data" => {
                    let key = child.get("key").unwrap_or_default();
                    let name = self.keys.names.get(key).map_or(key, String::as_str);
                    let (value, label) = self.walker.text(&DRAWN_LABELS)?;
                    size.add(&[name, &value]).map_err(|cause| self.graph.fault(child.line, cause))?;
                    attributes.push((name.to_owned(), value));
                    drawn_label = drawn_label.or(label);
                }
                _ => self.walker.skip()?,
            }
        }
        let label = drawn_label.or_else(|| start.get(LABEL).map(str::to_owned));
        if let (Some(label), None) = (label, value_of(&attributes, LABEL)) {
            attributes.push((LABEL.to_owned(), label));
        }
        let defaults = if start.name() == "node" { &self.keys.node_defaults } else { &self.keys.edge_defaults };
        let missing = defaults.iter().filter(|(name, _)| attributes.iter().all(|(own, _)| own != name));
        attributes.extend(missing.cloned().collect::<Vec<_>>());
        Ok(attributes)
    }

    fn node(&mut self, node: &Start, parent: Option<&str>) -> Result<()> {
        let mut attributes = self.data(node)?;
        // Neo4j writes the types of a node as `:Person:Author`.
        let is_listed = value_of(&attributes, "labels").is_some_and(|labels| labels.starts_with(':'));
        let listed = if is_listed { take(&mut attributes, "labels") } else { node.get("labels").map(str::to_owned) };
        let types = listed.iter().flat_map(|listed| listed.split(':')).map(str::to_owned);
        for name in types.chain(take(&mut attributes, "labelV")) {
            attributes.push((TYPE.to_owned(), name));
        }
        attributes.extend(parent.map(|parent| ("parent".to_owned(), parent.to_owned())));
        self.graph.node(node.line, node.get("id").unwrap_or_default(), attributes)
    }

    fn edge(&mut self, edge: &Start) -> Result<()> {
        let mut attributes = self.data(edge)?;
        if let Some(relation) = take(&mut attributes, "labelE") {
            attributes.push((EDGE_TYPE.to_owned(), relation));
        }
        let end = |name| edge.get(name).unwrap_or_default();
        self.graph.edge(edge.line, end("source"), end("target"), attributes)
    }
}
