//! The fuzz targets that need the private parts of reading.

use super::rdf::{ntriples, turtle_scan};
use super::table::delimited::split::Dialect;
use super::{Block, BlockBuilder, Document, Object};

/// Sentences follow each other, and the scanner always moves on.
pub fn sentences(data: &[u8]) {
    for n3 in [false, true] {
        let mut at = 0;
        while at < data.len() {
            let sentence = turtle_scan::next_sentence(data, at, n3);
            assert!(at <= sentence.start && sentence.start <= sentence.end && sentence.end <= data.len());
            assert!(sentence.end > at && sentence.flaw.is_none_or(|(_, position)| position <= data.len()));
            at = sentence.end;
        }
    }
}

fn spelled(block: &Block) -> Vec<String> {
    let node = |local: u32| format!("{:?}", block.nodes[local as usize].fingerprint);
    let statements = block.statements.iter().map(|statement| {
        let object = match &statement.object {
            Object::Node(object) => node(*object),
            Object::Literal(super::LiteralForm::Typed(datatype), text) => node(*datatype) + block.text(text),
            Object::Literal(_, text) => block.text(text).to_owned(),
        };
        format!("{} {} {object} {:?}", node(statement.subject), node(statement.predicate), statement.source.map(node))
    });
    statements.collect()
}

/// A line that the quick scanner accepts means the same to the whole grammar.
pub fn lines(data: &[u8]) {
    let document = Document { name: String::new(), number: 1, base: None, strict: false, skip_invalid: false };
    for line in String::from_utf8_lossy(data).split(['\n', '\r']) {
        let (mut ours, mut theirs) = (BlockBuilder::new(&document, 0), BlockBuilder::new(&document, 0));
        let Some(terms) = super::rdf::lines::scan(line) else { continue };
        if super::rdf::lines::add(&terms, &mut ("", 0), &mut ours).is_ok() {
            assert_eq!(ntriples::parse_line(line, true, &mut theirs), Ok(()), "{line}");
            assert_eq!(spelled(&ours.take()), spelled(&theirs.take()), "{line}");
        }
    }
}

/// Wherever a text breaks off, it is cut where a row ends.
pub fn rows(data: &[u8]) {
    for delimiter in *b", " {
        let (dialect, mut at, mut cells) = (Dialect { delimiter, has_quotes: true }, 0, Vec::new());
        let cut = dialect.whole_rows(&data[..data.len() / 2]).unwrap_or(0);
        while at < cut {
            at = dialect.row(data, at, true, &mut cells).unwrap();
        }
        assert_eq!(at, cut);
    }
}
