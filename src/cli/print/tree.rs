//! A connection as a drawn tree.

use std::collections::HashMap;

use super::escape::terminal;
use super::evidence::note;
use crate::{Connection, Link, Query};

/// The entities next to one, each with the links between the two.
type Around<'a> = Vec<(&'a str, Vec<&'a Link>)>;

struct Drawing<'a> {
    labels: HashMap<&'a str, &'a str>,
    around: HashMap<&'a str, Around<'a>>,
    query: &'a Query,
    lines: Vec<String>,
}

/// A connection that never forks is one line, read from one end. Any other is drawn from where it forks most:
///
/// ```text
/// Westbrook School
/// ├ ←attended─ Ada
/// ├ ←attended─ Bo
/// └ ←teaches at─ Cy ─married to→ Dee
/// ```
pub fn lines(connection: &Connection, query: &Query) -> Vec<String> {
    let labels = connection.nodes.iter().map(|node| (node.id.as_str(), node.label.as_str())).collect();
    let mut around = HashMap::<&str, Around<'_>>::new();
    for link in &connection.links {
        for (own, other) in [(&link.subject, &link.object), (&link.object, &link.subject)] {
            let neighbours = around.entry(own).or_default();
            match neighbours.iter_mut().find(|(known, _)| known == other) {
                Some((_, links)) => links.push(link),
                None => neighbours.push((other, vec![link])),
            }
        }
    }
    let forks = |id: &&str| around.get(id).map_or(0, Vec::len);
    let ids = || connection.nodes.iter().map(|node| node.id.as_str());
    let centre = ids().rev().max_by_key(forks).filter(|id| forks(id) > 2);
    let Some(root) = centre.or_else(|| ids().find(|id| forks(id) == 1)) else { return Vec::new() };
    let mut drawing = Drawing { labels, around, query, lines: Vec::new() };
    drawing.branch(String::new(), "", root, "");
    drawing.lines
}

/// All links of one pair, as seen from `from`.
fn arrows(links: &[&Link], from: &str, query: &Query) -> String {
    let labels = |forward: bool| {
        let own = links.iter().filter(|link| (link.subject == from) == forward);
        own.map(|link| terminal(&link.label).into_owned() + &note(link.occurrence_count, &link.occurrences, query))
            .collect::<Vec<_>>()
            .join(", ")
    };
    match (labels(true), labels(false)) {
        (forward, inverse) if inverse.is_empty() => format!("─{forward}→"),
        (forward, inverse) if forward.is_empty() => format!("←{inverse}─"),
        (forward, inverse) if forward == inverse => format!("←{forward}→"),
        (forward, inverse) => format!("─{forward}→ / ←{inverse}─"),
    }
}

impl<'a> Drawing<'a> {
    /// Goes on with `line` from `entity` for as long as there is one way on, and then draws the forks below it.
    fn branch(&mut self, mut line: String, mut parent: &'a str, mut entity: &'a str, indent: &str) {
        let forks = loop {
            line += &terminal(self.labels[entity]);
            let onward: Around<'_> = self.around[entity].iter().filter(|(next, _)| *next != parent).cloned().collect();
            let [(next, links)] = &onward[..] else { break onward };
            line += &format!(" {} ", arrows(links, entity, self.query));
            (parent, entity) = (entity, next);
        };
        self.lines.push(line);
        for (at, (next, links)) in forks.iter().enumerate() {
            let (mark, below) = if at + 1 == forks.len() { ("└", "  ") } else { ("├", "│ ") };
            self.branch(
                format!("{indent}{mark} {} ", arrows(links, entity, self.query)),
                entity,
                next,
                &format!("{indent}{below}"),
            );
        }
    }
}
