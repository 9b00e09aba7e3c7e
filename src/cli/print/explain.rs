//! An APET as an and/or tree.

use std::io::{self, Write};

use super::chain::arrow;
use super::escape::terminal;
use super::{counted, grouped, score};
use crate::{Explanation, Union};

pub fn text(explanation: &Explanation, elapsed_ms: f64, out: &mut dyn Write) -> io::Result<()> {
    let Explanation { subsequences, elements, nodes, edges, walks, visited_nodes, visited_prefixes, .. } = explanation;
    if !explanation.expression.is_empty() {
        writeln!(out, "OR  {}", counted(walks.round(), "walk"))?;
    }
    for (at, root) in explanation.expression.iter().enumerate() {
        branch(&terminal(&root.node.label), root, "", at + 1 == explanation.expression.len(), out)?;
    }
    writeln!(out, "\nRead {} with {}.", counted(subsequences, "subsequence"), counted(elements, "element"))?;
    writeln!(out, "The APET has {} (OR) and {} (AND).", counted(nodes, "union"), counted(edges, "concatenation"))?;
    let share = 100.0 * *visited_nodes as f64 / (*nodes).max(1) as f64;
    writeln!(
        out,
        "The search visited {} ({share:.1}%) by {}, in {elapsed_ms} ms.\n",
        counted(visited_nodes, "union"),
        counted(visited_prefixes, "prefix")
    )
}

/// Writes one line for `start` and for as long as `union` has only one way on, and then the choices below it.
fn branch(start: &str, mut union: &Union, indent: &str, is_last: bool, out: &mut dyn Write) -> io::Result<()> {
    let mut line = start.to_owned();
    while let ([only], 0) = (union.options.as_slice(), union.omitted) {
        line += &format!(" {} {}", arrow(&only.step), terminal(&only.rest.node.label));
        union = &only.rest;
    }
    let note = match union.steps_left {
        0 => format!("[score {}]", score(union.bound)),
        left => format!(
            "AND OR  [{} left, {}, score ≤ {}]",
            counted(left, "step"),
            counted(union.walks.round(), "walk"),
            score(union.bound)
        ),
    };
    writeln!(out, "{indent}{} {line}  {note}", if is_last { "└" } else { "├" })?;
    let indent = format!("{indent}{}", if is_last { "  " } else { "│ " });
    for (at, option) in union.options.iter().enumerate() {
        let start = format!("{} {}", arrow(&option.step), terminal(&option.rest.node.label));
        branch(&start, &option.rest, &indent, at + 1 == union.options.len() && union.omitted == 0, out)?;
    }
    if union.omitted > 0 {
        writeln!(out, "{indent}└ … {} more", grouped(union.omitted))?;
    }
    Ok(())
}
