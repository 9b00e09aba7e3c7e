//! The statements whose object is a literal, in order of subject.
//!
//! Literals are stored in place. They are seldom shared and never walked, so a dictionary would only slow loading.

use xxhash_rust::xxh3::xxh3_64_with_seed;

use crate::base::error::Result;
use crate::base::ids::Id;
use crate::index::Index;
use crate::store::Family;
use crate::store::codec::{put_bytes, put_columns, put_key, put_varint, take_bytes, take_columns, take_u32};
use crate::store::pages::{Cursor, Record};

/// What kind of literal a text is.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Form {
    #[default]
    Simple,
    /// The content is the language tag with its direction if any, a space, and the value.
    Tagged,
    Typed(Id),
}

impl Form {
    fn number(self) -> u32 {
        match self {
            Self::Simple => 0,
            Self::Tagged => 1,
            Self::Typed(datatype) => datatype.0 + 1,
        }
    }
}

#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Text {
    pub subject: Id,
    pub predicate: Id,
    /// Orders literals by something that is short enough for a key.
    hash: u64,
    pub form: Form,
    content: Box<str>,
    pub source: Id,
}

impl Text {
    pub fn new(subject: Id, predicate: Id, form: Form, content: &str, source: Id) -> Self {
        Self::owning(subject, predicate, form, content.into(), source)
    }

    fn owning(subject: Id, predicate: Id, form: Form, content: Box<str>, source: Id) -> Self {
        let hash = xxh3_64_with_seed(content.as_bytes(), form.number().into());
        Self { subject, predicate, hash, form, content, source }
    }

    /// The same text with other numbers for its terms, if all have one.
    pub fn renumbered(self, new: impl Fn(Id) -> Option<Id>) -> Option<Self> {
        let form = if let Form::Typed(datatype) = self.form { Form::Typed(new(datatype)?) } else { self.form };
        Some(Self::owning(new(self.subject)?, new(self.predicate)?, form, self.content, new(self.source)?))
    }

    pub fn content(&self) -> &str {
        &self.content
    }

    fn parts(&self) -> (Option<&str>, &str) {
        if self.form == Form::Tagged
            && let Some((language, value)) = self.content.split_once(' ')
        {
            return (Some(language), value);
        }
        (None, &self.content)
    }

    /// The language and the direction, as in `he--rtl`.
    pub fn tag(&self) -> Option<&str> {
        self.parts().0
    }

    pub fn language(&self) -> Option<&str> {
        self.tag().map(|tag| tag.split_once("--").map_or(tag, |(language, _)| language))
    }

    pub fn value(&self) -> &str {
        self.parts().1
    }
}

impl Record for Text {
    fn key(&self, out: &mut Vec<u8>) {
        put_key(out, &[self.subject.0, self.predicate.0]);
        out.extend_from_slice(&self.hash.to_be_bytes());
    }

    fn same_key(&self, other: &Self) -> bool {
        (self.subject, self.predicate, self.hash) == (other.subject, other.predicate, other.hash)
    }

    fn encode(&self, previous: &Self, out: &mut Vec<u8>) {
        put_columns(out, [previous.subject.0, previous.predicate.0], [self.subject.0, self.predicate.0]);
        put_varint(out, self.source.0.into());
        put_varint(out, self.form.number().into());
        put_bytes(out, self.content.as_bytes());
    }

    fn decode(previous: &Self, input: &mut &[u8]) -> Option<Self> {
        let [subject, predicate] = take_columns(input, [previous.subject.0, previous.predicate.0])?.map(Id);
        let source = Id(take_u32(input)?);
        let form = match take_u32(input)? {
            0 => Form::Simple,
            1 => Form::Tagged,
            number => Form::Typed(Id(number - 1)),
        };
        Some(Self::new(subject, predicate, form, str::from_utf8(take_bytes(input)?).ok()?, source))
    }

    fn heap_bytes(&self) -> usize {
        self.content.len().next_multiple_of(16)
    }
}

pub fn seek_subject(cursor: &mut Cursor<'_, Text>, subject: Id) -> Result<()> {
    cursor.seek(&Text { subject, ..Text::default() })
}

pub fn about(cursor: &mut Cursor<'_, Text>, subject: Id) -> Result<Vec<Text>> {
    cursor.range(&Text { subject, ..Text::default() }, |text| text.subject == subject)
}

/// Reads the texts of entities for a query, fastest in order of id.
pub struct TextReader<'a>(Cursor<'a, Text>);

impl TextReader<'_> {
    pub fn for_each_about(&mut self, subject: Id, mut visit: impl FnMut(&Text) -> Result<()>) -> Result<()> {
        seek_subject(&mut self.0, subject)?;
        while let Some(text) = self.0.next_if(|text| text.subject == subject)? {
            visit(text)?;
        }
        Ok(())
    }
}

impl Index {
    pub fn texts(&self) -> Result<TextReader<'_>> {
        Cursor::new(self.store(), Family::Texts).map(TextReader)
    }
}
