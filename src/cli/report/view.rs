//! What the page shows beside an answer, so that it has the very picture, notes and time lines of the report.

use serde::Serialize;

use super::picture::{self, Graph};
use super::{findings, timeline};
use crate::{Answer, Query};

/// More results than this would make the picture a tangle.
const DRAWN: usize = 25;

#[derive(Serialize)]
struct Extras {
    /// For each step or link of the result, its dates and amounts in brief.
    notes: Vec<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    timeline: Option<String>,
}

#[derive(Serialize)]
pub struct View<'a> {
    answer: &'a Answer,
    /// For each result, if the results have links.
    extras: Vec<Extras>,
    /// SVG, and what its boxes and lines stand for.
    picture: String,
    graph: Graph<'a>,
}

impl<'a> View<'a> {
    pub fn of(query: &Query, answer: &'a Answer) -> Self {
        let findings = findings::of(query, answer);
        let graph = Graph::of(&findings[..findings.len().min(DRAWN)]);
        let extras = findings.into_iter().map(|finding| Extras {
            timeline: timeline::of(query, &finding),
            notes: finding.steps.into_iter().map(|step| step.note).collect(),
        });
        Self { answer, extras: extras.collect(), picture: picture::draw(&graph, ""), graph }
    }
}
