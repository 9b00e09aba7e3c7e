//! The evidence for a link: when it held, with which values, and where that was read.

use std::collections::BTreeMap;
use std::fmt;

use serde::Serialize;

/// What an occurrence says under one name.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(untagged)]
#[non_exhaustive]
pub enum Value {
    /// A number, which is finite.
    Number(f64),
    /// A text.
    Text(String),
}

/// No number in an answer is NaN.
impl Eq for Value {}

impl Value {
    /// The number, if it is one.
    pub fn as_number(&self) -> Option<f64> {
        if let Self::Number(number) = self { Some(*number) } else { None }
    }
}

impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Number(number) if *number != 0.0 && !(1e-7..1e21).contains(&number.abs()) => write!(f, "{number:e}"),
            Self::Number(number) => number.fmt(f),
            Self::Text(text) => text.fmt(f),
        }
    }
}

/// One time that a link held, such as one payment or one term on a board. It is one row of an edge table.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct Occurrence {
    /// When it began, in ISO 8601 and UTC, as precisely as that was given. Without it, that side is open.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub start: Option<String>,
    /// When it ended, likewise.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub end: Option<String>,
    /// Its values, by name.
    pub values: BTreeMap<String, Value>,
    /// The IRI of its source, or `default`.
    pub source: String,
    /// The file that first brought it, with its sheet or member.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub file: Option<String>,
    /// Its line or row there, counted from 1.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub row: Option<u64>,
}

/// An occurrence with its link. A link that has none is listed once, with no time, values or file.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct LinkOccurrence {
    /// The id of the link's subject.
    pub subject: String,
    /// The subject's label.
    pub subject_label: String,
    /// The IRI of its property.
    pub property: String,
    /// The property's label.
    pub label: String,
    /// The id of its object.
    pub object: String,
    /// The object's label.
    pub object_label: String,
    /// The time, the values and the origin.
    #[serde(flatten)]
    pub occurrence: Occurrence,
}
