//! Turns ids into what an answer shows.

use serde::Serialize;

use super::{Chain, Hit, Hop, Reason};
use crate::apet::Path;
use crate::base::entity::{Entity, Node};
use crate::base::error::Result;
use crate::base::ids::{Id, Step};
use crate::base::text::excerpt;
use crate::index::Index;

const MAX_SHOWN_BYTES: usize = 1000;
const MAX_SHOWN_TEXTS: usize = 50;

/// What the database says of one entity, apart from its links.
#[derive(Clone, Debug, Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct Details {
    /// Its id, label, types and degree.
    #[serde(flatten)]
    pub entity: Entity,
    /// All its labels.
    pub labels: Vec<Literal>,
    /// Up to fifty of its other texts.
    pub texts: Vec<Literal>,
}

/// A text of an entity.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct Literal {
    /// Its property.
    pub property: Node,
    /// Its first thousand bytes.
    pub text: String,
    /// Its language tag.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub language: Option<String>,
}

#[derive(Clone, Copy)]
pub struct Presenter<'a> {
    pub(super) index: &'a Index,
    language: &'a str,
}

impl<'a> Presenter<'a> {
    pub fn new(index: &'a Index, language: Option<&'a str>) -> Self {
        Self { index, language: language.unwrap_or("en") }
    }

    pub fn node(self, id: Id) -> Result<Node> {
        let description = self.index.describe(id)?;
        let mut label = excerpt(&description.display(self.language), MAX_SHOWN_BYTES);
        // A label that was wrapped in its file carries the indentation along.
        if label.contains('\n') {
            label = label.split_whitespace().collect::<Vec<_>>().join(" ");
        }
        Ok(Node { id: description.id.clone(), label, key: description.key.clone() })
    }

    pub fn nodes(self, ids: &[Id]) -> Result<Vec<Node>> {
        ids.iter().map(|&id| self.node(id)).collect()
    }

    pub fn entity(self, id: Id) -> Result<Entity> {
        let (Node { id: iri, label, key }, profile) = (self.node(id)?, self.index.profile(id)?);
        let types = self.index.stated_types(id)?;
        Ok(Entity { id: iri, label, key, types: self.nodes(&types)?, degree: profile.degree.into() })
    }

    pub(super) fn hit(self, id: Id, score: f64, reason: Option<Reason>) -> Result<Hit> {
        let Entity { id, label, key, types, degree } = self.entity(id)?;
        Ok(Hit { id, label, key, score, types, degree, reason })
    }

    pub(super) fn hop(self, step: Step, after: Option<Step>) -> Result<Hop> {
        let Node { id: property, label, .. } = self.node(self.index.frequencies.term(step.property()))?;
        let refracts = after.is_some_and(|before| self.index.ontology.refracts(before, step));
        Ok(Hop {
            property,
            label,
            inverse: step.is_inverse(),
            refracts,
            occurrence_count: 0,
            occurrences: Vec::new(),
            weight: None,
        })
    }

    pub(super) fn hops(self, steps: &[Step]) -> Result<Vec<Hop>> {
        let before = [None].into_iter().chain(steps.iter().copied().map(Some));
        steps.iter().zip(before).map(|(&step, before)| self.hop(step, before)).collect()
    }

    /// A path without its evidence.
    pub(super) fn chain(self, path: &Path) -> Result<Chain> {
        Ok(Chain { nodes: self.nodes(&path.entities)?, steps: self.hops(&path.steps)? })
    }

    pub fn details(self, name: &str) -> Result<Details> {
        let (id, store) = (self.resolve(name, crate::NameRole::Entity)?, self.index.store());
        let mut details = Details { entity: self.entity(id)?, labels: Vec::new(), texts: Vec::new() };
        self.index.texts()?.for_each_about(id, |text| {
            let is_label = self.index.meanings.of(store, text.predicate)?.naming.is_some();
            if is_label || details.texts.len() < MAX_SHOWN_TEXTS {
                let (property, language) = (self.node(text.predicate)?, text.language().map(str::to_owned));
                let literal = Literal { property, text: excerpt(text.value(), MAX_SHOWN_BYTES), language };
                let list = if is_label { &mut details.labels } else { &mut details.texts };
                // The same text from another source comes next.
                list.extend((list.last() != Some(&literal)).then_some(literal));
            }
            Ok(())
        })?;
        Ok(details)
    }
}
