//! The links as an edge table, and the labels and types as a node table, in the form that loading reads back.

use std::borrow::Cow;
use std::io::{self, Write};

use super::spellings::{Spellings, in_batches};
use crate::base::error::{Error, Result};
use crate::base::ids::Id;
use crate::index::Index;
use crate::index::occurrences::Triple;
use crate::index::triples::statements::Statement;
use crate::index::triples::texts::Text;
use crate::index::triples::vocabulary::{Naming, Role};
use crate::input::cells;
use crate::store::Family;
use crate::store::pages::for_each;

pub const LINK_HEADER: [&str; 3] = ["source", "relation", "target"];

fn failed(error: io::Error) -> Error {
    Error::io("write the export", error)
}

pub struct TableWriter<'a, W: Write> {
    csv: csv::Writer<W>,
    header: &'a [&'a str],
}

impl<'a, W: Write> TableWriter<'a, W> {
    pub fn new(writer: W, header: &'a [&'a str]) -> Result<Self> {
        let mut table = Self { csv: csv::WriterBuilder::new().buffer_capacity(1 << 16).from_writer(writer), header };
        table.row(header).map(|()| table)
    }

    pub fn finish(mut self) -> Result<()> {
        self.csv.flush().map_err(failed)
    }

    /// Writes as many cells as the header has. Those that the row lacks are empty.
    pub fn row(&mut self, row: &[&str]) -> Result<()> {
        let padded = row.iter().copied().chain(std::iter::repeat("")).take(self.header.len());
        self.guarded_row(&padded.map(cells::guard).collect::<Vec<_>>())
    }

    /// Writes cells of which none can be taken for a formula.
    pub fn guarded_row(&mut self, row: &[impl AsRef<str>]) -> Result<()> {
        self.csv.write_record(row.iter().map(|cell| cell.as_ref().as_bytes())).map_err(|error| {
            match error.into_kind() {
                // The kind has to survive, since a closed pipe is no failure.
                csv::ErrorKind::Io(error) => failed(error),
                other => failed(io::Error::other(format!("{other:?}"))),
            }
        })
    }

    /// The cell for a term. A blank node becomes a key. No row may come out as the header, which loading skips.
    pub fn cell<'t>(&self, terms: &'t Spellings, id: Id) -> Cow<'t, str> {
        let text = terms.text(id);
        match text.strip_prefix('_') {
            Some(label) => Cow::Owned(format!("_:{label}")),
            None if cells::for_iri(text) == self.header[0] => Cow::Borrowed(text),
            None => cells::for_iri(text),
        }
    }

    /// Calls `write` with each triple that has this role and `is_wanted`, once however many sources state it.
    pub fn triples(
        &mut self,
        index: &Index,
        role: Role,
        mut is_wanted: impl FnMut(Triple) -> Result<bool>,
        write: impl Fn(&mut Self, [&str; 3]) -> Result<()>,
    ) -> Result<()> {
        let (store, mut last) = (index.store(), None);
        let ids = |statement: &Statement| [statement.subject, statement.predicate, statement.object, statement.object];
        in_batches(store, Family::Statements, ids, |statement, terms| {
            let triple = [statement.subject, statement.predicate, statement.object];
            if last.replace(triple) == Some(triple)
                || index.meanings.of(store, statement.predicate)?.role != role
                || !is_wanted(Triple::of(*statement))?
            {
                return Ok(());
            }
            let [subject, predicate, object] = triple.map(|id| self.cell(terms, id));
            write(self, [&subject, &predicate, &object])
        })
    }
}

pub fn export_edges(index: &Index, writer: impl Write) -> Result<()> {
    let mut table = TableWriter::new(writer, &LINK_HEADER)?;
    table.triples(index, Role::Link, |_| Ok(true), |table, link| table.row(&link))?;
    table.finish()
}

/// An entity has a row for each label and for each type.
pub fn export_nodes(index: &Index, writer: impl Write) -> Result<()> {
    let (store, mut has_languages) = (index.store(), false);
    let naming = |text: &Text| Ok::<_, Error>(index.meanings.of(store, text.predicate)?.naming);
    for_each(store, Family::Texts, |text: &Text| {
        has_languages = has_languages || text.language().is_some() && naming(text)?.is_some();
        Ok(())
    })?;
    let header = ["id", "label", "type", "label_language"];
    let mut table = TableWriter::new(writer, &header[..if has_languages { 4 } else { 3 }])?;
    let mut last = None;
    let write_label = |text: &Text, terms: &Spellings| {
        let Some(naming) = naming(text)? else { return Ok(()) };
        // In a table all labels are equal, so a lesser one would compete with the name that the entity is shown by.
        let is_lesser =
            naming > Naming::Standard && index.describe(text.subject)?.labels.iter().any(|label| label.naming < naming);
        let label = Some((text.subject, text.value().to_owned(), text.language().map(str::to_owned)));
        if is_lesser || text.value().trim().is_empty() || last == label {
            return Ok(());
        }
        last = label;
        let id = table.cell(terms, text.subject);
        table.row(&[&id, text.value().trim(), "", text.language().unwrap_or_default()])
    };
    in_batches(store, Family::Texts, |text: &Text| [text.subject; 4], write_label)?;
    table.triples(index, Role::Type, |_| Ok(true), |table, [id, _, class]| table.row(&[id, "", class]))?;
    table.finish()
}
