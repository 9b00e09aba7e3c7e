//! The occurrences that come with the statements of a block.

use std::ops::Range;

use crate::base::time::Time;
use crate::base::value::ValueRef;

pub struct ParsedOccurrence {
    /// The position of its statement in the block.
    pub statement: u32,
    /// Its line or row in the file, from 1, or 0 if that is not known.
    pub row: u64,
    pub time: Time,
    values: Range<u32>,
}

enum Held {
    Number(f64),
    Text(Range<u32>),
}

/// They are all from one file, and in the order of their statements.
#[derive(Default)]
pub struct ParsedOccurrences {
    /// The number of the document. Two tables may have one name.
    pub document: u64,
    /// The file, with its sheet or member. With an empty list, it only takes its place in the order of the files.
    pub file: String,
    pub list: Vec<ParsedOccurrence>,
    /// The distinct names of their values.
    pub names: Vec<String>,
    /// Each with the position of its name.
    values: Vec<(u32, Held)>,
    texts: String,
}

impl ParsedOccurrences {
    /// The names of the values must differ from each other.
    #[inline]
    pub fn push(&mut self, statement: u32, row: u64, time: Time, values: &[(&str, ValueRef<'_>)]) {
        let (first, mut name_at) = (self.values.len() as u32, 0);
        for &(name, value) in values {
            // Names mostly come in the order in which they first came, so the search starts after the last one.
            let mut positions = (name_at..self.names.len()).chain(0..name_at);
            name_at = positions.find(|&at| self.names[at] == name).unwrap_or_else(|| {
                self.names.push(name.to_owned());
                self.names.len() - 1
            });
            let held = match value {
                ValueRef::Number(number) => Held::Number(number),
                ValueRef::Text(text) => {
                    self.texts.push_str(text);
                    Held::Text((self.texts.len() - text.len()) as u32..self.texts.len() as u32)
                }
            };
            self.values.push((name_at as u32, held));
            name_at += 1;
        }
        self.list.push(ParsedOccurrence { statement, row, time, values: first..self.values.len() as u32 });
    }

    /// The values of one occurrence, each with the position of its name in [`ParsedOccurrences::names`].
    #[inline]
    pub fn values(&self, of: &ParsedOccurrence) -> impl Iterator<Item = (usize, ValueRef<'_>)> {
        self.values[of.values.start as usize..of.values.end as usize].iter().map(|(name, held)| {
            let value = match held {
                Held::Number(number) => ValueRef::Number(*number),
                Held::Text(text) => ValueRef::Text(&self.texts[text.start as usize..text.end as usize]),
            };
            (*name as usize, value)
        })
    }

    /// Follows the statements, when those that are not `kept` leave the block.
    pub fn keep(&mut self, kept: &[bool]) {
        let (mut passed, mut dropped) = (0, 0);
        self.list.retain_mut(|occurrence| {
            let at = occurrence.statement as usize;
            dropped += kept[passed..at].iter().filter(|&&kept| !kept).count() as u32;
            passed = at;
            occurrence.statement -= dropped;
            kept[at]
        });
    }

    /// Roughly the memory that their values take.
    pub fn bytes(&self) -> usize {
        size_of_val(self.values.as_slice()) + self.texts.len()
    }
}
