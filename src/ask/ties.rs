//! The questions about one entity, about several, and about the rows behind their links.

use super::name::{Name, text};
use super::options::builder;
use super::results::{Listed, Ranked, other_kind};
use crate::base::error::Result;
use crate::query::{Connection, Op, Query, Results, Tie};
use crate::snapshot::Snapshot;

builder! {
    /// The question of [`Snapshot::related`].
    Related: k, class, max_length, paths, order, filters
}

impl Snapshot {
    /// The entities that one is most tied to, by associations of up to 3 steps by default.
    ///
    /// ```
    /// # let folder = tempfile::tempdir()?;
    /// # let database = rhodb::Database::open_or_create(folder.path())?;
    /// # database.load(["examples/town.ttl"], &rhodb::WriteOptions::new())?;
    /// # let snapshot = database.snapshot()?;
    /// let people = snapshot.related("Nadia Okafor").class("Person").indirect(true).run()?;
    /// for tie in &people {
    ///     println!("{}, by way of {}", tie.label, tie.best.nodes[1].label);
    /// }
    /// assert_eq!(people.len(), 10);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn related(&self, entity: impl Into<Name>) -> Related<'_> {
        Related::new(self, Query { from: vec![text(entity)], ..Query::new(Op::Related) })
    }
}

impl Related<'_> {
    /// Leaves out the entities that a link joins to this one.
    pub fn indirect(mut self, indirect: bool) -> Self {
        self.query.indirect = indirect;
        self
    }

    /// Asks the question.
    pub fn run(self) -> Result<Ranked<Tie>> {
        Ranked::of(self.answer()?, |results| if let Results::Ties(list) = results { Some(list) } else { None })
    }
}

builder! {
    /// The question of [`Snapshot::connect`].
    Connect: k, filters
}

impl Snapshot {
    /// The best trees that tie two to ten entities together, at any distance. No two share an inner entity or a pair.
    ///
    /// ```
    /// # let folder = tempfile::tempdir()?;
    /// # let database = rhodb::Database::open_or_create(folder.path())?;
    /// # database.load(["examples/town.ttl"], &rhodb::WriteOptions::new())?;
    /// # let snapshot = database.snapshot()?;
    /// let reasons = snapshot.connect(["Nadia Okafor", "Tomas Lindqvist", "Farid Haddad"]).run()?;
    /// assert_eq!(reasons[1].nodes[1].label, "Database Systems");
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn connect(&self, entities: impl IntoIterator<Item = impl Into<Name>>) -> Connect<'_> {
        Connect::new(self, Query { entities: entities.into_iter().map(text).collect(), ..Query::new(Op::Connect) })
    }
}

impl Connect<'_> {
    /// Asks the question.
    pub fn run(self) -> Result<Ranked<Connection>> {
        Ranked::of(self.answer()?, |results| if let Results::Connections(list) = results { Some(list) } else { None })
    }
}

builder! {
    /// The question of [`Snapshot::links`].
    Links: k, links
}

impl Snapshot {
    /// The occurrences of the links at one entity, in time order.
    ///
    /// ```
    /// # let folder = tempfile::tempdir()?;
    /// # let database = rhodb::Database::open_or_create(folder.path())?;
    /// let rows = [["Ada", "Bo", "2021-03-18", "250"], ["Bo", "Ada", "2020-01-05", "75.5"]];
    /// let table = rhodb::Input::rows("paid", ["from", "to", "date", "amount"], rows);
    /// database.load([table], &rhodb::WriteOptions::new())?;
    ///
    /// let listed = database.snapshot()?.links("Ada").to("Bo").condition("amount > 100").run()?;
    /// assert_eq!((listed.count, listed.occurrences[0].occurrence.start.as_deref()), (1, Some("2021-03-18")));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn links(&self, entity: impl Into<Name>) -> Links<'_> {
        Links::new(self, Query { from: vec![text(entity)], ..Query::new(Op::Links) })
    }
}

impl Links<'_> {
    /// Keeps only the links between the first entity and this one, in either direction.
    pub fn to(mut self, entity: impl Into<Name>) -> Self {
        self.query.to = vec![text(entity)];
        self
    }

    /// Keeps only the links that leave the first entity, with [`Forward`](crate::Shape::Forward), or that arrive at it.
    pub fn shape(mut self, shape: crate::Shape) -> Self {
        self.query.shapes.push(shape);
        self
    }

    /// Passes over so many occurrences first.
    pub fn offset(mut self, occurrences: usize) -> Self {
        self.query.offset = Some(occurrences);
        self
    }

    /// Asks the question.
    pub fn run(self) -> Result<Listed> {
        let answer = self.answer()?;
        let count = answer.count.ok_or_else(other_kind)?;
        let occurrences =
            Ranked::of(answer, |results| if let Results::Links(list) = results { Some(list) } else { None })?;
        Ok(Listed { count, occurrences })
    }
}
