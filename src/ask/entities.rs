//! The questions that look for entities.

use super::name::{Name, text};
use super::options::builder;
use super::results::Ranked;
use crate::base::error::Result;
use crate::query::{Hit, Op, Query, Results, SearchTerm};
use crate::snapshot::Snapshot;

fn hits(results: Results) -> Option<Vec<Hit>> {
    if let Results::Hits(list) = results { Some(list) } else { None }
}

builder! {
    /// The question of [`Snapshot::search`].
    Search: k, class, walk
}

impl Snapshot {
    /// The entities that match some words, and those near them. The words of one term must all be in one text.
    ///
    /// ```
    /// # let folder = tempfile::tempdir()?;
    /// # let database = rhodb::Database::open_or_create(folder.path())?;
    /// # database.load(["examples/town.ttl"], &rhodb::WriteOptions::new())?;
    /// # let snapshot = database.snapshot()?;
    /// assert_eq!(snapshot.search("spatial").class("Professor").run()?[0].label, "Inês Carvalho");
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn search(&self, term: impl Into<SearchTerm>) -> Search<'_> {
        Search::new(self, Query { terms: vec![term.into()], ..Query::new(Op::Search) })
    }
}

impl Search<'_> {
    /// Adds a term. An entity is the more relevant the more terms it matches.
    pub fn term(mut self, term: impl Into<SearchTerm>) -> Self {
        self.query.terms.push(term.into());
        self
    }

    /// How much importance counts against relevance, from 0 to 1. It is 0.5 by default.
    pub fn blend(mut self, blend: f64) -> Self {
        self.query.blend = Some(blend);
        self
    }

    /// How much activation each step loses, from 0 to 1. It is 0.3 by default.
    pub fn decay(mut self, decay: f64) -> Self {
        self.query.decay = Some(decay);
        self
    }

    /// The least activation that spreads further. It is 0.001 by default.
    pub fn threshold(mut self, activation: f64) -> Self {
        self.query.threshold = Some(activation);
        self
    }

    /// How many steps activation spreads. It is 2 by default.
    pub fn distance(mut self, steps: usize) -> Self {
        self.query.distance = Some(steps);
        self
    }

    /// How many entities one term may match, the most important ones. It is 10,000 by default.
    pub fn max_matches(mut self, entities: usize) -> Self {
        self.query.max_matches = Some(entities);
        self
    }

    /// Asks the question.
    pub fn run(self) -> Result<Ranked<Hit>> {
        Ranked::of(self.answer()?, hits)
    }
}

builder! {
    /// The question of [`Snapshot::important`].
    Important: k, class, walk
}

impl Snapshot {
    /// The most important entities, by a random walk.
    ///
    /// ```
    /// # let folder = tempfile::tempdir()?;
    /// # let database = rhodb::Database::open_or_create(folder.path())?;
    /// # database.load(["examples/town.ttl"], &rhodb::WriteOptions::new())?;
    /// # let snapshot = database.snapshot()?;
    /// let leaders = snapshot.important().towards("Company").inverse_edge_weight("worksFor", 0.2).run()?;
    /// assert_eq!(leaders[0].label, "Joel Achterberg");
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn important(&self) -> Important<'_> {
        Important::new(self, Query::new(Op::Important))
    }
}

impl Important<'_> {
    /// Asks the question.
    pub fn run(self) -> Result<Ranked<Hit>> {
        Ranked::of(self.answer()?, hits)
    }
}

builder! {
    /// The question of [`Snapshot::find`].
    Find: k, class
}

impl Snapshot {
    /// The entities that go by a name, or by one that completes it.
    ///
    /// ```
    /// # let folder = tempfile::tempdir()?;
    /// # let database = rhodb::Database::open_or_create(folder.path())?;
    /// # database.load(["examples/town.ttl"], &rhodb::WriteOptions::new())?;
    /// # let snapshot = database.snapshot()?;
    /// assert_eq!(snapshot.find("okafor nad").run()?[0].id, "https://example.org/town/nadia");
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn find(&self, name: impl Into<String>) -> Find<'_> {
        Find::new(self, Query::find(name))
    }
}

impl Find<'_> {
    /// Asks the question.
    pub fn run(self) -> Result<Ranked<Hit>> {
        Ranked::of(self.answer()?, hits)
    }
}
