//! Finds what a name in a query stands for.

use percent_encoding::percent_decode_str;

use super::Presenter;
use crate::base::budget::{Budget, cutoff};
use crate::base::error::{Error, NameRole, Result};
use crate::base::ids::Id;
use crate::base::text::{excerpt, fold_name};
use crate::index::naming::lookup::names_of;

/// How many candidates an error lists.
const MAX_LISTED: usize = 10;
/// Of how many namesakes a lookup compares the spelling.
const MAX_COMPARED: usize = 2000;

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
        let spelled = index.spelled(name)?;
        for by_spelling in [true, false] {
            for &tried in roles {
                let mut found = Vec::new();
                if by_spelling {
                    spelled.iter().try_for_each(|&id| index.in_role(id, tried).map(|ids| found.extend(ids)))?;
                } else {
                    // A key that is spelled exactly wins over a label.
                    index
                        .keyed(name)?
                        .into_iter()
                        .try_for_each(|id| index.in_role(id, tried).map(|ids| found.extend(ids)))?;
                    if found.is_empty() {
                        found = index.pass_over_stubs(self.best_namesakes(name, tried)?)?;
                    }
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
        let mut near = Vec::new();
        cutoff(index.near_matches(name, role, 5, &Budget::unlimited()).map(|found| near = found))?;
        let near = near.into_iter().map(|id| self.entity(id)).collect::<Result<_>>()?;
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
        if !(2..=MAX_COMPARED).contains(&best.len()) {
            return Ok(best);
        }
        let mut verbatim = Vec::new();
        for &id in &best {
            if names_of(&*self.index.describe(id)?, kind).iter().any(|own| own == name.trim()) {
                verbatim.push(id);
            }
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
