//! Which terms go by a name, and in which roles statements use them.

use percent_encoding::percent_decode_str;

use super::labels::Description;
use super::names::MAX_NAMESAKES;
use super::names::{self, NameKind};
use super::spelling;
use super::spelling::spelled;
use crate::base::error::{Error, NameRole, Result};
use crate::base::ids::{Id, Property};
use crate::base::iri::{KEY_NAMESPACE, push_key};
use crate::base::text::{fold, fold_name, local_name, local_part, nfc};
use crate::index::Index;
use crate::index::frequency::Mention;
use crate::index::triples::terms;
use crate::index::triples::vocabulary::Naming;
use crate::store::Family;
use crate::store::pages::Cursor;

/// The names of one kind that a term goes by.
pub fn names_of(description: &Description, kind: NameKind) -> Vec<String> {
    match kind {
        NameKind::Local if description.is_blank() => Vec::new(),
        NameKind::Local => vec![local_name(&description.id).into_owned()],
        _ => description
            .labels
            .iter()
            .filter(|label| NameKind::from(label.naming) == kind)
            .map(|label| label.text.clone())
            .collect(),
    }
}

impl Index {
    /// The terms that `name` spells out: see [`spelled`].
    pub fn spelled(&self, name: &str) -> Result<Vec<Id>> {
        spelled(self.store(), &self.meta, name)
    }

    /// The terms that have just this key. There are several if it is in several ID spaces, or after several bases.
    pub fn keyed(&self, key: &str) -> Result<Vec<Id>> {
        let (key, mut found) = (nfc(key.trim()), Vec::new());
        if key.is_empty() {
            return Ok(found);
        }
        for namespace in self.meta.key_bases().chain([KEY_NAMESPACE]) {
            let mut iri = namespace.to_owned();
            push_key(&mut iri, &key);
            found.extend(terms::find(self.store(), &iri)?);
        }
        // Nothing lists the ID spaces of the usual namespace, but a key in one is its term's local name.
        let (folded, mut scanned) = (fold_name(&key), 0);
        let mut cursor = Cursor::new(self.store(), Family::Terms)?;
        names::starting_with(self.store(), &folded, |name| {
            if name.is_for(&folded) && name.kind == NameKind::Local {
                let iri = terms::read(&mut cursor, name.id)?;
                if iri.starts_with(KEY_NAMESPACE) && self.meta.key_of(iri).is_some_and(|own| own == key) {
                    found.push(name.id);
                }
            }
            scanned += 1;
            Ok(name.is_for(&folded) && scanned < MAX_NAMESAKES)
        })?;
        Ok(found)
    }

    /// The source with this IRI, prefixed name or blank node name.
    pub fn source(&self, name: &str) -> Result<Option<Id>> {
        spelling::source(self.store(), &self.meta, name)
    }

    /// Each property that has links, with its IRI.
    pub fn link_property_iris(&self) -> Result<Vec<(Property, String)>> {
        let mut cursor = Cursor::new(self.store(), Family::Terms)?;
        let with_iri = |property| Ok((property, terms::read(&mut cursor, self.frequencies.term(property))?.to_owned()));
        self.frequencies.link_properties().map(with_iri).collect()
    }

    /// Whether statements use the term in this role.
    pub fn serves_as(&self, id: Id, role: NameRole) -> Result<bool> {
        let mentioned = |mention: Mention| mention.count(self.store(), id).map(|count| count > 0);
        match role {
            NameRole::Entity => Ok(self.profile(id)?.is_entity()),
            NameRole::Class => mentioned(Mention::Class),
            NameRole::Property => mentioned(Mention::Property),
            NameRole::ClassOrProperty => Ok(mentioned(Mention::Class)? || mentioned(Mention::Property)?),
            NameRole::Source => mentioned(Mention::Source),
        }
    }

    /// The term if it serves in the role, or else the predicates for which it carries Wikidata's labels.
    pub fn in_role(&self, id: Id, role: NameRole) -> Result<Vec<Id>> {
        if self.serves_as(id, role)? {
            return Ok(vec![id]);
        }
        let may_claim = matches!(role, NameRole::Property | NameRole::ClassOrProperty);
        if may_claim { self.direct_claims(id, false) } else { Ok(Vec::new()) }
    }

    /// The terms in `role` that go by a folded name, in the order of the kinds of name.
    pub fn namesakes(&self, folded: &str, role: NameRole) -> Result<Vec<(NameKind, Id)>> {
        let (mut found, mut scanned) = (Vec::new(), 0);
        if !folded.is_empty() {
            names::starting_with(self.store(), folded, |name| {
                if !name.is_for(folded) {
                    return Ok(false);
                }
                // The index holds only the start of a long name.
                let is_whole = || {
                    Ok::<_, Error>(
                        names_of(&*self.describe(name.id)?, name.kind).iter().any(|own| fold_name(own) == folded),
                    )
                };
                if !name.may_be_cut() || is_whole()? {
                    found.extend(self.in_role(name.id, role)?.into_iter().map(|id| (name.kind, id)));
                }
                scanned += 1;
                Ok(scanned < MAX_NAMESAKES)
            })?;
        }
        Ok(found)
    }

    /// The properties that a keyword names: by IRI, or by local name or label after folding.
    pub fn keyword_properties(&self, keyword: &str) -> Result<Vec<Property>> {
        let (mut terms, folded) = (self.spelled(keyword)?, fold(keyword));
        let decoded = percent_decode_str(keyword).decode_utf8_lossy();
        for (_, id) in self.namesakes(&fold_name(&decoded), NameRole::Property)? {
            let description = self.describe(id)?;
            let labels = description.labels.iter().filter(|label| label.naming != Naming::Improvised);
            let (local, decoded_local) = (local_part(&description.id), local_name(&description.id));
            if labels.map(|label| label.text.as_str()).chain([local, &decoded_local]).any(|name| fold(name) == folded) {
                terms.push(id);
            }
        }
        let properties = terms.into_iter().filter_map(|term| self.frequencies.property(term));
        Ok(properties
            .filter(|&property| self.frequencies.count(property) > 0 || self.hierarchy.is_related(property))
            .collect())
    }
}
