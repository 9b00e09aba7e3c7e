//! The other IRIs of a merged entity.
//!
//! Each is a text of the entity under [`ALIAS`], so it is exported, removed and rebuilt like any statement. The way
//! back is an entry in the name index. An IRI that is an entity of its own names that one, and is no alias meanwhile.

use super::names::{Name, NameKind};
use crate::base::error::Result;
use crate::base::ids::Id;
use crate::index::entities::ProfileCursor;
use crate::index::triples::vocabulary::ALIAS;
use crate::index::triples::{terms, texts};
use crate::store::pages::Cursor;
use crate::store::{Family, Store};

/// The entries that let `alias` name an entity, whole and by its local name.
pub fn names(alias: &str, entity: Id) -> impl Iterator<Item = Name> {
    [Some(Name::of_alias(alias, entity)), Name::local(alias, entity)].into_iter().flatten()
}

pub struct Aliases<'a> {
    store: &'a Store,
    /// The id of [`ALIAS`].
    predicate: Id,
    names: Cursor<'a, Name>,
}

impl<'a> Aliases<'a> {
    /// `None` if the store has never had an alias.
    pub fn of(store: &'a Store) -> Result<Option<Self>> {
        terms::find(store, ALIAS)?
            .map(|predicate| Ok(Self { store, predicate, names: Cursor::new(store, Family::Names)? }))
            .transpose()
    }

    pub fn of_entity(&self, entity: Id) -> Result<Vec<String>> {
        let about = texts::about(&mut Cursor::new(self.store, Family::Texts)?, entity)?;
        Ok(about.iter().filter(|text| text.predicate == self.predicate).map(|text| text.value().to_owned()).collect())
    }

    /// The entity of which `iri` is an alias.
    pub fn entity(&mut self, iri: &str) -> Result<Option<Id>> {
        let first = Name::of_alias(iri, Id(0));
        self.names.seek(&first)?;
        let entry = self.names.next_if(|name| name.kind == NameKind::Local && name.text() == first.text())?;
        let Some(entity) = entry.map(|name| name.id) else { return Ok(None) };
        match terms::find(self.store, iri)? {
            Some(own) if ProfileCursor::new(self.store).get(own)?.is_entity() => Ok(None),
            _ => Ok(Some(entity)),
        }
    }
}

/// The term with this IRI, and then the entity of which it is an alias, as far as they exist.
pub fn find(store: &Store, iri: &str) -> Result<Vec<Id>> {
    let entity = Aliases::of(store)?.map_or(Ok(None), |mut aliases| aliases.entity(iri))?;
    Ok(terms::find(store, iri)?.into_iter().chain(entity).collect())
}
