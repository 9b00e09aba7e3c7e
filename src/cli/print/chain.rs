//! Paths on one line, as labels and arrows.

use super::escape::terminal;
use crate::{Hop, Node};

pub fn arrow(step: &Hop) -> String {
    let label = terminal(&step.label);
    if step.inverse { format!("←{label}─") } else { format!("─{label}→") }
}

/// A path as labels and arrows.
pub fn chain(nodes: &[Node], steps: &[Hop]) -> String {
    let mut line = nodes.first().map(|node| terminal(&node.label).into_owned()).unwrap_or_default();
    line.extend(
        steps
            .iter()
            .zip(nodes.iter().skip(1))
            .map(|(step, node)| format!(" {} {}", arrow(step), terminal(&node.label))),
    );
    line
}

pub fn labels(nodes: &[Node], separator: &str) -> String {
    nodes.iter().map(|node| terminal(&node.label)).collect::<Vec<_>>().join(separator)
}
