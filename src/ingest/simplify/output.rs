//! Turns rewritten statements into blocks, with each term replaced by the one that stands for it.
//!
//! That takes two steps. The term is replaced by the one chosen for its group. And if an earlier write has made that
//! one's IRI an alias, it is replaced by the IRI of the stored entity.

use foldhash::HashMap;

use super::identity::Identities;
use super::staging::{Fact, Made, Staged, Value, blank_node};
use super::{Destination, Simplified, Sink};
use crate::base::error::Result;
use crate::base::ids::Id;
use crate::index::naming::aliases::Aliases;
use crate::index::triples::terms::{self, Fingerprint, Term};
use crate::index::triples::texts::Form;
use crate::input::{Block, LiteralForm, Object, Parsed};
use crate::store::pages::Cursor;
use crate::store::{Family, Store};

/// Statements wait until there are about so many bytes of them, so that their terms can be read in order of id.
const BATCH_BYTES: usize = 512 << 10;

pub struct Output<'a> {
    identities: Identities,
    terms: Cursor<'a, Term>,
    earlier: Option<(&'a Store, Aliases<'a>)>,
    waiting: Vec<Fact>,
    waiting_bytes: usize,
    statements: u64,
    sink: Sink<'a>,
}

impl<'a> Output<'a> {
    pub fn new(
        staged: &'a Staged,
        identities: Identities,
        destination: &Destination<'a>,
        sink: Sink<'a>,
    ) -> Result<Self> {
        let aliases = destination.store.map_or(Ok(None), Aliases::of)?;
        Ok(Self {
            identities,
            terms: Cursor::new(staged.store(), Family::Terms)?,
            earlier: destination.store.zip(aliases),
            waiting: Vec::new(),
            waiting_bytes: 0,
            statements: 0,
            sink,
        })
    }

    pub fn push(&mut self, mut fact: Fact) -> Result<()> {
        fact.subject = self.identities.chosen(fact.subject)?;
        fact.predicate = self.identities.chosen(fact.predicate)?;
        match &mut fact.object {
            Value::Node(object) => *object = self.identities.chosen(*object)?,
            Value::Literal(_, content) => self.waiting_bytes += content.len(),
        }
        self.waiting_bytes += size_of::<Fact>();
        self.waiting.push(fact);
        if self.waiting_bytes >= BATCH_BYTES { self.flush() } else { Ok(()) }
    }

    /// Takes a statement that its subject is the same as `object`, and gives each end that is replaced as an alias to
    /// its entity. Returns whether both ends are now one. If they are not, the statement stays.
    pub fn same_as(&mut self, fact: Fact, object: Id) -> Result<bool> {
        let mut entities = Vec::with_capacity(2);
        for end in [fact.subject, object] {
            let chosen = self.identities.chosen(end)?;
            let (own, entity) = (terms::read(&mut self.terms, end)?.to_owned(), self.entity_iri(chosen)?);
            if blank_node(&own).is_none() && own != entity {
                let object = Value::Literal(Form::Simple, own.into());
                self.push(Fact { subject: end, predicate: Made::Alias.id(), object, source: fact.source })?;
            }
            entities.push(entity);
        }
        let is_one = entities[0] == entities[1];
        if !is_one {
            self.push(fact)?;
        }
        Ok(is_one)
    }

    /// The IRI under which a chosen term is stored as an entity, a class or a property.
    fn entity_iri(&mut self, term: Id) -> Result<String> {
        let iri = terms::read(&mut self.terms, term)?;
        if let Some((store, aliases)) = &mut self.earlier
            && blank_node(iri).is_none()
            && let Some(entity) = aliases.entity(iri)?
        {
            // A plain load can give a blank node an alias, but no later one can refer to that node.
            return terms::iri(store, entity).map(|stored| if stored.is_empty() { iri.to_owned() } else { stored });
        }
        Ok(iri.to_owned())
    }

    fn flush(&mut self) -> Result<()> {
        let facts = std::mem::take(&mut self.waiting);
        self.waiting_bytes = 0;
        let mut used: Vec<Use> = facts.iter().flat_map(uses).collect();
        used.sort_unstable();
        used.dedup();
        let mut iris = HashMap::default();
        for used in used {
            let iri = match used {
                Use::Entity(term) => self.entity_iri(term)?,
                Use::Verbatim(term) => terms::read(&mut self.terms, term)?.to_owned(),
            };
            iris.insert(used, iri);
        }

        // The nodes of the block are in order of first use, so the database's ids do not depend on the batches.
        let (mut block, mut locals) = (Block::default(), HashMap::default());
        let mut local = |block: &mut Block, used: Use| {
            *locals.entry(used).or_insert_with(|| match blank_node(&iris[&used]) {
                Some(fingerprint) => block.add_node(fingerprint, ""),
                None => block.add_node(Fingerprint::of_iri(&iris[&used]), &iris[&used]),
            })
        };
        for fact in &facts {
            let [subject, predicate] = [fact.subject, fact.predicate].map(|term| local(&mut block, Use::Entity(term)));
            let object = match &fact.object {
                Value::Node(object) => Object::Node(local(&mut block, Use::Entity(*object))),
                Value::Literal(form, content) => {
                    let form = match *form {
                        Form::Simple => LiteralForm::Simple,
                        Form::Tagged => LiteralForm::Tagged,
                        Form::Typed(datatype) => LiteralForm::Typed(local(&mut block, Use::Verbatim(datatype))),
                    };
                    Object::Literal(form, block.store(&[content]))
                }
            };
            let source = (fact.source != Id::DEFAULT_SOURCE).then(|| local(&mut block, Use::Verbatim(fact.source)));
            block.statements.push(Parsed { subject, predicate, object, source });
        }
        self.statements += facts.len() as u64;
        (self.sink)(block)
    }

    /// Hands on what still waits, and completes the counts.
    pub fn finish(mut self, counts: Simplified) -> Result<Simplified> {
        self.flush()?;
        Ok(Simplified { merged: self.identities.merged(), statements: self.statements, ..counts })
    }
}

/// A term in a statement. Sources and datatypes are never merged.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
enum Use {
    Entity(Id),
    Verbatim(Id),
}

fn uses(fact: &Fact) -> impl Iterator<Item = Use> {
    let object = match fact.object {
        Value::Node(object) => Some(Use::Entity(object)),
        Value::Literal(Form::Typed(datatype), _) => Some(Use::Verbatim(datatype)),
        Value::Literal(..) => None,
    };
    let source = (fact.source != Id::DEFAULT_SOURCE).then_some(Use::Verbatim(fact.source));
    [Use::Entity(fact.subject), Use::Entity(fact.predicate)].into_iter().chain(object).chain(source)
}
