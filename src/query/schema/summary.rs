//! The semantic summary: which classes are linked by which properties.

use serde::Serialize;

use crate::base::entity::Node;
use crate::base::error::Result;
use crate::base::ids::Step;
use crate::index::ontology::Origin;
use crate::query::Presenter;

/// What the schema and the data say about which classes are linked by which properties.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct SchemaSummary {
    /// The representative ontology classes. Other fields refer to them by position.
    pub rocs: Vec<Roc>,
    /// The properties that can lead from one to another.
    pub sem_links: Vec<SemLink>,
}

/// A representative ontology class: classes that are in the domains and in the ranges of the same properties.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Roc {
    /// Its classes. Entities without a type have the class `(untyped)`.
    pub classes: Vec<Node>,
    /// The ROCs that hold an ancestor of one of them.
    pub above: Vec<usize>,
}

/// A property whose domain holds one ROC and whose range holds another.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct SemLink {
    /// The ROC in its domain.
    pub from: usize,
    /// The ROC in its range.
    pub to: usize,
    /// The property.
    pub property: Node,
    /// How its domain is known.
    pub domain: Origin,
    /// How its range is known.
    pub range: Origin,
    /// How many links have the property, between any classes.
    pub links: u64,
}

impl Presenter<'_> {
    pub fn summary(self) -> Result<SchemaSummary> {
        let (frequencies, summary) = (&self.index.frequencies, &self.index.ontology.summary);
        let mut result = SchemaSummary { rocs: Vec::new(), sem_links: Vec::new() };
        let mut ranges = vec![Vec::new(); frequencies.len()];
        for (number, roc) in summary.rocs.iter().enumerate() {
            let above = roc.above.iter().map(|&above| above as usize).collect();
            result.rocs.push(Roc { classes: self.nodes(&roc.classes)?, above });
            roc.properties[1].iter().for_each(|property| ranges[property.index()].push(number));
        }
        for (from, roc) in summary.rocs.iter().enumerate() {
            for &number in &roc.properties[0] {
                let (property, links) = (self.node(frequencies.term(number))?, frequencies.count(number));
                let [domain, range] = [false, true].map(|inverse| summary.steps[Step::new(number, inverse).index()].1);
                let link = |&to: &usize| SemLink { from, to, property: property.clone(), domain, range, links };
                result.sem_links.extend(ranges[number.index()].iter().map(link));
            }
        }
        Ok(result)
    }
}
