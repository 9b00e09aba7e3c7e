//! Turns the parsed statements of a block into records, once its terms have numbers.

use crate::base::error::{Error, Result};
use crate::base::ids::Id;
use crate::index::naming::names::Name;
use crate::index::occurrences::Occurrence;
use crate::index::triples::statements::Statement;
use crate::index::triples::terms::Term;
use crate::index::triples::texts::{Form, Text};
use crate::ingest::change::Change;
use crate::ingest::occurrences::Numbering;
use crate::input::{Block, LiteralForm, Object, Parsed};
use crate::store::pages::Editor;
use crate::store::{Family, Store};

/// One less than fits, since a literal's form is its datatype's id plus one.
const MAX_ID: u32 = u32::MAX - 1;

pub enum Numbered {
    Statement(Statement),
    Text(Text),
}

/// Visits the statements of `block`, except those with a term that has no number. `ids` are those of its nodes.
#[inline]
pub fn for_each_statement(
    block: &Block,
    ids: &[Option<Id>],
    default_source: Option<Id>,
    mut visit: impl FnMut(Numbered) -> Result<()>,
) -> Result<()> {
    let id = |local: u32| ids[local as usize];
    for parsed in &block.statements {
        let numbered = || {
            let (subject, predicate) = (id(parsed.subject)?, id(parsed.predicate)?);
            let source = parsed.source.map_or(default_source, id)?;
            Some(match &parsed.object {
                Object::Node(object) => {
                    Numbered::Statement(Statement { subject, predicate, object: id(*object)?, source })
                }
                Object::Literal(form, content) => {
                    let form = match *form {
                        LiteralForm::Simple => Form::Simple,
                        LiteralForm::Tagged => Form::Tagged,
                        LiteralForm::Typed(datatype) => Form::Typed(id(datatype)?),
                    };
                    Numbered::Text(Text::new(subject, predicate, form, block.text(content), source))
                }
            })
        };
        numbered().map_or(Ok(()), &mut visit)?;
    }
    Ok(())
}

/// The occurrences of `block`, except those with a term that has no number.
pub fn occurrences_of(
    block: &Block,
    ids: &[Option<Id>],
    default_source: Option<Id>,
    numbering: &mut Numbering,
) -> Result<Vec<Occurrence>> {
    let id = |local: u32| ids[local as usize];
    numbering.of_block(block, |at| {
        let Parsed { subject, predicate, object: Object::Node(object), source } = block.statements[at] else {
            return None;
        };
        let source = source.map_or(default_source, id)?;
        Some(Statement { subject: id(subject)?, predicate: id(predicate)?, object: id(object)?, source })
    })
}

/// Gives out the ids of new terms, in ascending order, and stores their IRIs and local names.
pub struct NewTerms<'a> {
    terms: Editor<'a, Term>,
    pub last: Id,
}

impl<'a> NewTerms<'a> {
    pub fn new(store: &'a Store, last: Id) -> Result<Self> {
        Ok(Self { terms: Editor::new(store, Family::Terms)?, last })
    }

    /// The id that the `nth` new term from now on will get, counted from 1.
    pub fn id_ahead(&self, nth: u64) -> Result<Id> {
        match u32::try_from(u64::from(self.last.0) + nth) {
            Ok(id @ ..=MAX_ID) => Ok(Id(id)),
            _ => Err(Error::InvalidOption(format!("a database holds at most {MAX_ID} IRIs and blank nodes"))),
        }
    }

    /// The IRI of a blank node is empty.
    pub fn add(&mut self, iri: String, change: &mut Change<'_>) -> Result<Id> {
        self.last = self.id_ahead(1)?;
        change.name(Name::local(&iri, self.last))?;
        self.terms.set(&Term { id: self.last, iri }, true)?;
        Ok(self.last)
    }

    /// Makes the new terms readable by id, and returns the last id.
    pub fn finish(self) -> Result<Id> {
        self.terms.finish().map(|()| self.last)
    }
}
