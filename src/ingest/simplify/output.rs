//! Turns rewritten statements into blocks, with each term replaced by the one that stands for it.
//!
//! That takes two steps. The term is replaced by the one chosen for its group. And if an earlier write has made that
//! one's IRI an alias, it is replaced by the IRI of the stored entity.

use foldhash::HashMap;

use super::identity::Identities;
use super::occurrences::{Joined, Waiting};
use super::remarks::Content;
use super::staging::{Fact, Made, Staged, Value, blank_node};
use super::{Destination, Simplified, Sink};
use crate::base::error::Result;
use crate::base::ids::Id;
use crate::index::naming::aliases::Aliases;
use crate::index::occurrences::Occurrence;
use crate::index::triples::statements::Statement;
use crate::index::triples::terms::{self, Fingerprint, Term};
use crate::index::triples::texts::Form;
use crate::ingest::occurrences::Numbering;
use crate::input::{Block, LiteralForm, Object, Parsed};
use crate::store::pages::{Cursor, Record};
use crate::store::{Family, Store};

/// Statements wait until there are about so many bytes of them, so that their terms can be read in order of id.
const BATCH_BYTES: usize = 512 << 10;

pub struct Output<'a> {
    identities: Identities,
    occurrences: Waiting<'a>,
    blocks: Blocks<'a>,
}

/// Takes statements whose terms have been chosen.
struct Blocks<'a> {
    terms: Cursor<'a, Term>,
    earlier: Option<(&'a Store, Aliases<'a>)>,
    waiting: Vec<Fact>,
    waiting_bytes: usize,
    /// Each stands for its statement too.
    waiting_occurrences: Vec<Occurrence>,
    occurrence_bytes: usize,
    statements: u64,
    sink: Sink<'a>,
}

impl<'a> Output<'a> {
    pub fn new(
        staged: &'a Staged,
        identities: Identities,
        occurrences: Waiting<'a>,
        destination: &Destination<'a>,
        sink: Sink<'a>,
    ) -> Result<Self> {
        let aliases = destination.store.map_or(Ok(None), Aliases::of)?;
        let blocks = Blocks {
            terms: Cursor::new(staged.store(), Family::Terms)?,
            earlier: destination.store.zip(aliases),
            waiting: Vec::new(),
            waiting_bytes: 0,
            waiting_occurrences: Vec::new(),
            occurrence_bytes: 0,
            statements: 0,
            sink,
        };
        Ok(Self { identities, occurrences, blocks })
    }

    pub fn push(&mut self, mut fact: Fact) -> Result<()> {
        fact.subject = self.identities.chosen(fact.subject)?;
        fact.predicate = self.identities.chosen(fact.predicate)?;
        if let Value::Node(object) = &mut fact.object {
            *object = self.identities.chosen(*object)?;
            let link =
                Statement { subject: fact.subject, predicate: fact.predicate, object: *object, source: fact.source };
            if self.occurrences.hold_back(link)? {
                return Ok(());
            }
        }
        self.blocks.push(fact)
    }

    /// Gives a link an occurrence, provided that the link comes out. All must be given before the first statement.
    pub fn annotate(&mut self, link: Statement, file: u32, content: &Content) -> Result<()> {
        self.occurrences.add_annotation(self.identities.chosen_in(link)?, file, content)
    }

    /// Takes a statement that its subject is the same as `object`, and gives each end that is replaced as an alias to
    /// its entity. Returns whether both ends are now one. If they are not, the statement stays.
    pub fn same_as(&mut self, fact: Fact, object: Id) -> Result<bool> {
        let mut entities = Vec::with_capacity(2);
        for end in [fact.subject, object] {
            let chosen = self.identities.chosen(end)?;
            let (own, entity) = (terms::read(&mut self.blocks.terms, end)?.to_owned(), self.blocks.entity_iri(chosen)?);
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

    /// Hands on what still waits, and completes the counts.
    pub fn finish(self, counts: Simplified) -> Result<Simplified> {
        let Self { identities, occurrences, mut blocks } = self;
        blocks.flush()?;
        // The files keep the order of the input, which decides whose copy of an equal occurrence is stored.
        for (document, file) in occurrences.files() {
            let mut block = Block::default();
            (block.occurrences.document, block.occurrences.file) = (*document, file.clone());
            (blocks.sink)(block)?;
        }
        let (counts, numbering) = occurrences.join(counts, |joined, numbering| match joined {
            Joined::Bare(statement) => blocks.push(Fact::from(&statement)),
            Joined::Occurrence { occurrence, is_first } => {
                blocks.statements += u64::from(is_first);
                blocks.push_occurrence(occurrence, numbering)
            }
        })?;
        blocks.flush()?;
        blocks.flush_occurrences(&numbering)?;
        Ok(Simplified { merged: identities.merged(), statements: blocks.statements, ..counts })
    }
}

impl Blocks<'_> {
    fn push(&mut self, fact: Fact) -> Result<()> {
        if let Value::Literal(_, content) = &fact.object {
            self.waiting_bytes += content.len();
        }
        self.waiting_bytes += size_of::<Fact>();
        self.waiting.push(fact);
        if self.waiting_bytes >= BATCH_BYTES { self.flush() } else { Ok(()) }
    }

    fn push_occurrence(&mut self, occurrence: Occurrence, numbering: &Numbering) -> Result<()> {
        self.occurrence_bytes += size_of::<Occurrence>() + occurrence.heap_bytes();
        self.waiting_occurrences.push(occurrence);
        if self.occurrence_bytes >= BATCH_BYTES { self.flush_occurrences(numbering) } else { Ok(()) }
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
        self.statements += facts.len() as u64;
        let block = self.block_of(&facts)?;
        (self.sink)(block)
    }

    /// The occurrences of a block are all from one file, so this gives a block for each.
    fn flush_occurrences(&mut self, numbering: &Numbering) -> Result<()> {
        let mut occurrences = std::mem::take(&mut self.waiting_occurrences);
        self.occurrence_bytes = 0;
        occurrences.sort_by_key(|occurrence| occurrence.file);
        for of_file in occurrences.chunk_by(|one, next| one.file == next.file) {
            let facts: Vec<Fact> = of_file.iter().map(|occurrence| Fact::from(&occurrence.statement())).collect();
            let (mut block, mut values) = (self.block_of(&facts)?, Vec::new());
            let parsed = &mut block.occurrences;
            (parsed.document, parsed.file) = numbering.files()[of_file[0].file as usize - 1].clone();
            for (occurrence, at) in of_file.iter().zip(0..) {
                values.clear();
                values
                    .extend(occurrence.values.iter().map(|(name, value)| (&*numbering.names()[name as usize], value)));
                parsed.push(at, occurrence.row, occurrence.time(), &values);
            }
            (self.sink)(block)?;
        }
        Ok(())
    }

    fn block_of(&mut self, facts: &[Fact]) -> Result<Block> {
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
        for fact in facts {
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
        Ok(block)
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
