//! What can be asked.

pub mod fields;
mod validate;

use std::collections::BTreeMap;
use std::ops::RangeInclusive;

use serde::{Deserialize, Deserializer, Serialize};

use crate::apet::Shape;
use crate::base::error::{Error, Result};
use crate::rank::Criterion;

/// What a query asks for.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Op {
    /// The best associations between `from` and `to`.
    #[default]
    Relate,
    /// The number of those associations.
    Count,
    /// Their best distinct patterns, each with its count and best example.
    Patterns,
    /// What `Relate` gives, with the APET behind it.
    Explain,
    /// The best pairs of similar forward paths that leave `from` and `to`.
    Similar,
    /// The nearest classes that `from` and `to` share.
    Common,
    /// The entities that match `terms`, and those related to them.
    Search,
    /// The most important entities.
    Important,
    /// The entities that go by `name`, or by a name that completes it.
    Find,
    /// The entities that `from` is most tied to, each with its strongest association.
    Related,
    /// The best independent trees that tie `entities` together, at any distance.
    Connect,
}

impl Op {
    /// Its name in JSON and on the command line.
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Relate => "relate",
            Self::Count => "count",
            Self::Patterns => "patterns",
            Self::Explain => "explain",
            Self::Similar => "similar",
            Self::Common => "common",
            Self::Search => "search",
            Self::Important => "important",
            Self::Find => "find",
            Self::Related => "related",
            Self::Connect => "connect",
        }
    }
}

/// How associations are scored.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Ranking {
    /// By how predictable or surprising their properties are, as `mode` says.
    #[default]
    SemRank,
    /// By how little connected their inner entities are.
    Strength,
    /// By a sum of six criteria, with `weights`.
    Weighted,
}

/// Words to search for.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct SearchTerm {
    /// The words, which must all be in one text.
    pub text: String,
    /// The property of that text, or of a link to an entity with such a label.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub property: Option<String>,
}

impl SearchTerm {
    /// Words in any text.
    pub fn new(text: impl Into<String>) -> Self {
        Self { text: text.into(), property: None }
    }

    /// Words under one property.
    pub fn under(property: impl Into<String>, text: impl Into<String>) -> Self {
        Self { text: text.into(), property: Some(property.into()) }
    }
}

impl From<&str> for SearchTerm {
    fn from(text: &str) -> Self {
        Self::new(text)
    }
}

impl From<String> for SearchTerm {
    fn from(text: String) -> Self {
        Self::new(text)
    }
}

/// A question in the form that the command line and HTTP share. In a Rust program, the [typed builders](crate::ask) ask
/// the same things and are checked by the compiler.
///
/// Its fields are those of the JSON form, and each `None` or empty field has the default that it states.
///
/// An entity, class or property may be named by IRI, prefixed name, label or local name.
///
/// ```
/// use rhodb::{Query, Shape};
///
/// let mut query = Query::relate("Albert Einstein", "wd:Q9312");
/// query.mode = Some(0.0);
/// query.shapes = vec![Shape::Join];
///
/// let json = r#"{"op": "relate", "from": "Albert Einstein", "to": "wd:Q9312", "mode": 0, "shapes": ["join"]}"#;
/// assert_eq!(Query::from_json(json)?, query);
/// # Ok::<(), rhodb::Error>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Query {
    /// What is asked for.
    pub op: Op,
    /// How many results to return: 10, but 5 for `Connect`.
    #[serde(default, skip_serializing_if = "unset")]
    pub k: Option<usize>,
    /// When to give up and return the best so far: 10,000.
    #[serde(default, skip_serializing_if = "unset")]
    pub timeout_ms: Option<u64>,
    /// How much working memory to use before doing the same, in MiB: 512.
    #[serde(default, skip_serializing_if = "unset")]
    pub memory_mb: Option<u64>,
    /// The preferred language of labels: `en`.
    #[serde(default, skip_serializing_if = "unset")]
    pub lang: Option<String>,

    /// Where associations start. With several, the answer covers every pair of different ends.
    #[serde(default, skip_serializing_if = "unset", deserialize_with = "one_or_many")]
    pub from: Vec<String>,
    /// Where they end.
    #[serde(default, skip_serializing_if = "unset", deserialize_with = "one_or_many")]
    pub to: Vec<String>,
    /// The fewest steps: 1.
    #[serde(default, skip_serializing_if = "unset")]
    pub min_length: Option<usize>,
    /// The most steps, up to 32: 4, but 2 for `Similar`, 3 for `Related` and 6 for `Common`.
    #[serde(default, skip_serializing_if = "unset")]
    pub max_length: Option<usize>,
    /// The shapes to keep: all.
    #[serde(default, skip_serializing_if = "unset")]
    pub shapes: Vec<Shape>,
    /// Entities that must all be inner ones, in any order.
    #[serde(default, skip_serializing_if = "unset", deserialize_with = "one_or_many")]
    pub via: Vec<String>,
    /// Entities that must not be inner ones.
    #[serde(default, skip_serializing_if = "unset", deserialize_with = "one_or_many")]
    pub avoid: Vec<String>,
    /// Every step has one of these properties, or one below them.
    #[serde(default, skip_serializing_if = "unset", deserialize_with = "one_or_many")]
    pub only_properties: Vec<String>,
    /// No step has one of these properties, or one below them.
    #[serde(default, skip_serializing_if = "unset", deserialize_with = "one_or_many")]
    pub exclude_properties: Vec<String>,
    /// Every inner entity is in one of these classes.
    #[serde(default, skip_serializing_if = "unset", deserialize_with = "one_or_many")]
    pub only_classes: Vec<String>,
    /// No inner entity is in one of these classes.
    #[serde(default, skip_serializing_if = "unset", deserialize_with = "one_or_many")]
    pub exclude_classes: Vec<String>,
    /// No inner entity has more links than this.
    #[serde(default, skip_serializing_if = "unset")]
    pub max_degree: Option<u64>,
    /// Every step has a property in one of these namespaces, given as IRIs or prefixes.
    #[serde(default, skip_serializing_if = "unset", deserialize_with = "one_or_many")]
    pub scope: Vec<String>,

    /// How to score associations: SemRank, or weighted if one of its fields is given.
    #[serde(default, skip_serializing_if = "unset")]
    pub ranking: Option<Ranking>,
    /// SemRank's mode, from 0 (conventional) to 1 (discovery): 0.5.
    #[serde(default, skip_serializing_if = "unset")]
    pub mode: Option<f64>,
    /// Properties that SemRank favours, with their relatives in the hierarchy.
    #[serde(default, skip_serializing_if = "unset", deserialize_with = "one_or_many")]
    pub keywords: Vec<String>,
    /// Uses the approximate top K of the SemRank paper in place of the exact search.
    #[serde(default, skip_serializing_if = "unset")]
    pub two_phase: bool,
    /// The weights of the `weighted` ranking: all 1. Once any is given, the others are 0.
    #[serde(default, skip_serializing_if = "unset")]
    pub weights: BTreeMap<Criterion, f64>,
    /// The relevance of classes and properties to the `context` criterion.
    #[serde(default, skip_serializing_if = "unset")]
    pub context: BTreeMap<String, f64>,
    /// The trust in sources, from 0 to 1: 1.
    #[serde(default, skip_serializing_if = "unset")]
    pub trust: BTreeMap<String, f64>,

    /// For `Similar`, lets properties match that only share an ancestor.
    #[serde(default, skip_serializing_if = "unset")]
    pub siblings: bool,
    /// For `Similar`, also requires the entities at each position to share a class.
    #[serde(default, skip_serializing_if = "unset")]
    pub match_classes: bool,
    /// For `Common`, keeps only this class and those below it.
    #[serde(default, skip_serializing_if = "unset")]
    pub ceiling: Option<String>,

    /// For `Find`, the name or the start of it.
    #[serde(default, skip_serializing_if = "unset")]
    pub name: Option<String>,
    /// For `Search`, what to match.
    #[serde(default, skip_serializing_if = "unset")]
    pub terms: Vec<SearchTerm>,
    /// Keeps only the entities of this class.
    #[serde(default, skip_serializing_if = "unset")]
    pub class: Option<String>,
    /// The weights of relations in the random walk: 1. A name that starts with `^` is the inverse.
    #[serde(default, skip_serializing_if = "unset")]
    pub edge_weights: BTreeMap<String, f64>,
    /// Has the random walk restart only at these entities, and at the instances of these classes.
    #[serde(default, skip_serializing_if = "unset", deserialize_with = "one_or_many")]
    pub towards: Vec<String>,
    /// How much importance counts against relevance, from 0 to 1: 0.5.
    #[serde(default, skip_serializing_if = "unset")]
    pub blend: Option<f64>,
    /// How much activation each step loses, from 0 to 1: 0.3.
    #[serde(default, skip_serializing_if = "unset")]
    pub decay: Option<f64>,
    /// The least activation that spreads further: 0.001.
    #[serde(default, skip_serializing_if = "unset")]
    pub threshold: Option<f64>,
    /// How many steps activation spreads: 2.
    #[serde(default, skip_serializing_if = "unset")]
    pub distance: Option<usize>,
    /// How many entities one search term may match, the most important ones: 10,000.
    #[serde(default, skip_serializing_if = "unset")]
    pub max_matches: Option<usize>,

    /// For `Related`, leaves out the entities that a link joins to `from`.
    #[serde(default, skip_serializing_if = "unset")]
    pub indirect: bool,
    /// For `Connect`, the two to ten entities.
    #[serde(default, skip_serializing_if = "unset", deserialize_with = "one_or_many")]
    pub entities: Vec<String>,
}

fn unset<T: Default + PartialEq>(value: &T) -> bool {
    *value == T::default()
}

fn one_or_many<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Vec<String>, D::Error> {
    #[derive(Deserialize)]
    #[serde(untagged, expecting = "expected a name or a list of names")]
    enum Names {
        One(String),
        Many(Vec<String>),
    }
    Ok(match Names::deserialize(deserializer)? {
        Names::One(name) => vec![name],
        Names::Many(names) => names,
    })
}

impl Query {
    /// A query with nothing but its operation.
    pub fn new(op: Op) -> Self {
        Self { op, ..Self::default() }
    }

    /// A query about two entities.
    pub fn between(op: Op, from: impl Into<String>, to: impl Into<String>) -> Self {
        Self { from: vec![from.into()], to: vec![to.into()], ..Self::new(op) }
    }

    /// How is `from` related to `to`?
    pub fn relate(from: impl Into<String>, to: impl Into<String>) -> Self {
        Self::between(Op::Relate, from, to)
    }

    /// Which entities have to do with these words?
    pub fn search(text: impl Into<String>) -> Self {
        Self { terms: vec![SearchTerm::new(text)], ..Self::new(Op::Search) }
    }

    /// Which entities go by this name?
    pub fn find(name: impl Into<String>) -> Self {
        Self { name: Some(name.into()), ..Self::new(Op::Find) }
    }

    /// Reads the JSON form. An unknown field is an error.
    pub fn from_json(json: &str) -> Result<Self> {
        let invalid = |cause: &dyn std::fmt::Display| Error::invalid(format!("invalid query: {cause}"));
        if !json.trim_start().starts_with('{') {
            return Err(invalid(&"expected a JSON object"));
        }
        let mut reader = serde_json::Deserializer::from_str(json);
        let query = serde_path_to_error::deserialize(&mut reader).map_err(|error| invalid(&error))?;
        reader.end().map_err(|error| invalid(&error))?;
        Ok(query)
    }

    /// The most results that the query gets, whether it states `k` or not.
    pub fn result_limit(&self) -> usize {
        self.k.unwrap_or(if self.op == Op::Connect { 5 } else { 10 })
    }

    pub(crate) fn timeout_ms(&self) -> u64 {
        self.timeout_ms.unwrap_or(10_000)
    }

    pub(crate) fn memory_mb(&self) -> u64 {
        self.memory_mb.unwrap_or(512)
    }

    pub(crate) fn ranking(&self) -> Ranking {
        let has_weights = self.weights.len() + self.context.len() + self.trust.len() > 0;
        self.ranking.unwrap_or(if has_weights { Ranking::Weighted } else { Ranking::SemRank })
    }

    pub(crate) fn mode(&self) -> f64 {
        self.mode.unwrap_or(0.5)
    }

    pub(crate) fn lengths(&self) -> RangeInclusive<usize> {
        self.min_length.unwrap_or(1)..=self.length_limit()
    }

    pub(crate) fn wanted_shapes(&self) -> Vec<Shape> {
        if self.shapes.is_empty() { Shape::ALL.to_vec() } else { self.shapes.clone() }
    }

    /// The greatest length that the query allows, whether it states one or not.
    pub fn length_limit(&self) -> usize {
        self.max_length.unwrap_or(match self.op {
            Op::Similar => 2,
            Op::Related => 3,
            Op::Common => 6,
            _ => 4,
        })
    }
}
