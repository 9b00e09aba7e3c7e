//! Paths on one line, as labels and arrows.

use super::escape::terminal;
use super::evidence::step_note;
use crate::{Hop, Node, Query};

pub fn arrow(step: &Hop) -> String {
    noted_arrow(step, "")
}

fn noted_arrow(step: &Hop, note: &str) -> String {
    let label = terminal(&step.label) + note;
    if step.inverse { format!("←{label}─") } else { format!("─{label}→") }
}

/// A path as labels and arrows, with the evidence for each step in brief.
pub fn chain(nodes: &[Node], steps: &[Hop], query: &Query) -> String {
    let mut line = nodes.first().map(|node| terminal(&node.label).into_owned()).unwrap_or_default();
    line.extend(
        steps
            .iter()
            .zip(nodes.iter().skip(1))
            .map(|(step, node)| format!(" {} {}", noted_arrow(step, &step_note(step, query)), terminal(&node.label))),
    );
    line
}

pub fn labels(nodes: &[Node], separator: &str) -> String {
    nodes.iter().map(|node| terminal(&node.label)).collect::<Vec<_>>().join(separator)
}
