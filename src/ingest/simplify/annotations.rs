//! Makes occurrences of the literals on reifiers, which include `rdf:Statement` and `owl:Axiom` nodes.

use foldhash::HashMap;

use super::remarks::{Content, Datum, Remark};
use super::rewrite::Rewriter;
use super::staging::{Fact, Reader, Staged, Value, blank_node};
use crate::base::error::Result;
use crate::base::id_set::IdSet;
use crate::base::ids::Id;
use crate::index::triples::plumbing::Word;
use crate::index::triples::statements::Statement;
use crate::index::triples::terms::{self, Fingerprint, Term, TermId};
use crate::index::triples::texts::Form;
use crate::index::triples::triple_terms;
use crate::store::Family;
use crate::store::pages::Cursor;

/// One annotation is held in memory whole, so it is cut off after so many literals, or so many bytes of them.
const MOST_LITERALS: usize = 20_000;
const MOST_BYTES: usize = 16 << 20;
/// So many short IRIs are remembered, which is enough for the properties and datatypes of most data.
const MOST_KNOWN: usize = 4096;

/// Finds staged terms and what is said of them, in any order.
pub struct Lookup<'a> {
    pub reader: Reader<'a>,
    terms: Cursor<'a, Term>,
    ids: Cursor<'a, TermId>,
    known: HashMap<Id, String>,
}

impl<'a> Lookup<'a> {
    fn new(staged: &'a Staged) -> Result<Self> {
        let (terms, ids) = (Cursor::new(staged.store(), Family::Terms)?, Cursor::new(staged.store(), Family::TermIds)?);
        Ok(Self { reader: staged.reader()?, terms, ids, known: HashMap::default() })
    }

    pub fn iri(&mut self, term: Id) -> Result<String> {
        if let Some(known) = self.known.get(&term) {
            return Ok(known.clone());
        }
        if self.known.len() == MOST_KNOWN {
            self.known.clear();
        }
        let iri = terms::read(&mut self.terms, term)?;
        self.known.extend((iri.len() < 256).then(|| (term, iri.to_owned())));
        Ok(iri.to_owned())
    }

    pub fn id(&mut self, iri: &str) -> Result<Option<Id>> {
        terms::find_fingerprint(&mut self.ids, blank_node(iri).unwrap_or_else(|| Fingerprint::of_iri(iri)))
    }

    /// The value of a literal, without its language. A node or a triple term has none.
    pub fn datum(&mut self, object: &Value) -> Result<Option<Datum>> {
        let Value::Literal(form, content) = object else { return Ok(None) };
        Ok(match *form {
            Form::Simple => Some(Datum::Text(content.to_string())),
            Form::Tagged => content.split_once(' ').map(|(_, text)| Datum::Text(text.to_owned())),
            Form::Typed(datatype) => {
                let datatype = self.iri(datatype)?;
                (datatype != triple_terms::DATATYPE).then(|| Datum::of(content, &datatype))
            }
        })
    }

    /// The triple that a statement under `rdf:reifies` is about, if it has three nodes.
    fn reified(&mut self, fact: &Fact) -> Result<Option<Statement>> {
        let Value::Literal(Form::Typed(datatype), term) = &fact.object else { return Ok(None) };
        // No IRI has a space in it, and a literal starts with a quote, as no term does.
        let parts: Vec<&str> = term.splitn(6, ' ').collect();
        let ["<<(", subject, predicate, object, ")>>"] = parts[..] else { return Ok(None) };
        if self.iri(*datatype)? != triple_terms::DATATYPE {
            return Ok(None);
        }
        let mut id = |part: &str| self.id(part.trim_start_matches('<').trim_end_matches('>'));
        Ok(link([id(subject)?, id(predicate)?, id(object)?], fact.source))
    }
}

pub fn link([subject, predicate, object]: [Option<Id>; 3], source: Id) -> Option<Statement> {
    Some(Statement { subject: subject?, predicate: predicate?, object: object?, source })
}

/// The statements of one annotation, as far as there is room.
#[derive(Default)]
pub struct Said {
    pub facts: Vec<Fact>,
    bytes: usize,
    pub excess: u64,
}

impl Said {
    pub fn push(&mut self, fact: Fact) {
        if self.facts.len() == MOST_LITERALS || self.bytes > MOST_BYTES {
            self.excess += 1;
            return;
        }
        if let Value::Literal(_, content) = &fact.object {
            self.bytes += content.len();
        }
        self.facts.push(fact);
    }
}

/// What the statements about one reifier come to.
#[derive(Default)]
struct Reifier {
    literals: Said,
    /// The subject, the predicate and the object, where it names them one by one.
    parts: [Option<Id>; 3],
    /// Whether a part is a literal, or is given twice.
    is_no_link: bool,
    /// The sources in which it stands for a triple, and those of them in which it does so by its parts.
    sources: IdSet,
    sources_of_parts: IdSet,
    /// Whether it is an occurrence even with no literal.
    is_occurrence: bool,
}

impl Rewriter<'_> {
    /// Hands every annotation to the output, which keeps those whose link comes out.
    pub(super) fn gather_annotations(&mut self) -> Result<()> {
        let (survey, mut lookup) = (self.survey, Lookup::new(self.staged)?);
        for node in survey.reifiers.iter() {
            self.gather_reifier(node, &mut lookup)?;
        }
        self.gather_claims(&mut lookup)
    }

    fn read_reifier(&mut self, node: Id) -> Result<Reifier> {
        let (survey, mut reifier) = (self.survey, Reifier::default());
        self.for_each_about(node, |_, fact| {
            let part = match (survey.word(fact.predicate), fact.node()) {
                (Some(Word::Subject | Word::AnnotatedSource), _) => {
                    reifier.sources.insert(fact.source);
                    reifier.sources_of_parts.insert(fact.source);
                    0
                }
                (Some(Word::Predicate | Word::AnnotatedProperty), _) => 1,
                (Some(Word::Object), _) => 2,
                (word, object) => {
                    match (word, object) {
                        (Some(Word::Reifies), _) => _ = reifier.sources.insert(fact.source),
                        (_, Some(class)) => reifier.is_occurrence |= survey.word(class) == Some(Word::OccurrenceClass),
                        (_, None) => reifier.literals.push(fact),
                    }
                    return Ok(());
                }
            };
            let earlier = std::mem::replace(&mut reifier.parts[part], fact.node());
            reifier.is_no_link |= fact.node().is_none() || earlier.is_some() && earlier != fact.node();
            Ok(())
        })?;
        Ok(reifier)
    }

    fn gather_reifier(&mut self, node: Id, lookup: &mut Lookup<'_>) -> Result<()> {
        let reifier = self.read_reifier(node)?;
        if reifier.literals.facts.is_empty() && !reifier.is_occurrence {
            return Ok(());
        }
        let Some(file) = lookup.reader.file_of(node)? else { return Ok(()) };
        self.counts.excess_literals += reifier.literals.excess;
        let annotate = |this: &mut Self, link: Option<Statement>, lookup: &mut Lookup<'_>| {
            let Some(link) = link else {
                this.counts.unlinked_annotations += 1;
                return Ok(());
            };
            // Where several graphs use one reifier, each has its own literals, and those that no other can claim.
            let is_own = |fact: &&Fact| fact.source == link.source || !reifier.sources.contains(fact.source);
            let mut remarks = Vec::new();
            for fact in reifier.literals.facts.iter().filter(is_own) {
                if let Some(datum) = lookup.datum(&fact.object)? {
                    remarks.push(Remark::of(&lookup.iri(fact.predicate)?, datum));
                }
            }
            if remarks.is_empty() && !reifier.is_occurrence {
                return Ok(());
            }
            let (link, content) = (this.link_of_axiom(link)?, Content::of(remarks, &mut this.counts));
            this.output.annotate(link, file, &content)
        };
        let by_parts = |source| link(reifier.parts, source).filter(|_| !reifier.is_no_link);
        for source in reifier.sources_of_parts.iter() {
            annotate(self, by_parts(source), lookup)?;
        }
        self.for_each_about(node, |this, fact| {
            if this.survey.word(fact.predicate) != Some(Word::Reifies) {
                return Ok(());
            }
            let link = lookup.reified(&fact)?;
            // A reifier that names its triple in both ways is still one occurrence.
            let is_done = reifier.sources_of_parts.contains(fact.source) && link == by_parts(fact.source);
            if is_done { Ok(()) } else { annotate(this, link, lookup) }
        })
    }
}
