//! The entities and lines of a picture: each once, however many results have it.

use std::collections::HashMap;

use serde::Serialize;

use crate::Node;
use crate::cli::print::evidence::number;
use crate::cli::report::findings::{Finding, Step};

#[derive(Serialize)]
pub struct Entity<'a> {
    #[serde(flatten)]
    pub node: &'a Node,
    pub is_given: bool,
    /// The results that have it, counted from 0.
    pub results: Vec<usize>,
    /// Those of them that refract at it.
    pub refracts: Vec<usize>,
}

/// One link of a path, or all links of a tree from one entity to another.
#[derive(Serialize)]
pub struct Line<'a> {
    /// The positions of its ends among the entities.
    pub subject: usize,
    pub object: usize,
    pub properties: Vec<&'a str>,
    pub label: String,
    pub results: Vec<usize>,
    #[serde(skip)]
    pub weight: Option<f64>,
    /// Whether the first result to have it walks it from its object.
    #[serde(skip)]
    pub inverse: bool,
}

impl Line<'_> {
    /// Its ends, in the order in which it was first walked.
    pub fn walked(&self) -> [usize; 2] {
        if self.inverse { [self.object, self.subject] } else { [self.subject, self.object] }
    }

    pub fn caption(&self) -> String {
        self.weight.map_or_else(|| self.label.clone(), |weight| format!("{} {}", self.label, number(weight)))
    }
}

/// Both lists are in the order of the best result that has each item.
#[derive(Default, Serialize)]
pub struct Graph<'a> {
    pub entities: Vec<Entity<'a>>,
    pub lines: Vec<Line<'a>>,
}

/// The steps of a result, in the groups that share a line.
fn bundles<'s, 'a>(finding: &'s Finding<'a>) -> Vec<Vec<&'s Step<'a>>> {
    let mut bundles = Vec::<Vec<&Step<'_>>>::new();
    for step in &finding.steps {
        match bundles.iter_mut().find(|bundle| finding.is_tree && bundle[0].ends() == step.ends()) {
            Some(bundle) => bundle.push(step),
            None => bundles.push(vec![step]),
        }
    }
    bundles
}

fn add_once(results: &mut Vec<usize>, rank: usize) {
    if results.last() != Some(&rank) {
        results.push(rank);
    }
}

impl<'a> Graph<'a> {
    pub fn of(findings: &[Finding<'a>]) -> Self {
        let (mut entities, mut lines) = (Vec::new(), Vec::new());
        let (mut entity_at, mut line_at) = (HashMap::new(), HashMap::new());
        for (rank, finding) in findings.iter().enumerate() {
            for bundle in bundles(finding) {
                let Step { inverse, weight, refracts, .. } = *bundle[0];
                let [from, to] = [bundle[0].from, bundle[0].to].map(|node| {
                    let at = *entity_at.entry(&node.id).or_insert(entities.len());
                    if at == entities.len() {
                        entities.push(Entity { node, is_given: false, results: Vec::new(), refracts: Vec::new() });
                    }
                    entities[at].is_given |= finding.given.contains(&node);
                    add_once(&mut entities[at].results, rank);
                    at
                });
                entities[from].refracts.extend(refracts.then_some(rank));

                let (subject, object) = if inverse { (to, from) } else { (from, to) };
                let properties: Vec<&str> = bundle.iter().map(|step| step.property).collect();
                let at = *line_at.entry((subject, object, properties.clone())).or_insert(lines.len());
                if at == lines.len() {
                    let label = bundle.iter().map(|step| step.label).collect::<Vec<_>>().join(", ");
                    lines.push(Line { subject, object, properties, label, results: Vec::new(), weight, inverse });
                }
                add_once(&mut lines[at].results, rank);
            }
        }
        Self { entities, lines }
    }
}
