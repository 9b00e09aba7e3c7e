//! How answers and errors show a term to people.

use std::fmt;

use serde::{Deserialize, Serialize};

use super::iri::{KEY_NAMESPACE, key_after};

/// An entity, class or property, with the name to show for it.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct Node {
    /// An IRI without brackets, or `_:name` for a blank node.
    pub id: String,
    /// Its label, or else its decoded local name.
    pub label: String,
    /// Its key, if it comes from a table.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub key: Option<String>,
}

/// A node with its stated types, which tell namesakes apart.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct Entity {
    /// An IRI without brackets, or `_:name` for a blank node.
    pub id: String,
    /// Its label, or else its decoded local name.
    pub label: String,
    /// Its key, if it comes from a table.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub key: Option<String>,
    /// Its stated types.
    pub types: Vec<Node>,
    /// The number of links at it, in both directions.
    pub degree: u64,
}

impl fmt::Display for Entity {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.label.replace(char::is_control, " "))?;
        if !self.types.is_empty() {
            let types: Vec<&str> = self.types.iter().take(3).map(|class| class.label.as_str()).collect();
            let more = if self.types.len() > types.len() { ", …" } else { "" };
            write!(f, " ({}{more})", types.join(", ").replace(char::is_control, " "))?;
        }
        // Only this kind of key names one entity for sure. The same key may be in several ID spaces, or after two bases.
        if let Some(key) = key_after(KEY_NAMESPACE, &self.id) {
            return if key == self.label { Ok(()) } else { write!(f, "  key {}", key.replace(char::is_control, " ")) };
        }
        if self.id.starts_with("_:") { write!(f, "  {}", self.id) } else { write!(f, "  <{}>", self.id) }
    }
}
