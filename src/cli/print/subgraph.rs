//! The subgraph of an answer's paths, for Graphviz or as RDF.

use std::collections::{BTreeMap, BTreeSet};
use std::io::{self, Write};

use super::escape;
use crate::oxrdf::LiteralRef;
use crate::{Answer, Connection, Hop, Link, Node, Results};

#[derive(Default)]
struct Subgraph<'a> {
    /// The labels of the entities, and of the properties, by id.
    entities: BTreeMap<&'a str, &'a str>,
    properties: BTreeMap<&'a str, &'a str>,
    /// Subject, property and object, each with whether the first path to use it walks it backwards.
    links: BTreeMap<[&'a str; 3], bool>,
    ends: BTreeSet<&'a str>,
}

impl<'a> Subgraph<'a> {
    fn of(answer: &'a Answer) -> Self {
        let mut graph = Self::default();
        for association in answer.associations() {
            graph.add(&association.nodes, &association.steps);
            graph.ends.extend(association.nodes.last().map(|node| node.id.as_str()));
        }
        answer
            .pairs()
            .iter()
            .flat_map(|pair| [&pair.left, &pair.right])
            .for_each(|side| graph.add(&side.nodes, &side.steps));
        match &answer.results {
            Results::Ties(ties) => ties.iter().for_each(|tie| graph.add(&tie.best.nodes, &tie.best.steps)),
            Results::Connections(connections) => connections.iter().for_each(|tree| graph.add_tree(tree)),
            _ => {}
        }
        graph
    }

    fn add_tree(&mut self, tree: &'a Connection) {
        self.entities.extend(tree.nodes.iter().map(|node| (node.id.as_str(), node.label.as_str())));
        // A parent comes before its children, and the layout is to run from parent to child.
        let positions: BTreeMap<&str, usize> = tree.nodes.iter().map(|node| node.id.as_str()).zip(0..).collect();
        let mut neighbours = BTreeMap::<&str, BTreeSet<&str>>::new();
        for Link { subject, property, label, object, .. } in &tree.links {
            self.links.entry([subject, property, object]).or_insert(positions[&**subject] > positions[&**object]);
            self.properties.insert(property, label);
            neighbours.entry(subject).or_default().insert(object);
            neighbours.entry(object).or_default().insert(subject);
        }
        self.ends.extend(neighbours.into_iter().filter(|(_, around)| around.len() == 1).map(|(leaf, _)| leaf));
    }

    fn add(&mut self, nodes: &'a [Node], steps: &'a [Hop]) {
        self.ends.extend(nodes.first().map(|node| node.id.as_str()));
        self.entities.extend(nodes.iter().map(|node| (node.id.as_str(), node.label.as_str())));
        for (step, pair) in steps.iter().zip(nodes.windows(2)) {
            let (subject, object) = if step.inverse { (&pair[1], &pair[0]) } else { (&pair[0], &pair[1]) };
            self.links.entry([&subject.id, &step.property, &object.id]).or_insert(step.inverse);
            self.properties.insert(&step.property, &step.label);
        }
    }
}

pub fn dot(answer: &Answer, out: &mut dyn Write) -> io::Result<()> {
    let (graph, quoted) = (Subgraph::of(answer), |text| escape::dot([text]));
    writeln!(out, "digraph associations {{\n  rankdir=LR;\n  node [shape=box, style=rounded];")?;
    for (id, label) in &graph.entities {
        writeln!(
            out,
            "  {} [label={}{}];",
            quoted(id),
            quoted(label),
            if graph.ends.contains(id) { ", penwidth=2" } else { "" }
        )?;
    }
    for (&[subject, property, object], &inverse) in &graph.links {
        // Edges run the way of the path, so that the layout does, and their arrows the way of the link.
        let (tail, head, direction) = if inverse { (object, subject, ", dir=back") } else { (subject, object, "") };
        writeln!(
            out,
            "  {} -> {} [label={}{direction}];",
            quoted(tail),
            quoted(head),
            quoted(graph.properties[property])
        )?;
    }
    writeln!(out, "}}")
}

pub fn turtle(answer: &Answer, out: &mut dyn Write) -> io::Result<()> {
    let graph = Subgraph::of(answer);
    // Stored IRIs are valid, so they hold nothing that would end the brackets.
    let term = |id: &str| if id.starts_with("_:") { id.to_owned() } else { format!("<{}>", escape::json(id)) };
    writeln!(out, "@prefix rdfs: <http://www.w3.org/2000/01/rdf-schema#> .\n")?;
    graph.links.keys().try_for_each(|link| writeln!(out, "{} .", link.map(term).join(" ")))?;
    writeln!(out)?;
    for (id, label) in graph.entities.iter().chain(&graph.properties).filter(|(id, label)| id != label) {
        writeln!(
            out,
            "{} rdfs:label {} .",
            term(id),
            escape::json(&LiteralRef::new_simple_literal(label).to_string())
        )?;
    }
    Ok(())
}
