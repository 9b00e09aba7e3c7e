//! The edge lists that NetworkX writes by default: two nodes, and then their attributes as Python prints a dictionary.
//!
//! Without the dictionaries, an edge list is an ordinary table.

use std::io::Read;

use super::collector::Collector;
use super::lines::{self, first_lines};
use super::python;
use crate::base::error::Result;

const DELIMITERS: [char; 5] = [' ', '\t', ',', ';', '|'];
const AMBIGUOUS: &str = "expected two nodes before the attributes; if their names have the delimiter in them, write the \
                         list with another, as in write_edgelist(graph, path, delimiter=\"\\t\")";

/// What comes before the dictionary, the delimiter, and the dictionary.
fn parts(line: &str) -> Option<(&str, char, &str)> {
    let opens = |at: usize| line[at + 1..].starts_with(|c: char| "}'\"".contains(c) || c.is_ascii_digit());
    let (at, _) = line.match_indices('{').find(|&(at, _)| line[..at].ends_with(DELIMITERS) && opens(at))?;
    let delimiter = line[..at].chars().next_back()?;
    line.ends_with('}').then(|| (line[..at - 1].trim_end(), delimiter, &line[at..]))
}

/// A node may be a tuple, as those of a grid are.
fn ends(text: &str, delimiter: char) -> Option<[&str; 2]> {
    let plain = text.split(delimiter).filter(|part| !part.is_empty()).collect::<Vec<_>>();
    let nested = || python::split(text, delimiter).into_iter().filter(|part| !part.is_empty()).collect::<Vec<_>>();
    plain.try_into().ok().or_else(|| nested().try_into().ok())
}

pub fn is_start(head: &str) -> bool {
    // The last line may be cut short.
    let whole = head.rsplit_once(['\n', '\r']).map_or(head, |(whole, _)| whole);
    let mut lines = first_lines(whole, &['#']).peekable();
    // With another delimiter and more cells, it is a table. A line of TriG may end with `{}` too.
    let is_edge = |line: &str| {
        let fits = |(text, delimiter, _): (&str, char, &str)| {
            ends(text, delimiter).is_some() || delimiter == ' ' && text.contains(' ') && !text.contains(['\t', '{'])
        };
        parts(line).is_some_and(fits)
            && !line.starts_with(['{', '[', '<'])
            && !line.to_uppercase().starts_with("GRAPH <")
    };
    lines.peek().is_some() && lines.take(3).all(is_edge)
}

pub fn read(text: &mut dyn Read, graph: &mut Collector<'_>) -> Result<()> {
    lines::for_each(graph.document, text, &mut |number, line| {
        let (text, delimiter, dictionary) = match parts(line) {
            // A node may be a hashtag, but no space follows the sign then.
            Some(parts) if !line.starts_with("# ") => parts,
            _ if line.starts_with('#') => return Ok(()),
            _ if line.contains('{') => return graph.reject(number, "the attributes of this edge are not closed"),
            _ => (line, ' ', "{}"),
        };
        match (ends(text, delimiter), python::dictionary(dictionary)) {
            (Some([source, target]), Some(attributes)) => graph.edge(number, source, target, attributes),
            (None, _) => graph.reject(number, AMBIGUOUS),
            (_, None) => graph.reject(number, "the attributes of this edge are no Python dictionary"),
        }
    })
}
