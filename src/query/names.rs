//! Finds what a name in a query stands for.

use percent_encoding::percent_decode_str;

use super::Presenter;
use crate::error::{Error, NameRole, Result};
use crate::ids::{Id, Property};
use crate::index::frequency::Mention;
use crate::index::labels::Description;
use crate::index::names::{self, NameKind};
use crate::index::vocabulary::Naming;
use crate::index::{Index, terms};
use crate::text::{excerpt, fold, fold_name, local_name, local_part};

/// How many candidates an error lists.
const MAX_LISTED: usize = 10;
/// How many terms of one name a lookup goes through, and of how many it compares the spelling.
pub const MAX_NAMESAKES: usize = 200_000;
const MAX_COMPARED: usize = 2000;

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
    /// Whether statements use the term in this role.
    pub(super) fn serves_as(&self, id: Id, role: NameRole) -> Result<bool> {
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
    pub(super) fn in_role(&self, id: Id, role: NameRole) -> Result<Vec<Id>> {
        if self.serves_as(id, role)? {
            return Ok(vec![id]);
        }
        let may_claim = matches!(role, NameRole::Property | NameRole::ClassOrProperty);
        if may_claim { self.direct_claims(id, false) } else { Ok(Vec::new()) }
    }

    /// The terms in `role` that go by a folded name, in the order of the kinds of name.
    pub(super) fn namesakes(&self, folded: &str, role: NameRole) -> Result<Vec<(NameKind, Id)>> {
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
    pub(super) fn keyword_properties(&self, keyword: &str) -> Result<Vec<Property>> {
        let (mut terms, folded) = (terms::spelled(self.store(), &self.meta, keyword)?, fold(keyword));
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

impl Presenter<'_> {
    /// The one term that `name` stands for. A class or a property that is declared but never used is only an entity,
    /// so an entity will do, unless its types show that it is something else.
    pub(super) fn resolve(self, name: &str, role: NameRole) -> Result<Id> {
        let id = self.resolve_among(name, &[role, NameRole::Entity])?;
        if self.index.serves_as(id, role)? {
            return Ok(id);
        }
        let types = self.entity(id)?.types;
        let is_vocabulary = types.is_empty() || types.iter().any(|class| class.id.starts_with("http://www.w3.org/"));
        if is_vocabulary { Ok(id) } else { self.resolve_among(name, &[role]) }
    }

    /// Like [`Presenter::resolve`], trying the roles in turn. Errors speak of the first.
    pub(super) fn resolve_among(self, name: &str, roles: &[NameRole]) -> Result<Id> {
        let (index, role) = (self.index, roles[0]);
        let spelled = terms::spelled(index.store(), &index.meta, name)?;
        for by_spelling in [true, false] {
            for &tried in roles {
                let mut found = Vec::new();
                if by_spelling {
                    spelled.iter().try_for_each(|&id| index.in_role(id, tried).map(|ids| found.extend(ids)))?;
                } else {
                    found = self.best_namesakes(name, tried)?;
                }
                found.sort_unstable();
                found.dedup();
                match found[..] {
                    [] => {}
                    [only] => return Ok(only),
                    _ => {
                        let candidates = self.best_connected(found)?;
                        return Err(Error::AmbiguousName { role, name: excerpt(name, 200), candidates });
                    }
                }
            }
        }
        let near = index.near_matches(name, role, 5)?.into_iter().map(|id| self.entity(id)).collect::<Result<_>>()?;
        Err(Error::UnknownName { role, name: excerpt(name, 200), near })
    }

    pub(super) fn resolve_all(self, names: &[String], role: NameRole) -> Result<Vec<Id>> {
        let mut ids = names.iter().map(|name| self.resolve(name, role)).collect::<Result<Vec<_>>>()?;
        ids.sort_unstable();
        ids.dedup();
        Ok(ids)
    }

    /// The terms with the best kind of name. Of those, one that alone is spelled just so wins over the rest.
    fn best_namesakes(self, name: &str, role: NameRole) -> Result<Vec<Id>> {
        let mut namesakes = self.index.namesakes(&fold_name(name), role)?;
        if namesakes.is_empty() && name.contains('%') {
            namesakes = self.index.namesakes(&fold_name(&percent_decode_str(name).decode_utf8_lossy()), role)?;
        }
        let Some(&(kind, _)) = namesakes.first() else { return Ok(Vec::new()) };
        let best: Vec<Id> = namesakes.iter().filter(|(own, _)| *own == kind).map(|&(_, id)| id).collect();
        let mut verbatim = Vec::new();
        for &id in best.iter().filter(|_| (2..=MAX_COMPARED).contains(&best.len())) {
            verbatim
                .extend(names_of(&*self.index.describe(id)?, kind).iter().any(|own| own == name.trim()).then_some(id));
        }
        Ok(if verbatim.len() == 1 { verbatim } else { best })
    }

    fn best_connected(self, ids: Vec<Id>) -> Result<Vec<crate::Entity>> {
        let by_degree = ids.into_iter().map(|id| Ok((std::cmp::Reverse(self.index.profile(id)?.degree), id)));
        let mut by_degree = by_degree.collect::<Result<Vec<_>>>()?;
        by_degree.sort_unstable();
        by_degree.into_iter().take(MAX_LISTED).map(|(_, id)| self.entity(id)).collect()
    }
}
