//! The rankings, each with its own options.

use std::collections::BTreeMap;

use super::name::{Name, text};
use crate::query::{Query, Ranking};
use crate::rank::Criterion;

/// A ranking with its options. It is made from [`SemRank`], [`Strength`], [`Weighted`], [`ByValue`] or a plain [`Ranking`].
#[derive(Clone, Debug)]
pub struct Scoring {
    ranking: Ranking,
    semrank: SemRank,
    weighted: Weighted,
    by: Option<String>,
    scale: Option<f64>,
}

impl Scoring {
    /// Replaces whatever ranking the query had.
    pub(super) fn apply(self, query: &mut Query) {
        query.ranking = Some(self.ranking);
        (query.by, query.scale) = (self.by, self.scale);
        self.semrank.apply(query);
        Weighted { weights: query.weights, context: query.context, trust: query.trust } = self.weighted;
    }
}

impl From<Ranking> for Scoring {
    fn from(ranking: Ranking) -> Self {
        Self { ranking, semrank: SemRank::new(), weighted: Weighted::new(), by: None, scale: None }
    }
}

/// Judges a path by its properties: how predictable or surprising they are. It is the default.
///
/// ```
/// # let folder = tempfile::tempdir()?;
/// # let database = rhodb::Database::open_or_create(folder.path())?;
/// # database.load(["examples/town.ttl"], &rhodb::WriteOptions::new())?;
/// # let snapshot = database.snapshot()?;
/// use rhodb::ask::SemRank;
///
/// let ranking = SemRank::new().mode(1.0).keyword("wired money to");
/// let best = snapshot.relate("Nadia Okafor", "Tomas Lindqvist").ranking(ranking).max_length(5).run()?;
/// assert!(best[0].steps.iter().any(|step| step.label == "wired money to"));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct SemRank {
    mode: Option<f64>,
    keywords: Vec<String>,
}

impl SemRank {
    /// Mode 0.5, and no keywords.
    pub fn new() -> Self {
        Self::default()
    }

    /// From 0, the most predictable first, to 1, the most surprising first.
    pub fn mode(mut self, mode: f64) -> Self {
        self.mode = Some(mode);
        self
    }

    /// Favours this property, and its relatives in the hierarchy.
    pub fn keyword(mut self, property: impl Into<Name>) -> Self {
        self.keywords.push(text(property));
        self
    }

    pub(super) fn apply(self, query: &mut Query) {
        (query.mode, query.keywords) = (self.mode, self.keywords);
    }
}

impl From<SemRank> for Scoring {
    fn from(semrank: SemRank) -> Self {
        Self { semrank, ..Ranking::SemRank.into() }
    }
}

/// Judges a path by its inner entities, and favours those with few other links.
#[derive(Clone, Copy, Debug, Default)]
pub struct Strength;

impl From<Strength> for Scoring {
    fn from(_: Strength) -> Self {
        Ranking::Strength.into()
    }
}

/// Judges a path by your own mix of six criteria.
///
/// ```
/// # let folder = tempfile::tempdir()?;
/// # let database = rhodb::Database::open_or_create(folder.path())?;
/// # database.load(["examples/town.ttl"], &rhodb::WriteOptions::new())?;
/// # let snapshot = database.snapshot()?;
/// use rhodb::Criterion;
/// use rhodb::ask::Weighted;
///
/// let ranking = Weighted::new().weight(Criterion::Context, 1.0).context("Account", 1.0);
/// let best = snapshot.relate("Nadia Okafor", "Tomas Lindqvist").ranking(ranking).run()?;
/// assert_eq!(best[0].nodes[2].label, "Account 4410");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Weighted {
    weights: BTreeMap<Criterion, f64>,
    context: BTreeMap<String, f64>,
    trust: BTreeMap<String, f64>,
}

impl Weighted {
    /// All six criteria with the weight 1.
    pub fn new() -> Self {
        Self::default()
    }

    /// Weighs a criterion. Once any has a weight, the others have 0. A negative weight prefers the opposite.
    pub fn weight(mut self, criterion: Criterion, weight: f64) -> Self {
        self.weights.insert(criterion, weight);
        self
    }

    /// Gives a class or a property a relevance for [`Criterion::Context`].
    pub fn context(mut self, class_or_property: impl Into<Name>, relevance: f64) -> Self {
        self.context.insert(text(class_or_property), relevance);
        self
    }

    /// Trusts a source this much, from 0 to 1, for [`Criterion::Trust`].
    pub fn trust(mut self, source: impl Into<Name>, trust: f64) -> Self {
        self.trust.insert(text(source), trust);
        self
    }
}

impl From<Weighted> for Scoring {
    fn from(weighted: Weighted) -> Self {
        Self { weighted, ..Ranking::Weighted.into() }
    }
}

/// Judges a path by a value of its links. The plain [`Ranking::Shortest`] counts steps, and [`Ranking::Widest`] occurrences.
///
/// ```
/// # let folder = tempfile::tempdir()?;
/// # let database = rhodb::Database::open_or_create(folder.path())?;
/// use rhodb::ask::ByValue;
///
/// let rows = [["Ask", "Elm", "12"], ["Ask", "Oak", "4"], ["Oak", "Elm", "5.5"]];
/// database.load([rhodb::Input::rows("roads", ["from", "to", "miles"], rows)], &rhodb::WriteOptions::new())?;
///
/// let best = database.snapshot()?.relate("Ask", "Elm").ranking(ByValue::shortest("miles")).run()?;
/// assert_eq!((best[0].score, best[1].score), (9.5, 12.0));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct ByValue(Scoring);

impl ByValue {
    fn new(ranking: Ranking, by: String, scale: Option<f64>) -> Self {
        Self(Scoring { by: Some(by), scale, ..ranking.into() })
    }

    /// The least sum first. Each link counts with its least value.
    pub fn shortest(value: impl Into<String>) -> Self {
        Self::new(Ranking::Shortest, value.into(), None)
    }

    /// The greatest product first. Each link counts with its greatest value, over the `scale` that stands for certainty.
    pub fn likeliest(value: impl Into<String>, scale: f64) -> Self {
        Self::new(Ranking::Likeliest, value.into(), Some(scale))
    }

    /// The path whose weakest link is strongest first. Each link counts with the sum of its values.
    pub fn widest(value: impl Into<String>) -> Self {
        Self::new(Ranking::Widest, value.into(), None)
    }
}

impl From<ByValue> for Scoring {
    fn from(by_value: ByValue) -> Self {
        by_value.0
    }
}
