//! Every statement back out.

use std::io::{self, BufWriter, Write};

use oxrdf::{BlankNodeRef, GraphNameRef, LiteralRef, NamedNodeRef, NamedOrBlankNodeRef, QuadRef, TermRef};
use oxttl::{NQuadsSerializer, TriGSerializer};

use crate::base::error::{Error, Result};
use crate::base::id_set::{IdSet, RankedIds};
use crate::base::ids::Id;
use crate::index::statements::Statement;
use crate::index::texts::{Form, Text};
use crate::index::{Index, terms};
use crate::input::Format;
use crate::store::pages::{Cursor, Record};
use crate::store::{Family, Store};

/// Statements are decoded in batches of about this size, so that their terms can be read in order of id.
const BATCH_BYTES: usize = 16 << 20;

/// The IRIs and blank node labels of some ids.
struct Spellings {
    ids: RankedIds,
    /// Blank node labels follow an underscore, with which no IRI starts.
    text: String,
    ends: Vec<usize>,
}

impl Spellings {
    fn read(store: &Store, mut ids: IdSet) -> Result<Self> {
        ids.remove(Id::DEFAULT_SOURCE);
        let (mut text, mut ends, mut cursor) = (String::new(), vec![0], Cursor::new(store, Family::Terms)?);
        for id in ids.iter() {
            match terms::read(&mut cursor, id)? {
                "" => text.extend(["_", &terms::blank_label(id)]),
                iri => text.push_str(iri),
            }
            ends.push(text.len());
        }
        Ok(Self { ids: ids.ranked(), text, ends })
    }

    fn text(&self, id: Id) -> &str {
        self.ids.rank(id).map_or("", |rank| &self.text[self.ends[rank]..self.ends[rank + 1]])
    }

    fn node(&self, id: Id) -> NamedOrBlankNodeRef<'_> {
        match self.text(id).strip_prefix('_') {
            Some(label) => BlankNodeRef::new_unchecked(label).into(),
            None => self.iri(id).into(),
        }
    }

    fn iri(&self, id: Id) -> NamedNodeRef<'_> {
        NamedNodeRef::new_unchecked(self.text(id))
    }

    fn quad<'a>(&'a self, subject: Id, predicate: Id, object: TermRef<'a>, source: Id) -> QuadRef<'a> {
        let graph = if source == Id::DEFAULT_SOURCE { GraphNameRef::DefaultGraph } else { self.node(source).into() };
        QuadRef::new(self.node(subject), self.iri(predicate), object, graph)
    }
}

fn in_batches<R: Record>(
    store: &Store,
    family: Family,
    ids: impl Fn(&R) -> [Id; 4],
    mut visit: impl FnMut(&R, &Spellings) -> Result<()>,
) -> Result<()> {
    let mut cursor = Cursor::<R>::new(store, family)?;
    cursor.seek(&R::default())?;
    loop {
        let (mut batch, mut bytes) = (Vec::new(), 0);
        while let Some(record) = cursor.next_if(|_| bytes < BATCH_BYTES)? {
            bytes += size_of::<R>() + record.heap_bytes();
            batch.push(record.clone());
        }
        if batch.is_empty() {
            return Ok(());
        }
        let spellings = Spellings::read(store, batch.iter().flat_map(&ids).collect())?;
        batch.iter().try_for_each(|record| visit(record, &spellings))?;
    }
}

pub fn for_each_quad(store: &Store, mut visit: impl FnMut(QuadRef<'_>) -> Result<()>) -> Result<()> {
    let ids = |statement: &Statement| [statement.subject, statement.predicate, statement.object, statement.source];
    in_batches(store, Family::Statements, ids, |statement, terms| {
        visit(terms.quad(statement.subject, statement.predicate, terms.node(statement.object).into(), statement.source))
    })?;
    let ids = |text: &Text| {
        [text.subject, text.predicate, text.source, if let Form::Typed(id) = text.form { id } else { text.subject }]
    };
    in_batches(store, Family::Texts, ids, |text, terms| {
        let literal = match (text.form, text.language()) {
            (_, Some(language)) => LiteralRef::new_language_tagged_literal_unchecked(text.value(), language),
            (Form::Typed(datatype), _) => LiteralRef::new_typed_literal(text.value(), terms.iri(datatype)),
            _ => LiteralRef::new_simple_literal(text.value()),
        };
        visit(terms.quad(text.subject, text.predicate, literal.into(), text.source))
    })
}

pub fn export(index: &Index, format: Format, writer: impl Write) -> Result<()> {
    let failed = |error: io::Error| Error::io("write the export", error);
    let mut writer = BufWriter::with_capacity(1 << 16, writer);
    let keeps_sources = matches!(format, Format::NQuads | Format::TriG);
    let each = |write: &mut dyn FnMut(QuadRef<'_>) -> io::Result<()>| {
        for_each_quad(index.store(), |quad| {
            write(if keeps_sources { quad } else { QuadRef { graph_name: GraphNameRef::DefaultGraph, ..quad } })
                .map_err(failed)
        })
    };
    match format {
        Format::NQuads | Format::NTriples => {
            let mut serializer = NQuadsSerializer::new().for_writer(&mut writer);
            each(&mut |quad| serializer.serialize_quad(quad))?;
        }
        Format::TriG | Format::Turtle => {
            let mut serializer = TriGSerializer::new();
            for (prefix, namespace) in index.meta.prefixes.iter().filter(|(prefix, _)| is_turtle_prefix(prefix)) {
                serializer = serializer.clone().with_prefix(prefix, namespace).unwrap_or(serializer);
            }
            let mut serializer = serializer.for_writer(&mut writer);
            each(&mut |quad| serializer.serialize_quad(quad))?;
            serializer.finish().map_err(failed)?;
        }
        _ => return Err(Error::InvalidOption("an export can be N-Quads, TriG, N-Triples or Turtle".into())),
    }
    writer.flush().map_err(failed)
}

/// XML and JSON-LD allow prefixes that Turtle does not.
fn is_turtle_prefix(prefix: &str) -> bool {
    prefix.is_empty()
        || prefix.starts_with(|c: char| c.is_ascii_alphabetic())
            && prefix.bytes().all(|b| b.is_ascii_alphanumeric() || b == b'-')
}
