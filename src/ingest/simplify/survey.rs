//! Finds out which staged nodes are plumbing, and of which kind.
//!
//! Each statement only ever adds its nodes to sets, and the sets are combined at the end. So the result does not depend
//! on the order of the statements, and it takes a few bits for each term.

use foldhash::HashMap;

use super::staging::{Fact, Made, Staged, blank_node};
use crate::base::error::Result;
use crate::base::id_set::IdSet;
use crate::base::ids::Id;
use crate::index::triples::plumbing::Word;
use crate::index::triples::statements::Statement;
use crate::index::triples::terms::Term;
use crate::ingest::{Share, WriteOptions};
use crate::store::sort::Sorter;
use crate::store::{Family, pages};

/// Why a statement is dropped.
#[derive(Clone, Copy)]
pub enum Dropped {
    Wikibase,
    Reification,
}

#[derive(Default)]
pub struct Survey {
    /// The words of which there are few terms. The other two have sets.
    words: HashMap<Id, Word>,
    holds: IdSet,
    anything: IdSet,
    /// Blank nodes, and the IRIs that stand in for them.
    pub anonymous: IdSet,
    /// The objects of statements.
    pub referenced: IdSet,
    /// The subjects of statements that neither give a type nor are part of a collection or a class expression.
    pub described: IdSet,

    /// Wikibase's nodes and predicates, which take every statement with them that they are in.
    wikibase: IdSet,
    /// Site links, their sites and data pages. A claim may well point to one, so only the statements about them go.
    pages: IdSet,
    pub reifiers: IdSet,
    /// The SKOS-XL labels that something has.
    pub labels: IdSet,
    /// The cells of lists, and containers.
    pub collections: IdSet,
    /// The collections that are things in their own right, such as an album with numbered tracks.
    pub things: IdSet,
    pub restrictions: IdSet,
    pub intersections: IdSet,
    pub owl_classes: IdSet,
    /// The parts of collections and class expressions that something points to, and of which nothing else is said.
    /// Such a node stays only if a statement that stays points to it.
    pub scaffolding: IdSet,
}

/// What is noted on the way, and means something only in combination.
#[derive(Default)]
struct Clues {
    wikibase_entities: IdSet,
    wiki_pages: IdSet,
    data_pages: IdSet,
    articles: IdSet,
    sites: IdSet,
    with_subject: IdSet,
    with_predicate: IdSet,
    with_literal_form: IdSet,
    /// The nodes that are used or typed as labels, whether or not they have a literal form.
    called_labels: IdSet,
    /// The nodes that have a SKOS-XL label, and so are none.
    labelled: IdSet,
    typed_collections: IdSet,
    otherwise_typed: IdSet,
    expressions: IdSet,
}

impl Survey {
    pub fn of(staged: &Staged, options: &WriteOptions) -> Result<Self> {
        let (mut survey, mut clues, store) = (Self::default(), Clues::default(), staged.store());
        pages::for_each(store, Family::Terms, |term: &Term| {
            survey.note_term(term, &mut clues);
            store.cancel().check()
        })?;
        // The meaning of these depends on what their ends turn out to be.
        let mut postponed = Sorter::new(store, options.share(Share::Statements));
        staged.for_each(|subject, predicate, object| {
            survey.note_statement(subject, predicate, object, &mut clues);
            match (survey.word(predicate), object) {
                (Some(Word::About | Word::IsPartOf | Word::Expression), Some(object)) => {
                    postponed.push(Statement { subject, predicate, object, ..Statement::default() })
                }
                _ => Ok(()),
            }
        })?;
        postponed.finish()?.for_each(|statement| {
            survey.note_postponed(statement, &clues);
            Ok(())
        })?;
        survey.conclude(&clues, options.filters_languages());
        Ok(survey)
    }

    fn note_term(&mut self, &Term { id, ref iri }: &Term, clues: &mut Clues) {
        match Word::of(iri) {
            Some(Word::WikibaseTerm) => self.wikibase.insert(id),
            Some(Word::Holds) => self.holds.insert(id),
            Some(Word::Anything) => self.anything.insert(id),
            Some(word) => self.words.insert(id, word).is_none(),
            None if blank_node(iri).is_some() || iri.contains("/.well-known/genid/") => self.anonymous.insert(id),
            None if iri.starts_with("http://www.wikidata.org/entity/") => clues.wikibase_entities.insert(id),
            None if iri.contains("/Special:EntityData/") => clues.data_pages.insert(id),
            None => iri.contains("/wiki/") && clues.wiki_pages.insert(id),
        };
    }

    fn note_statement(&mut self, subject: Id, predicate: Id, object: Option<Id>, clues: &mut Clues) {
        use Word::*;
        self.referenced.extend(object);
        let word = self.word(predicate);
        let is_expression =
            matches!(word, Some(OnProperty | SomeValuesFrom | HasValue | IntersectionOf | InverseOf | Expression));
        if is_expression {
            clues.expressions.insert(subject);
        } else if !matches!(word, Some(Type | Holds | Member)) {
            self.described.insert(subject);
        }
        let set = match (word, object) {
            (Some(Type), Some(class)) => match self.word(class) {
                Some(CollectionClass) => &mut clues.typed_collections,
                Some(ReifierClass) => &mut self.reifiers,
                Some(WikibaseClass) => &mut self.wikibase,
                Some(LabelClass) => &mut clues.called_labels,
                Some(OwlClass) => &mut self.owl_classes,
                Some(DatatypeClass) => &mut self.anything,
                Some(Article) => &mut clues.articles,
                _ => &mut clues.otherwise_typed,
            },
            (Some(Declares), Some(declared)) => return self.wikibase.extend([declared]),
            (Some(PrefLabel | AltLabel | HiddenLabel), Some(label)) => {
                clues.called_labels.insert(label);
                &mut clues.labelled
            }
            (Some(Holds), _) => &mut self.collections,
            (Some(OnProperty), _) => &mut self.restrictions,
            (Some(IntersectionOf), _) => &mut self.intersections,
            (Some(Reifies | AnnotatedSource), _) => &mut self.reifiers,
            (Some(Subject), _) => &mut clues.with_subject,
            (Some(Predicate), _) => &mut clues.with_predicate,
            (Some(LiteralForm), None) => &mut clues.with_literal_form,
            (Some(Rank), _) => &mut self.wikibase,
            (Some(WikiGroup), _) => &mut clues.sites,
            _ => return,
        };
        set.insert(subject);
    }

    fn note_postponed(&mut self, &Statement { subject, predicate, object, .. }: &Statement, clues: &Clues) {
        let is_article = clues.articles.contains(subject);
        let is_page = match self.word(predicate) {
            Some(Word::IsPartOf) => is_article && clues.sites.contains(object),
            // An extract of Wikidata may lack the sites.
            Some(Word::About) => {
                clues.data_pages.contains(subject)
                    || is_article && clues.wiki_pages.contains(subject) && clues.wikibase_entities.contains(object)
            }
            // Wikibase defines "has no value" as the complement of a restriction.
            _ => self.wikibase.contains(subject) && self.anonymous.contains(object) && self.pages.insert(object),
        };
        self.pages.extend(is_page.then_some(subject));
    }

    fn conclude(&mut self, clues: &Clues, filters_languages: bool) {
        self.pages.extend(clues.sites.iter());
        self.reifiers.extend(clues.with_subject.iter().filter(|&node| clues.with_predicate.contains(node)));

        // A label without a literal form may have it in another load, unless it is likely to have been filtered out.
        let emptied = clues.called_labels.iter().filter(|_| filters_languages);
        let labels = clues.with_literal_form.iter().chain(emptied);
        self.labels = labels.filter(|&node| self.referenced.contains(node) && !clues.labelled.contains(node)).collect();

        self.collections.extend(clues.typed_collections.iter());
        let nil = self.words.iter().find(|(_, word)| **word == Word::Nil);
        nil.into_iter().for_each(|(&nil, _)| self.collections.remove(nil));
        let is_thing = |node: &Id| {
            let is_more =
                [&self.described, &clues.otherwise_typed, &clues.articles].iter().any(|set| set.contains(*node));
            is_more && !self.anonymous.contains(*node) && !clues.typed_collections.contains(*node)
        };
        self.things = self.collections.iter().filter(is_thing).collect();

        let collections = self.collections.iter().filter(|&node| !self.things.contains(node));
        let parts = collections.chain(clues.expressions.iter().filter(|&node| self.anonymous.contains(node)));
        let is_bare = |&node: &Id| self.referenced.contains(node) && !self.described.contains(node);
        self.scaffolding = parts.filter(is_bare).filter(|&node| self.dropped_subject(node).is_none()).collect();
    }

    /// Never `WikibaseTerm` or `Anything`, which [`Survey::dropped`] and [`Survey::is_anything`] cover.
    #[inline]
    pub fn word(&self, term: Id) -> Option<Word> {
        if self.holds.contains(term) { Some(Word::Holds) } else { self.words.get(&term).copied() }
    }

    /// Whether the term is `owl:Thing`, a datatype or the like.
    pub fn is_anything(&self, term: Id) -> bool {
        self.anything.contains(term)
    }

    /// Whether a statement that points to `node` is really about its members.
    pub fn stands_for_members(&self, node: Id) -> bool {
        self.collections.contains(node) && !self.things.contains(node) || self.word(node) == Some(Word::Nil)
    }

    /// Whether the statement is one of those that tie a collection together.
    pub fn holds_member(&self, fact: &Fact) -> bool {
        self.collections.contains(fact.subject) && matches!(self.word(fact.predicate), Some(Word::Holds | Word::Member))
    }

    /// Whether the statement says that two terms are one. Plumbing is never merged with anything.
    pub fn is_identity(&self, fact: &Fact) -> bool {
        let is_plumbing =
            |node| self.labels.contains(node) || self.scaffolding.contains(node) || self.stands_for_members(node);
        fact.predicate == Made::SameAs.id()
            && fact.node().is_some_and(|object| !is_plumbing(object) && !is_plumbing(fact.subject))
            && self.dropped(fact).is_none()
    }

    fn dropped_node(&self, node: Id) -> Option<Dropped> {
        let wikibase = self.wikibase.contains(node).then_some(Dropped::Wikibase);
        wikibase.or(self.reifiers.contains(node).then_some(Dropped::Reification))
    }

    fn dropped_subject(&self, node: Id) -> Option<Dropped> {
        self.pages.contains(node).then_some(Dropped::Wikibase).or(self.dropped_node(node))
    }

    pub fn dropped(&self, fact: &Fact) -> Option<Dropped> {
        let by_predicate =
            self.wikibase.contains(fact.predicate) || self.word(fact.predicate) == Some(Word::PropertyType);
        self.dropped_subject(fact.subject)
            .or(by_predicate.then_some(Dropped::Wikibase))
            .or_else(|| self.dropped_node(fact.node()?))
    }
}
