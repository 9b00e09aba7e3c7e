//! `summary`: the ROCs with their semLinks, and the ways between two classes.

use std::collections::BTreeSet;
use std::io::{self, Write};

use super::chain::{arrow, labels};
use super::escape::{dot as quoted, terminal};
use super::{counted, name_of};
use crate::{ClassRoute, Node, Origin, Routes, SchemaSummary, SemLink};

/// How many classes stand for a ROC or a range, where it is only referred to.
const SHOWN: usize = 3;

pub fn brief(classes: &[Node]) -> String {
    let more = if classes.len() > SHOWN { format!(" +{}", classes.len() - SHOWN) } else { String::new() };
    format!("{}{more}", labels(&classes[..classes.len().min(SHOWN)], "|"))
}

fn origin(link: &SemLink) -> String {
    let (domain, range) = (name_of(&link.domain), name_of(&link.range));
    if domain == range { domain } else { format!("domain {domain}, range {range}") }
}

pub fn text(summary: &SchemaSummary, out: &mut dyn Write) -> io::Result<()> {
    let reference = |number: usize| format!("[{number}] {}", brief(&summary.rocs[number].classes));
    let mut links = summary.sem_links.chunk_by(|a, b| (a.from, &a.property) == (b.from, &b.property)).peekable();
    for (number, roc) in summary.rocs.iter().enumerate() {
        writeln!(out, "[{number}] {}", labels(&roc.classes, ", "))?;
        if !roc.above.is_empty() {
            writeln!(out, "    below {}", roc.above.iter().copied().map(reference).collect::<Vec<_>>().join(", "))?;
        }
        while let Some(same @ [link, ..]) = links.next_if(|same| same[0].from == number) {
            let targets = same.iter().map(|link| reference(link.to)).collect::<Vec<_>>().join(", ");
            writeln!(
                out,
                "    ─{}→ {targets}  ({}, {})",
                terminal(&link.property.label),
                origin(link),
                counted(link.links, "link")
            )?;
        }
    }
    writeln!(out, "{} and {}.", counted(summary.rocs.len(), "ROC"), counted(summary.sem_links.len(), "semLink"))
}

/// Observed semLinks are dashed, and the order of the ROCs has hollow arrowheads.
pub fn dot(summary: &SchemaSummary, out: &mut dyn Write) -> io::Result<()> {
    writeln!(out, "digraph summary {{\n  node [shape=box, style=rounded];")?;
    for (number, roc) in summary.rocs.iter().enumerate() {
        writeln!(out, "  {number} [label={}];", quoted(roc.classes.iter().map(|class| class.label.as_str())))?;
        roc.above.iter().try_for_each(|above| writeln!(out, "  {number} -> {above} [arrowhead=empty, color=gray];"))?;
    }
    for link in &summary.sem_links {
        let style = if [link.domain, link.range].contains(&Origin::Observed) { ", style=dashed" } else { "" };
        writeln!(out, "  {} -> {} [label={}{style}];", link.from, link.to, quoted([link.property.label.as_str()]))?;
    }
    writeln!(out, "}}")
}

/// The two classes, and where each step between them arrives.
fn stops(routes: &Routes, route: &ClassRoute) -> Vec<String> {
    let inner = route.arrivals[..route.arrivals.len() - 1].iter().map(|classes| brief(classes));
    [routes.from.label.clone()].into_iter().chain(inner).chain([routes.to.label.clone()]).collect()
}

pub fn routes_text(routes: &Routes, max_length: usize, out: &mut dyn Write) -> io::Result<()> {
    if routes.routes.is_empty() && routes.complete {
        return writeln!(out, "No property sequence within {} connects these classes.", counted(max_length, "step"));
    }
    for route in &routes.routes {
        let stops = stops(routes, route);
        let steps =
            route.steps.iter().zip(&stops[1..]).map(|(step, stop)| format!(" {} {}", arrow(step), terminal(stop)));
        let mark = if route.needs_multiple_types { "  (only through entities with several types)" } else { "" };
        writeln!(out, "{}{}{mark}", terminal(&routes.from.label), steps.collect::<String>())?;
    }
    if routes.complete { Ok(()) } else { writeln!(out, "… and more; raise -k to see them.") }
}

/// Sequences that need entities with several types are dashed.
pub fn routes_dot(routes: &Routes, out: &mut dyn Write) -> io::Result<()> {
    let mut edges = BTreeSet::new();
    for route in &routes.routes {
        let stops = stops(routes, route);
        for (step, pair) in route.steps.iter().zip(stops.windows(2)) {
            let [tail, head, label] = [&pair[0], &pair[1], &step.label].map(|text| quoted([text.as_str()]));
            let (direction, style) = (
                if step.inverse { ", dir=back" } else { "" },
                if route.needs_multiple_types { ", style=dashed" } else { "" },
            );
            edges.insert(format!("  {tail} -> {head} [label={label}{direction}{style}];\n"));
        }
    }
    writeln!(
        out,
        "digraph routes {{\n  rankdir=LR;\n  node [shape=box, style=rounded];\n{}}}",
        String::from_iter(edges)
    )
}
