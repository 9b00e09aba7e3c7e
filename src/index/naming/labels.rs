//! What a term is called.

use std::borrow::Cow;
use std::sync::Arc;

use crate::base::error::Result;
use crate::base::ids::{Id, Step};
use crate::base::text::{clip, local_name};
use crate::index::Index;
use crate::index::cache::Weigh;
use crate::index::triples::vocabulary::{DIRECT_CLAIM, Naming};
use crate::index::triples::{terms, texts};
use crate::store::Family;
use crate::store::pages::Cursor;

/// Anything longer is a text, and no use as a name.
const MAX_LABEL_BYTES: usize = 4096;

#[derive(Clone)]
pub struct Label {
    pub naming: Naming,
    /// Empty if the literal has no language.
    pub language: String,
    pub text: String,
}

pub struct Description {
    /// The IRI, or `_:name`.
    pub id: String,
    /// Its key, if it comes from a table.
    pub key: Option<String>,
    pub labels: Vec<Label>,
}

impl Description {
    pub fn is_blank(&self) -> bool {
        self.id.starts_with("_:")
    }

    /// The name to show: a label in `language`, else in none, else in `mul`, which stands for all languages, else in
    /// English, else in any; else the key or the local name.
    pub fn display(&self, language: &str) -> Cow<'_, str> {
        fn primary(tag: &str) -> &str {
            tag.split('-').next().unwrap_or(tag)
        }
        let distance = |tag: &str| {
            let fits = [
                tag.eq_ignore_ascii_case(language),
                primary(tag).eq_ignore_ascii_case(primary(language)),
                tag.is_empty(),
                primary(tag) == "mul",
                primary(tag) == "en",
            ];
            fits.iter().position(|&fits| fits).unwrap_or(fits.len())
        };
        let best = self.labels.iter().min_by_key(|label| {
            (label.naming == Naming::Improvised, distance(&label.language), label.naming, &label.language, &label.text)
        });
        match best {
            Some(label) => Cow::Borrowed(&label.text),
            None if self.is_blank() => Cow::Borrowed(&self.id),
            None => self.key.as_deref().map_or_else(|| local_name(&self.id), Cow::Borrowed),
        }
    }
}

impl Weigh for Description {
    fn bytes(&self) -> usize {
        2 * self.id.len() + self.labels.iter().map(|label| label.text.len() + 96).sum::<usize>() + 64
    }
}

impl Index {
    pub fn describe(&self, id: Id) -> Result<Arc<Description>> {
        self.descriptions.get_or_read(id, || {
            if id == Id::UNTYPED {
                return Ok(Description { id: "(untyped)".into(), key: None, labels: Vec::new() });
            }
            let iri = terms::iri(self.store(), id)?;
            let mut labels = self.own_labels(id)?;
            if labels.is_empty() && self.frequencies.property(id).is_some() {
                for claimant in self.direct_claims(id, true)? {
                    labels.extend(self.own_labels(claimant)?);
                }
            }
            let key = self.meta.key_of(&iri);
            let id = if iri.is_empty() { format!("_:{}", terms::blank_label(id)) } else { iri };
            Ok(Description { id, key, labels })
        })
    }

    fn own_labels(&self, id: Id) -> Result<Vec<Label>> {
        let (mut labels, mut cursor) = (Vec::new(), Cursor::new(self.store(), Family::Texts)?);
        texts::seek_subject(&mut cursor, id)?;
        while let Some(text) = cursor.next_if(|text| text.subject == id)? {
            if let Some(naming) = self.meanings.of(self.store(), text.predicate)?.naming
                && !text.value().trim().is_empty()
            {
                let language = text.language().unwrap_or_default().to_owned();
                labels.push(Label { naming, language, text: clip(text.value(), MAX_LABEL_BYTES).to_owned() });
            }
        }
        Ok(labels)
    }

    /// Wikidata labels a property's own entity, and links that to the predicate. This follows such links from the
    /// entity to the predicate, or with `inverse` the other way.
    pub fn direct_claims(&self, id: Id, inverse: bool) -> Result<Vec<Id>> {
        let claim = terms::find(self.store(), DIRECT_CLAIM)?.and_then(|term| self.frequencies.property(term));
        claim.map_or(Ok(Vec::new()), |claim| self.neighbours_by(id, Step::new(claim, inverse)))
    }
}
