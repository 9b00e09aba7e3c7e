//! Occurrences as the annotations of RDF 1.2, in the form that a simplifying load reads back exactly.
//!
//! ```text
//! _:o1 rdf:reifies <<( :ada :pays :bo )>> .
//! _:o1 <urn:rhodb:start> "2015-03"^^xsd:gYearMonth .
//! _:o1 <urn:rhodb:value:net%20amount> "12.5"^^xsd:decimal .
//! ```

use std::io::{self, Write};

use oxrdf::vocab::{rdf, xsd};
use oxrdf::{GraphNameRef, Literal, QuadRef};

use super::spellings::{Spellings, for_each_occurrence, number};
use crate::base::error::{Error, Result};
use crate::base::iri::push_key;
use crate::base::time::{Moment, Precision};
use crate::base::value::ValueRef;
use crate::index::Index;
use crate::index::occurrences::Occurrence;
use crate::index::triples::plumbing::{END, OCCURRENCE, START, VALUE_NAMESPACE};
use crate::input::Format;

const REIFIES: &str = "<http://www.w3.org/1999/02/22-rdf-syntax-ns#reifies>";

/// Appends the annotations to an export in one of the four formats of RDF.
pub fn write_annotations(index: &Index, format: Format, writer: &mut dyn Write) -> Result<()> {
    let property = |name: &String| {
        let mut iri = format!("<{VALUE_NAMESPACE}");
        push_key(&mut iri, name);
        iri + ">"
    };
    let (properties, mut count) = (index.catalogue.names.iter().map(property).collect::<Vec<_>>(), 0u64);
    for_each_occurrence(index.store(), |occurrence, terms| {
        count += 1;
        let statement = occurrence.statement();
        let quad =
            terms.quad(statement.subject, statement.predicate, terms.node(statement.object).into(), statement.source);
        // The labels of stored blank nodes start with another letter.
        write(&format!("_:o{count}"), &said(occurrence, terms, &properties), quad, format, writer)
            .map_err(|error| Error::io("write the export", error))
    })
}

/// The predicate and the object of each statement about an occurrence's reifier.
fn said(occurrence: &Occurrence, terms: &Spellings, properties: &[String]) -> Vec<String> {
    let (link, time) = (occurrence.link, occurrence.time());
    let (subject, predicate, object) = (terms.node(link.subject), terms.iri(link.predicate), terms.node(link.object));
    let mut said = vec![format!("{REIFIES} <<( {subject} {predicate} {object} )>>")];
    for (property, side) in [(START, time.start), (END, time.end)] {
        said.extend(side.map(|moment| format!("<{property}> {}", time_literal(moment))));
    }
    for (name, value) in occurrence.values.iter() {
        said.extend(properties.get(name as usize).map(|property| format!("{property} {}", value_literal(value))));
    }
    if occurrence.is_bare() {
        said.push(format!("{} <{OCCURRENCE}>", rdf::TYPE));
    }
    said
}

fn write(reifier: &str, said: &[String], of: QuadRef<'_>, format: Format, writer: &mut dyn Write) -> io::Result<()> {
    match (format, of.graph_name) {
        (Format::Turtle, _) | (Format::TriG, GraphNameRef::DefaultGraph) => {
            writeln!(writer, "{reifier} {} .", said.join(" ;\n\t"))
        }
        (Format::TriG, graph) => writeln!(writer, "{graph} {{ {reifier} {} . }}", said.join(" ;\n\t")),
        (Format::NTriples, _) | (_, GraphNameRef::DefaultGraph) => {
            said.iter().try_for_each(|said| writeln!(writer, "{reifier} {said} ."))
        }
        (_, graph) => said.iter().try_for_each(|said| writeln!(writer, "{reifier} {said} {graph} .")),
    }
}

fn time_literal(moment: Moment) -> Literal {
    match moment.precision() {
        Precision::Year => Literal::new_typed_literal(moment.to_string(), xsd::G_YEAR),
        Precision::Month => Literal::new_typed_literal(moment.to_string(), xsd::G_YEAR_MONTH),
        Precision::Day => Literal::new_typed_literal(moment.to_string(), xsd::DATE),
        // XML Schema has no type for a time without seconds.
        Precision::Hour | Precision::Minute => Literal::new_simple_literal(format!("{moment}Z")),
        Precision::Second | Precision::Millisecond => Literal::new_typed_literal(format!("{moment}Z"), xsd::DATE_TIME),
    }
}

fn value_literal(value: ValueRef<'_>) -> Literal {
    match value {
        ValueRef::Text(text) => Literal::new_simple_literal(text),
        ValueRef::Number(value) => match number(value) {
            text if text.contains('e') => Literal::new_typed_literal(text, xsd::DOUBLE),
            text if text.contains('.') => Literal::new_typed_literal(text, xsd::DECIMAL),
            text => Literal::new_typed_literal(text, xsd::INTEGER),
        },
    }
}
