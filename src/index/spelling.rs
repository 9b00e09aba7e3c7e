//! Finds terms by how they are written in RDF, as opposed to what they are called.

use super::aliases::find;
use super::meta::Meta;
use super::terms::Term;
use crate::base::error::Result;
use crate::base::ids::Id;
use crate::base::iri;
use crate::store::pages::Cursor;
use crate::store::{Family, Store};

/// The terms that `name` spells out, as an IRI with or without brackets, a prefixed name or a blank node's name.
/// An IRI that was repaired on loading is found by either spelling.
pub fn spelled(store: &Store, meta: &Meta, name: &str) -> Result<Vec<Id>> {
    let name = iri::unbracket(name);
    if let Some(id) = name.strip_prefix("_:b").and_then(|number| number.parse().ok()).map(Id) {
        let blank = Term { id, iri: String::new() };
        let found = Cursor::new(store, Family::Terms)?.range(&blank, |term| *term == blank)?;
        return Ok(found.iter().map(|term| term.id).collect());
    }
    let Some((prefix, local)) = name.split_once(':') else { return Ok(Vec::new()) };
    let find_repaired = |iri: &str| iri::repair(iri).map_or(Ok(Vec::new()), |iri| find(store, &iri));
    let mut found = find_repaired(name)?;
    if !found.is_empty() {
        return Ok(found);
    }
    for namespace in meta.namespaces(prefix) {
        found.extend(find_repaired(&format!("{namespace}{}", local.replace('\\', "")))?);
    }
    found.sort_unstable();
    found.dedup();
    Ok(found)
}
