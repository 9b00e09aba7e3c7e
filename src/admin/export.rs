//! Every statement back out.

use std::io::{self, BufWriter, Write};

use oxrdf::{GraphNameRef, LiteralRef, QuadRef};
use oxttl::{NQuadsSerializer, TriGSerializer};

use super::export_tables::export_edges;
use super::spellings::in_batches;
use crate::base::error::{Error, Result};
use crate::index::Index;
use crate::index::statements::Statement;
use crate::index::texts::{Form, Text};
use crate::input::{Format, KEYS_COMMENT};
use crate::store::{Family, Store};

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
    match format {
        Format::Csv => return export_edges(index, writer),
        Format::NQuads | Format::NTriples | Format::TriG | Format::Turtle => {}
        _ => return Err(Error::InvalidOption("an export can be N-Quads, TriG, N-Triples or Turtle, or CSV".into())),
    }
    let mut writer = BufWriter::with_capacity(1 << 16, writer);
    // Which IRIs stand for keys is no statement, so it travels in comments.
    index.meta.key_bases().try_for_each(|base| writeln!(writer, "{KEYS_COMMENT}<{base}>")).map_err(failed)?;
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
        _ => {
            let mut serializer = TriGSerializer::new();
            for (prefix, namespace) in index.meta.prefixes.iter().filter(|(prefix, _)| is_turtle_prefix(prefix)) {
                serializer = serializer.clone().with_prefix(prefix, namespace).unwrap_or(serializer);
            }
            let mut serializer = serializer.for_writer(&mut writer);
            each(&mut |quad| serializer.serialize_quad(quad))?;
            serializer.finish().map_err(failed)?;
        }
    }
    writer.flush().map_err(failed)
}

/// XML and JSON-LD allow prefixes that Turtle does not.
fn is_turtle_prefix(prefix: &str) -> bool {
    prefix.is_empty()
        || prefix.starts_with(|c: char| c.is_ascii_alphabetic())
            && prefix.bytes().all(|b| b.is_ascii_alphanumeric() || b == b'-')
}
