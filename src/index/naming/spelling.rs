//! Finds terms by how they are written in RDF, as opposed to what they are called.

use super::aliases::{self, Aliases};
use super::names::MAX_NAMESAKES;
use super::names::{self, NameKind};
use crate::base::error::Result;
use crate::base::ids::Id;
use crate::base::iri;
use crate::base::text::{fold_name, local_name};
use crate::index::frequency::Mention;
use crate::index::meta::Meta;
use crate::index::triples::terms::{self, Term};
use crate::store::pages::Cursor;
use crate::store::{Family, Store};

/// The terms that `name` spells out, as an IRI with or without brackets, a prefixed name or a blank node's name.
/// An IRI that was repaired on loading is found by either spelling, and so is one that is percent-encoded.
pub fn spelled(store: &Store, meta: &Meta, name: &str) -> Result<Vec<Id>> {
    let name = iri::unbracket(name);
    if let Some(id) = name.strip_prefix("_:b").and_then(|number| number.parse().ok()).map(Id) {
        let blank = Term { id, iri: String::new() };
        let found = Cursor::new(store, Family::Terms)?.range(&blank, |term| *term == blank)?;
        return Ok(found.iter().map(|term| term.id).collect());
    }
    let Some((prefix, local)) = name.split_once(':') else { return Ok(Vec::new()) };
    let find_repaired = |iri: &str| iri::repair(iri).map_or(Ok(Vec::new()), |iri| aliases::find(store, &iri));
    let mut found = find_repaired(name)?;
    if !found.is_empty() {
        return Ok(found);
    }
    let expand = |namespace| format!("{namespace}{}", local.replace('\\', ""));
    let expanded: Vec<String> = meta.namespaces(prefix).map(expand).collect();
    for iri in &expanded {
        found.extend(find_repaired(iri)?);
    }
    if found.is_empty() {
        for iri in expanded.iter().map(String::as_str).chain([name]) {
            found.extend(encoded_otherwise(store, iri)?);
        }
    }
    found.sort_unstable();
    found.dedup();
    Ok(found)
}

/// The IRIs that a browser shows as it shows this one. Publishers differ in what they percent-encode, so the spellings
/// cannot be listed. But they all have the same decoded local name, and that is indexed.
fn encoded_otherwise(store: &Store, iri: &str) -> Result<Vec<Id>> {
    let (folded, shown) = (fold_name(&local_name(iri)), iri::as_shown(iri));
    let (mut found, mut scanned, mut cursor) = (Vec::new(), 0, Cursor::new(store, Family::Terms)?);
    let aliases = Aliases::of(store)?;
    if !folded.is_empty() {
        names::starting_with(store, &folded, |name| {
            let is_namesake = name.is_for(&folded);
            if is_namesake && name.kind == NameKind::Local {
                let others = aliases.as_ref().map_or(Ok(Vec::new()), |aliases| aliases.of_entity(name.id))?;
                let mut iris = others.iter().map(String::as_str).chain([terms::read(&mut cursor, name.id)?]);
                found.extend(iris.any(|iri| iri::as_shown(iri) == shown).then_some(name.id));
            }
            scanned += 1;
            Ok(is_namesake && scanned < MAX_NAMESAKES)
        })?;
    }
    Ok(found)
}

/// The source with this IRI, prefixed name or blank node name, if it has statements. `default` always exists.
pub fn source(store: &Store, meta: &Meta, name: &str) -> Result<Option<Id>> {
    if name == "default" {
        return Ok(Some(Id::DEFAULT_SOURCE));
    }
    for id in spelled(store, meta, name)? {
        if Mention::Source.count(store, id)? > 0 {
            return Ok(Some(id));
        }
    }
    Ok(None)
}
