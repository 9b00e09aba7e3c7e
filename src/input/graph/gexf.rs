//! GEXF, the format of Gephi. An edge gives a row for each period in which it exists or has values of its own.

use std::io::Read;

use foldhash::{HashMap, HashSet};

use super::collector::{Collector, EDGE_TYPE, LABEL, take};
use super::table::Attributes;
use super::xml::{self, Size, Start, Walker};
use crate::base::error::Result;

const DIRECTIONS: [&str; 3] = ["directed", "undirected", "mutual"];

pub fn is_start(head: &str) -> bool {
    xml::root_name(head) == Some("gexf")
}

pub fn read(text: &mut dyn Read, graph: &mut Collector<'_>) -> Result<()> {
    xml::walk(text, graph, "gexf", |walker, graph| {
        Parser { walker, graph, of_nodes: Declared::default(), of_edges: Declared::default() }.content(None)
    })
}

/// The attributes that the file declares for its nodes, or for its edges.
#[derive(Default)]
struct Declared {
    titles: HashMap<String, String>,
    defaults: Attributes,
    size: Size,
}

/// A start and an end, of which either may be empty. An instant is both.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
struct Period(String, String);

impl Period {
    fn new(start: &str, end: &str) -> Self {
        let bound = |text: &str| if text.trim().ends_with("Infinity") { String::new() } else { text.trim().to_owned() };
        Self(bound(start), bound(end))
    }

    /// The periods that an element states. Lists look like `<[1, 2]; [4, 5]>`.
    fn all_of(start: &Start) -> Vec<Self> {
        let bound = |names: [&str; 3]| names.iter().find_map(|name| start.get(name)).unwrap_or_default();
        let own = Self::new(bound(["start", "startopen", "timestamp"]), bound(["end", "endopen", "timestamp"]));
        let list = |name| start.get(name).unwrap_or_default().replace(['<', '>', '[', ']', '(', ')'], "");
        let (intervals, instants) = (list("intervals"), list("timestamps"));
        let intervals = intervals.split(';').filter_map(|interval| interval.split_once(','));
        let listed = intervals.chain(instants.split(',').map(|instant| (instant, instant)));
        let all = [own].into_iter().chain(listed.map(|(start, end)| Self::new(start, end)));
        all.filter(|period| *period != Self::default()).collect()
    }

    fn attributes(&self) -> [(String, String); 2] {
        [("start".to_owned(), self.0.clone()), ("end".to_owned(), self.1.clone())]
    }
}

/// What a node or an edge has in it.
#[derive(Default)]
struct Content {
    /// What holds at all times.
    lasting: Attributes,
    /// The periods of the node or edge itself, and then those of its values, each with the values that it has.
    periods: Vec<(Period, Attributes)>,
    /// Where each period is in that list.
    places: HashMap<Period, usize>,
    size: Size,
}

impl Content {
    fn add(&mut self, period: Option<Period>, value: Option<(String, String)>) -> Result<(), String> {
        value.iter().try_for_each(|(name, value)| self.size.add(&[name, value]))?;
        let Some(period) = period else {
            self.lasting.extend(value);
            return Ok(());
        };
        self.size.add(&[&period.0, &period.1])?;
        let at = *self.places.entry(period.clone()).or_insert(self.periods.len());
        if at == self.periods.len() {
            self.periods.push((period, Attributes::new()));
        }
        self.periods[at].1.extend(value);
        Ok(())
    }
}

struct Parser<'p, 'x, 'g> {
    walker: &'p mut Walker<'x>,
    graph: &'p mut Collector<'g>,
    of_nodes: Declared,
    of_edges: Declared,
}

impl Parser<'_, '_, '_> {
    /// Reads the children of an element that only groups others. `parent` is the node that it is in.
    fn content(&mut self, parent: Option<&str>) -> Result<()> {
        while let Some(child) = self.walker.child()? {
            match child.name() {
                "graph" | "nodes" | "edges" => self.content(parent)?,
                "attributes" => self.declarations(child.get("class") == Some("edge"))?,
                "node" => self.node(&child, parent)?,
                "edge" => self.edge(&child)?,
                _ => self.walker.skip()?,
            }
        }
        Ok(())
    }

    fn declarations(&mut self, are_of_edges: bool) -> Result<()> {
        let declared = if are_of_edges { &mut self.of_edges } else { &mut self.of_nodes };
        while let Some(attribute) = self.walker.child()? {
            let id = attribute.get("id").unwrap_or_default();
            let (title, (_, default)) = (attribute.get("title").unwrap_or(id), self.walker.text(&["default"])?);
            let added = declared.size.add(&[id, title, default.as_deref().unwrap_or_default()]);
            added.map_err(|cause| self.graph.fault(attribute.line, cause))?;
            declared.titles.insert(id.to_owned(), title.to_owned());
            declared.defaults.extend(default.map(|default| (title.to_owned(), default)));
        }
        Ok(())
    }

    /// Reads a node or an edge to its end. `own` are the attributes that it may have in its tag.
    fn read(&mut self, start: &Start, own: &[&str]) -> Result<Content> {
        let mut content = Content::default();
        let added = Period::all_of(start).into_iter().try_for_each(|period| content.add(Some(period), None));
        added.map_err(|cause| self.graph.fault(start.line, cause))?;
        while let Some(group) = self.walker.child()? {
            match group.name() {
                "nodes" | "edges" => self.content(start.get("id"))?,
                "attvalues" | "spells" | "slices" | "parents" => {
                    while let Some(item) = self.walker.child()? {
                        let added = self.add(&mut content, start, &item);
                        added.map_err(|cause| self.graph.fault(item.line, cause))?;
                        self.walker.skip()?;
                    }
                }
                _ => self.walker.skip()?,
            }
        }
        // A value among the children wins over one in the tag, and either wins over a default.
        let defaults = self.declared(start).defaults.iter().cloned();
        for (name, value) in xml::attributes(&start.element, own).into_iter().chain(defaults) {
            if content.lasting.iter().all(|(known, _)| *known != name) {
                content.lasting.push((name, value));
            }
        }
        Ok(content)
    }

    fn declared(&self, start: &Start) -> &Declared {
        if start.name() == "edge" { &self.of_edges } else { &self.of_nodes }
    }

    /// Adds a value, a spell or a parent.
    fn add(&self, content: &mut Content, owner: &Start, item: &Start) -> Result<(), String> {
        let id = item.get("for").or(item.get("id")).unwrap_or_default();
        let value = match item.name() {
            "attvalue" => {
                let title = self.declared(owner).titles.get(id).map_or(id, String::as_str);
                Some((title.to_owned(), item.get("value").unwrap_or_default().to_owned()))
            }
            "parent" => Some(("parent".to_owned(), id.to_owned())),
            _ => None,
        };
        let periods = Period::all_of(item);
        if periods.is_empty() {
            return content.add(None, value);
        }
        periods.into_iter().try_for_each(|period| content.add(Some(period), value.clone()))
    }

    /// A node has one row, with each value that it ever has.
    fn node(&mut self, node: &Start, parent: Option<&str>) -> Result<()> {
        let Content { lasting: mut attributes, periods, .. } = self.read(node, &[LABEL])?;
        attributes.extend(node.get("pid").or(parent).map(|parent| ("parent".to_owned(), parent.to_owned())));
        for (period, values) in periods {
            attributes.extend(if values.is_empty() { period.attributes().into() } else { values });
        }
        let mut seen = HashSet::default();
        attributes.retain(|attribute| seen.insert(attribute.clone()));
        self.graph.node(node.line, node.get("id").unwrap_or_default(), attributes)
    }

    fn edge(&mut self, edge: &Start) -> Result<()> {
        // NetworkX writes an attribute called `type` where the direction belongs.
        let is_direction = edge.get("type").is_some_and(|kind| DIRECTIONS.contains(&kind.to_lowercase().as_str()));
        let own: &[&str] = if is_direction { &[LABEL, "weight"] } else { &[LABEL, "weight", "type"] };
        let Content { mut lasting, periods, .. } = self.read(edge, own)?;
        lasting.extend(edge.get("kind").map(|kind| (EDGE_TYPE.to_owned(), kind.to_owned())));
        if let Some(key) = take(&mut lasting, "networkx_key") {
            self.graph.add_key(&mut lasting, key);
        }
        let (source, target) = (edge.get("source").unwrap_or_default(), edge.get("target").unwrap_or_default());
        if periods.is_empty() {
            return self.graph.edge(edge.line, source, target, lasting);
        }
        for (period, mut values) in periods {
            values.extend(period.attributes());
            let others = lasting.iter().filter(|(name, _)| values.iter().all(|(own, _)| own != name));
            let attributes = others.cloned().chain(values.iter().cloned()).collect();
            self.graph.edge(edge.line, source, target, attributes)?;
        }
        Ok(())
    }
}
