//! The triple terms of RDF 1.2, which are values. Each is stored as a text of a reserved datatype.
//!
//! The text is the term as N-Triples spells it, with one space between its parts. A blank node in it is spelled by its
//! fingerprint, since it has no id yet when the text is made. The dictionary leads from there to the label that the
//! same node has outside of triple terms.

use std::fmt::Write;

use super::terms::{self, Fingerprint, TermId};
use super::texts::Form;
use crate::base::error::Result;
use crate::store::pages::Cursor;
use crate::store::{Family, Store};

pub const DATATYPE: &str = "urn:rhodb:triple-term";

/// The form of this store's triple terms, if it has ever had one.
pub fn form(store: &Store) -> Result<Option<Form>> {
    Ok(terms::find(store, DATATYPE)?.map(Form::Typed))
}

pub fn push_blank(term: &mut String, fingerprint: Fingerprint) {
    term.push_str("_:f");
    fingerprint.to_bytes().iter().for_each(|byte| _ = write!(term, "{byte:02x}"));
}

/// The blank nodes of a triple term, as they are spelled in it and as their fingerprints.
fn blanks(term: &str) -> impl Iterator<Item = (&str, Fingerprint)> {
    // No IRI has a space or a quote in it, and only closing brackets can follow a literal.
    term.split(' ').take_while(|part| !part.starts_with('"')).filter_map(|part| {
        let bits = u128::from_str_radix(part.strip_prefix("_:f")?, 16).ok()? << 32;
        Some((part, Fingerprint::from_halves([(bits >> 64) as u64, bits as u64])))
    })
}

/// Finds the blank nodes of triple terms in the dictionary.
pub struct Blanks<'a>(Cursor<'a, TermId>);

impl<'a> Blanks<'a> {
    pub fn new(store: &'a Store) -> Result<Self> {
        Cursor::new(store, Family::TermIds).map(Self)
    }

    /// The entries of the dictionary that a triple term relies on.
    pub fn entries(&mut self, term: &str) -> Result<Vec<TermId>> {
        let mut entries = Vec::new();
        for (_, fingerprint) in blanks(term) {
            entries.extend(terms::find_fingerprint(&mut self.0, fingerprint)?.map(|id| TermId::new(fingerprint, id)));
        }
        Ok(entries)
    }

    /// A triple term with the labels that its blank nodes have in an export.
    pub fn labelled(&mut self, term: &str) -> Result<String> {
        let mut labelled = term.to_owned();
        for (spelling, fingerprint) in blanks(term) {
            if let Some(id) = terms::find_fingerprint(&mut self.0, fingerprint)? {
                labelled = labelled.replacen(&format!(" {spelling} "), &format!(" _:{} ", terms::blank_label(id)), 1);
            }
        }
        Ok(labelled)
    }
}
