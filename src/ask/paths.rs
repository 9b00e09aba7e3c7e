//! The questions about two entities.

use super::name::{Name, text};
use super::options::builder;
use super::results::{Explained, Pattern, Ranked, Status, Total, other_kind};
use super::scoring::SemRank;
use crate::base::error::Result;
use crate::query::{Association, CommonClass, Op, Query, Results, SimilarPair};
use crate::snapshot::Snapshot;

fn associations(results: Results) -> Option<Vec<Association>> {
    if let Results::Associations(list) = results { Some(list) } else { None }
}

builder! {
    /// The question of [`Snapshot::relate`].
    Relate: k, ranking, max_length, paths, order, ends, filters
}

impl Snapshot {
    /// The best associations between two entities, of up to 4 steps by default.
    ///
    /// ```
    /// # let folder = tempfile::tempdir()?;
    /// # let database = rhodb::Database::open_or_create(folder.path())?;
    /// # database.load(["examples/town.ttl"], &rhodb::WriteOptions::new())?;
    /// # let snapshot = database.snapshot()?;
    /// let best = snapshot.relate("Nadia Okafor", "Tomas Lindqvist").via("Joel Achterberg").k(3).run()?;
    /// for association in &best {
    ///     assert!(association.nodes.iter().any(|node| node.label == "Joel Achterberg"));
    /// }
    /// assert_eq!(best.len(), 2); // No more pass through him.
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn relate(&self, from: impl Into<Name>, to: impl Into<Name>) -> Relate<'_> {
        Relate::new(self, Query::between(Op::Relate, text(from), text(to)))
    }
}

impl Relate<'_> {
    /// Uses the approximate top K of the SemRank paper in place of the exact search. It is an error with another ranking.
    pub fn two_phase(mut self, two_phase: bool) -> Self {
        self.query.two_phase = two_phase;
        self
    }

    /// Asks the question.
    pub fn run(self) -> Result<Ranked<Association>> {
        Ranked::of(self.answer()?, associations)
    }
}

builder! {
    /// The question of [`Snapshot::count`].
    Count: max_length, paths, order, ends, filters
}

impl Snapshot {
    /// The number of associations between two entities, of up to 4 steps by default.
    ///
    /// ```
    /// # let folder = tempfile::tempdir()?;
    /// # let database = rhodb::Database::open_or_create(folder.path())?;
    /// # database.load(["examples/town.ttl"], &rhodb::WriteOptions::new())?;
    /// # let snapshot = database.snapshot()?;
    /// assert_eq!(snapshot.count("Nadia Okafor", "Tomas Lindqvist").max_length(8).run()?.count, 1056);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn count(&self, from: impl Into<Name>, to: impl Into<Name>) -> Count<'_> {
        Count::new(self, Query::between(Op::Count, text(from), text(to)))
    }
}

impl Count<'_> {
    /// Asks the question.
    pub fn run(self) -> Result<Total> {
        let answer = self.answer()?;
        Ok(Total { count: answer.count.ok_or_else(other_kind)?, status: Status::of(answer) })
    }
}

builder! {
    /// The question of [`Snapshot::patterns`].
    Patterns: k, ranking, max_length, paths, order, ends, filters
}

impl Snapshot {
    /// The best distinct sequences of properties between two entities, of up to 4 steps by default.
    ///
    /// ```
    /// # let folder = tempfile::tempdir()?;
    /// # let database = rhodb::Database::open_or_create(folder.path())?;
    /// # database.load(["examples/town.ttl"], &rhodb::WriteOptions::new())?;
    /// # let snapshot = database.snapshot()?;
    /// let patterns = snapshot.patterns("Nadia Okafor", "Tomas Lindqvist").ranking(rhodb::ask::Strength).run()?;
    /// assert_eq!((patterns[1].best.steps[0].label.as_str(), patterns[1].count), ("enrolled in", 2));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn patterns(&self, from: impl Into<Name>, to: impl Into<Name>) -> Patterns<'_> {
        Patterns::new(self, Query::between(Op::Patterns, text(from), text(to)))
    }
}

impl Patterns<'_> {
    /// Asks the question.
    pub fn run(self) -> Result<Ranked<Pattern>> {
        let pattern = |best: Association| Some(Pattern { count: best.count?, best });
        Ranked::of(self.answer()?, |results| associations(results)?.into_iter().map(pattern).collect())
    }
}

builder! {
    /// The question of [`Snapshot::explain`].
    Explain: k, ranking, max_length, paths, order, ends, filters
}

impl Snapshot {
    /// What [`Snapshot::relate`] gives, with the path expression behind it and the work done.
    ///
    /// ```
    /// # let folder = tempfile::tempdir()?;
    /// # let database = rhodb::Database::open_or_create(folder.path())?;
    /// # database.load(["examples/town.ttl"], &rhodb::WriteOptions::new())?;
    /// # let snapshot = database.snapshot()?;
    /// let explained = snapshot.explain("Nadia Okafor", "Tomas Lindqvist").run()?;
    /// assert!(explained.explanation.walks >= explained.associations.len() as f64);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn explain(&self, from: impl Into<Name>, to: impl Into<Name>) -> Explain<'_> {
        Explain::new(self, Query::between(Op::Explain, text(from), text(to)))
    }
}

impl Explain<'_> {
    /// Asks the question.
    pub fn run(self) -> Result<Explained> {
        let mut answer = self.answer()?;
        let explanation = answer.explanation.take().ok_or_else(other_kind)?;
        Ok(Explained { associations: Ranked::of(answer, associations)?, explanation })
    }
}

builder! {
    /// The question of [`Snapshot::similar`].
    Similar: k, max_length
}

impl Snapshot {
    /// The best pairs of forward paths, order, one from each entity, whose properties match. They have up to 2 steps by default.
    ///
    /// ```
    /// # let folder = tempfile::tempdir()?;
    /// # let database = rhodb::Database::open_or_create(folder.path())?;
    /// # database.load(["examples/town.ttl"], &rhodb::WriteOptions::new())?;
    /// # let snapshot = database.snapshot()?;
    /// let pairs = snapshot.similar("Nadia Okafor", "Ben Hartley").run()?;
    /// assert_eq!(pairs[0].left.steps[0].label, pairs[0].right.steps[0].label);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn similar(&self, from: impl Into<Name>, to: impl Into<Name>) -> Similar<'_> {
        Similar::new(self, Query::between(Op::Similar, text(from), text(to)))
    }
}

impl Similar<'_> {
    /// The options of SemRank, which scores each path.
    pub fn ranking(mut self, ranking: SemRank) -> Self {
        ranking.apply(&mut self.query);
        self
    }

    /// Lets properties match that only share an ancestor.
    pub fn siblings(mut self, siblings: bool) -> Self {
        self.query.siblings = siblings;
        self
    }

    /// Requires the entities at each position to share a class.
    pub fn match_classes(mut self, match_classes: bool) -> Self {
        self.query.match_classes = match_classes;
        self
    }

    /// Asks the question.
    pub fn run(self) -> Result<Ranked<SimilarPair>> {
        Ranked::of(self.answer()?, |results| if let Results::Pairs(list) = results { Some(list) } else { None })
    }
}

builder! {
    /// The question of [`Snapshot::common`].
    Common: k, max_length
}

impl Snapshot {
    /// The nearest classes that two entities share, within 6 statements by default.
    ///
    /// ```
    /// # let folder = tempfile::tempdir()?;
    /// # let database = rhodb::Database::open_or_create(folder.path())?;
    /// # database.load(["examples/town.ttl"], &rhodb::WriteOptions::new())?;
    /// # let snapshot = database.snapshot()?;
    /// assert_eq!(snapshot.common("Nadia Okafor", "Ravi Menon").run()?[0].label, "Passenger");
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn common(&self, from: impl Into<Name>, to: impl Into<Name>) -> Common<'_> {
        Common::new(self, Query::between(Op::Common, text(from), text(to)))
    }
}

impl Common<'_> {
    /// Keeps only this class and those below it.
    pub fn ceiling(mut self, class: impl Into<Name>) -> Self {
        self.query.ceiling = Some(text(class));
        self
    }

    /// Asks the question.
    pub fn run(self) -> Result<Ranked<CommonClass>> {
        Ranked::of(self.answer()?, |results| if let Results::Classes(list) = results { Some(list) } else { None })
    }
}
