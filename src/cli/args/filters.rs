//! The flags that narrow which links and inner entities an answer may use.

use clap::Args;
use clap::builder::{PossibleValuesParser, TypedValueParser};

use super::values::named;
use crate::{Query, Shape};

pub fn shapes() -> impl TypedValueParser<Value = Shape> {
    PossibleValuesParser::new(["forward", "backward", "join", "zigzag"]).try_map(|name| named::<Shape>(&name))
}

#[derive(Args)]
pub struct Filters {
    /// Do not pass through this entity
    #[arg(long, value_name = "ENTITY")]
    avoid: Vec<String>,
    /// Use only these properties and those below them
    #[arg(long, value_name = "PROPERTY", alias = "only-properties")]
    only_property: Vec<String>,
    /// Do not use this property or those below it
    #[arg(long, value_name = "PROPERTY", alias = "exclude-properties")]
    exclude_property: Vec<String>,
    /// Pass only through entities of these classes
    #[arg(long, value_name = "CLASS", alias = "only-classes")]
    only_class: Vec<String>,
    /// Do not pass through entities of this class
    #[arg(long, value_name = "CLASS", alias = "exclude-classes")]
    exclude_class: Vec<String>,
    /// Do not pass through entities with more links than this
    #[arg(long, value_name = "N")]
    max_degree: Option<u64>,
    /// Use only the properties of these schemas, each a namespace IRI or a prefix
    #[arg(long, value_name = "NAMESPACE")]
    scope: Vec<String>,
}

impl Filters {
    pub fn apply(self, query: &mut Query) {
        (query.avoid, query.max_degree, query.scope) = (self.avoid, self.max_degree, self.scope);
        (query.only_properties, query.exclude_properties) = (self.only_property, self.exclude_property);
        (query.only_classes, query.exclude_classes) = (self.only_class, self.exclude_class);
    }
}
