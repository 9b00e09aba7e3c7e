//! Holds the statements of a write in a scratch store, by subject and each once.

use std::path::Path;

use tempfile::TempDir;

use super::Sink;
use crate::base::error::{During, Result};
use crate::base::ids::Id;
use crate::base::iri;
use crate::index::meta::Meta;
use crate::index::triples::plumbing::Word;
use crate::index::triples::statements::{self, Statement};
use crate::index::triples::terms::Fingerprint;
use crate::index::triples::texts::{self, Form, Text};
use crate::index::triples::triple_terms;
use crate::index::triples::vocabulary::ALIAS;
use crate::ingest::change::Change;
use crate::ingest::dictionary::Dictionary;
use crate::ingest::{Phase, Progress, Share, WriteOptions};
use crate::input::{Block, LiteralForm, Object};
use crate::store::pages::{self, Cursor};
use crate::store::{BlockCache, Draft, Family, Store};

/// The predicates that rewriting writes. They are staged first and in this order, so that they have known ids.
#[derive(Clone, Copy)]
pub enum Made {
    Alias,
    SameAs,
    IsA,
    SubClassOf,
    Member,
    PrefLabel,
    AltLabel,
    HiddenLabel,
}

impl Made {
    const IRIS: [&str; 8] = [
        ALIAS,
        "http://www.w3.org/2002/07/owl#sameAs",
        // Its local name is its name, so it needs no label, which the removal of one file would take from all.
        "urn:rhodb:is%20a",
        "http://www.w3.org/2000/01/rdf-schema#subClassOf",
        "http://www.w3.org/2000/01/rdf-schema#member",
        "http://www.w3.org/2004/02/skos/core#prefLabel",
        "http://www.w3.org/2004/02/skos/core#altLabel",
        "http://www.w3.org/2004/02/skos/core#hiddenLabel",
    ];

    pub fn id(self) -> Id {
        Id(self as u32 + 1)
    }
}

#[derive(Clone, PartialEq, Eq)]
pub enum Value {
    Node(Id),
    /// With its content, as [`Form`] describes it.
    Literal(Form, Box<str>),
}

/// A statement with any kind of object, in staged ids.
#[derive(Clone)]
pub struct Fact {
    pub subject: Id,
    pub predicate: Id,
    pub object: Value,
    pub source: Id,
}

impl Fact {
    /// The object, unless it is a literal.
    pub fn node(&self) -> Option<Id> {
        if let Value::Node(node) = self.object { Some(node) } else { None }
    }

    /// A statement with the same subject and source.
    pub fn with(&self, predicate: Id, object: Value) -> Self {
        Self { subject: self.subject, predicate, object, source: self.source }
    }
}

impl From<&Statement> for Fact {
    fn from(&Statement { subject, predicate, object, source }: &Statement) -> Self {
        Self { subject, predicate, object: Value::Node(object), source }
    }
}

impl From<&Text> for Fact {
    fn from(text: &Text) -> Self {
        let object = Value::Literal(text.form, text.content().into());
        Self { subject: text.subject, predicate: text.predicate, object, source: text.source }
    }
}

pub struct Staged {
    // The store must close before its folder is deleted.
    draft: Draft,
    _folder: TempDir,
    last_id: u32,
}

impl Staged {
    /// Stages what `feed` gives, in a new folder within `parent`.
    pub fn fill(parent: &Path, options: &WriteOptions, feed: impl FnOnce(Sink<'_>) -> Result<()>) -> Result<Self> {
        let folder = TempDir::with_prefix_in("rhodb-simplify-", parent).during("create a folder in", parent)?;
        let cache = BlockCache::new(options.share(Share::BlockCache));
        let draft = Draft::create(folder.path().join("staged"), Family::BASIC, &cache, &options.cancel)?;
        let store = draft.store();
        let (mut change, mut dictionary) =
            (Change::unindexed(store, options)?, Dictionary::new(store, 0, true, options)?);

        let mut made = Block::default();
        Made::IRIS.iter().for_each(|iri| _ = made.add_node(Fingerprint::of_iri(iri), iri));
        dictionary.encode(&made, &mut change)?;
        let mut statements = 0;
        feed(&mut |mut block| {
            statements += block.statements.len() as u64;
            normalise(&mut block);
            spell_blank_nodes(&mut block);
            dictionary.encode(&block, &mut change)
        })?;

        options.report_progress(Progress { phase: Phase::Indexing, statements, ..Progress::default() });
        let mut meta = Meta::default();
        // No staged term is ever looked up by its IRI, so the rest of the dictionary is not written.
        drop(dictionary.finish(&mut meta, &mut change)?);
        change.store_unindexed()?;
        Ok(Self { draft, _folder: folder, last_id: meta.last_id })
    }

    pub fn store(&self) -> &Store {
        self.draft.store()
    }

    pub fn last_id(&self) -> Id {
        Id(self.last_id)
    }

    pub fn ids(&self) -> impl Iterator<Item = Id> + use<> {
        (1..=self.last_id).map(Id)
    }

    /// Visits the predicate and both ends of every statement. A literal is `None`.
    pub fn for_each(&self, mut visit: impl FnMut(Id, Id, Option<Id>) -> Result<()>) -> Result<()> {
        let store = self.store();
        let mut visit =
            |subject, predicate, object| store.cancel().check().and_then(|()| visit(subject, predicate, object));
        pages::for_each(store, Family::Statements, |s: &Statement| visit(s.subject, s.predicate, Some(s.object)))?;
        pages::for_each(store, Family::Texts, |text: &Text| visit(text.subject, text.predicate, None))
    }

    pub fn reader(&self) -> Result<Reader<'_>> {
        let store = self.store();
        Ok(Reader {
            statements: Cursor::new(store, Family::Statements)?,
            texts: Cursor::new(store, Family::Texts)?,
            store,
        })
    }
}

/// Gives two things that can be said in two ways only one spelling. An alias, as in the export of a simplified database,
/// becomes `owl:sameAs` again. And a named class comes before the expression to which it is equivalent.
fn normalise(block: &mut Block) {
    let mut words = vec![None; block.nodes.len()];
    let mut statements = std::mem::take(&mut block.statements);
    for statement in &mut statements {
        let iri = |local: u32| block.iri(&block.nodes[local as usize]);
        let word = *words[statement.predicate as usize].get_or_insert_with(|| Word::of(iri(statement.predicate)));
        match (word, &mut statement.object) {
            (Some(Word::EquivalentClass), Object::Node(object))
                if iri(statement.subject).is_empty() && !iri(*object).is_empty() =>
            {
                std::mem::swap(&mut statement.subject, object);
            }
            (Some(Word::Alias), Object::Literal(LiteralForm::Simple, content)) => {
                let alias = block.text(content).to_owned();
                if iri::repair(&alias).is_ok_and(|repaired| repaired == alias) {
                    let [same_as, alias] = [Made::IRIS[Made::SameAs as usize], &alias]
                        .map(|iri| block.add_node(Fingerprint::of_iri(iri), iri));
                    statement.object = Object::Node(std::mem::replace(&mut statement.subject, alias));
                    statement.predicate = same_as;
                }
            }
            _ => {}
        }
    }
    block.statements = statements;
}

/// A blank node is staged with its fingerprint in place of an IRI, so that it comes out as the node that it was. Triple
/// terms refer to it by that.
fn spell_blank_nodes(block: &mut Block) {
    for at in 0..block.nodes.len() {
        if block.iri(&block.nodes[at]).is_empty() {
            let (fingerprint, mut spelled) = (block.nodes[at].fingerprint, String::new());
            triple_terms::push_blank(&mut spelled, fingerprint);
            block.add_node(fingerprint, &spelled);
            block.nodes.swap_remove(at);
        }
    }
}

/// The fingerprint of a staged term if it is a blank node. No IRI starts as those do.
pub fn blank_node(staged: &str) -> Option<Fingerprint> {
    let bits = u128::from_str_radix(staged.strip_prefix("_:f")?, 16).ok()? << 32;
    Some(Fingerprint::from_halves([(bits >> 64) as u64, bits as u64]))
}

/// Reads the statements about one subject after another, fastest in order of id.
pub struct Reader<'a> {
    statements: Cursor<'a, Statement>,
    texts: Cursor<'a, Text>,
    store: &'a Store,
}

impl Reader<'_> {
    pub fn for_each_about(&mut self, subject: Id, mut visit: impl FnMut(Fact) -> Result<()>) -> Result<()> {
        self.store.cancel().check()?;
        statements::seek_subject(&mut self.statements, subject)?;
        while let Some(statement) = self.statements.next_if(|statement| statement.subject == subject)? {
            visit(statement.into())?;
        }
        texts::seek_subject(&mut self.texts, subject)?;
        while let Some(text) = self.texts.next_if(|text| text.subject == subject)? {
            visit(text.into())?;
        }
        Ok(())
    }
}
