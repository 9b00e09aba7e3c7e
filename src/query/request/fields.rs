//! The table of a query's fields, gathered from the JSON Schema that [`Query`] derives.
//!
//! A schema has a place for a field's type, help and range. The rest is its [`Usage`], under the key `x-usage`.

use std::collections::BTreeMap;
use std::sync::LazyLock;

use schemars::Schema;
use schemars::generate::SchemaSettings;
use schemars::transform::{RecursiveTransform, Transform};
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use super::Query;
use super::operation::{Op, Ranking};
use crate::base::text::name_of;

/// The bound of a number that has no natural one.
pub const MOST: f64 = 1e9;

// The headings of the help.
pub const OPTIONS: &str = "Options";
pub const FILTERS: &str = "Filters";
pub const RANKING: &str = "Ranking";
pub const IMPORTANCE: &str = "Importance";
pub const OUTPUT: &str = "Output";
pub const LIMITS: &str = "Limits";

/// Where a field applies, and how the surfaces offer it.
#[derive(Clone, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Usage {
    pub operations: Vec<Op>,
    /// If there are any, an operation that takes a ranking reads the field only under these.
    pub rankings: Vec<Ranking>,
    /// By the name of the operation.
    pub defaults: BTreeMap<String, Value>,
    /// By the name of the operation, where the field means something special to it.
    pub helps: BTreeMap<String, String>,
    /// Of the number, or of each number in a map.
    pub range: Option<(f64, f64)>,
    /// Whether the command line and Python take it as an argument without a name.
    pub is_positional: bool,
    pub flag: Option<Flag>,
    /// Its label on the page, which makes a control for each field that has one.
    pub control: Option<String>,
}

#[derive(Clone, Serialize, Deserialize)]
pub struct Flag {
    pub name: String,
    pub value_name: String,
    pub heading: String,
}

pub fn read_by(operations: &[Op]) -> Usage {
    Usage { operations: operations.to_vec(), ..Usage::default() }
}

impl Usage {
    pub fn under(self, rankings: &[Ranking]) -> Self {
        Self { rankings: rankings.to_vec(), ..self }
    }

    /// `value` is the method through which the engine reads the field, so the default that is shown is the one in use.
    pub fn by_default<T: Serialize>(self, value: fn(&Query) -> T) -> Self {
        let defaults = self.operations.iter().map(|&op| (name_of(&op), json!(value(&Query::new(op))))).collect();
        Self { defaults, ..self }
    }

    pub fn help_for(mut self, operations: &[Op], help: &str) -> Self {
        self.helps.extend(operations.iter().map(|op| (name_of(op), help.to_owned())));
        self
    }

    pub fn within(self, least: f64, most: f64) -> Self {
        Self { range: Some((least, most)), ..self }
    }

    pub fn by_position(self) -> Self {
        Self { is_positional: true, ..self }
    }

    pub fn flag(self, name: &str, value_name: &str, heading: &str) -> Self {
        Self { flag: Some(Flag { name: name.into(), value_name: value_name.into(), heading: heading.into() }), ..self }
    }

    /// A flag without a value.
    pub fn switch(self, name: &str, heading: &str) -> Self {
        self.flag(name, "", heading)
    }

    pub fn control(self, label: &str) -> Self {
        Self { control: Some(label.into()), ..self }
    }
}

impl Transform for Usage {
    fn transform(&mut self, schema: &mut Schema) {
        schema.insert("x-usage".into(), json!(self));
    }
}

/// What a field holds, as far as a surface has to know.
#[derive(Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Kind {
    Switch,
    Whole,
    Number,
    Text,
    /// A list of texts.
    Texts,
    /// A number for each of some names.
    Weights,
    /// A list of objects.
    Objects,
}

#[cfg_attr(not(feature = "cli"), allow(dead_code, reason = "the flags and the schemas read the rest"))]
pub struct Field {
    pub name: String,
    pub help: String,
    pub kind: Kind,
    /// The texts that it takes as its value, as items or as keys. It takes any if there are none.
    pub choices: Vec<String>,
    pub usage: Usage,
    /// Its JSON Schema, without the usage.
    pub schema: Value,
}

/// In the order of their names.
pub static FIELDS: LazyLock<Vec<Field>> = LazyLock::new(|| {
    let settings = SchemaSettings::draft2020_12().with(|settings| settings.inline_subschemas = true);
    let mut schema =
        settings.with_transform(RecursiveTransform(plain)).into_generator().into_root_schema_for::<Query>();
    let Some(Value::Object(properties)) = schema.remove("properties") else { return Vec::new() };
    properties.into_iter().map(|(name, schema)| Field::new(name, schema)).collect()
});

/// Puts a schema in the plainest form, which every client understands: without `null`, which is the same as leaving a
/// field out, and with the choices in one list.
pub fn plain(schema: &mut Schema) {
    schema.remove("format");
    if let Some(Value::Array(types)) = schema.get("type") {
        schema.insert("type".into(), types[0].clone());
    }
    if let Some([some, none]) = schema.get("anyOf").and_then(Value::as_array).map(Vec::as_slice)
        && none["type"] == "null"
    {
        let some = some.as_object().cloned().unwrap_or_default();
        schema.remove("anyOf");
        some.into_iter().for_each(|(key, value)| _ = schema.ensure_object().entry(key).or_insert(value));
    }
    if let Some(Value::Array(variants)) = schema.get("oneOf")
        && let Some(choices) = variants.iter().map(|variant| variant.get("const").cloned()).collect::<Option<Vec<_>>>()
    {
        schema.remove("oneOf");
        schema.ensure_object().extend([("type".into(), json!("string")), ("enum".into(), json!(choices))]);
    }
    if let Some(Value::String(description)) = schema.get_mut("description") {
        *description = description.split("\n\n").next().unwrap_or_default().replace('\n', " ");
        // A link of rustdoc keeps only its text.
        while let Some((before, rest)) = description.split_once('[')
            && let Some((text, after)) = rest.split_once(']')
        {
            let after = after.strip_prefix('(').and_then(|link| link.split_once(')')).map_or(after, |(_, after)| after);
            *description = [before, text, after].concat();
        }
    }
}

#[cfg_attr(not(feature = "cli"), allow(dead_code, reason = "the flags and the schemas read the rest"))]
impl Field {
    fn new(name: String, mut schema: Value) -> Self {
        let usage = schema.as_object_mut().and_then(|schema| schema.remove("x-usage"));
        let usage = usage.and_then(|usage| Usage::deserialize(usage).ok());
        debug_assert!(usage.is_some(), "the field {name} says which operations read it");
        let usage = usage.unwrap_or_default();
        let kind = match schema["type"].as_str() {
            Some("boolean") => Kind::Switch,
            Some("integer") => Kind::Whole,
            Some("number") => Kind::Number,
            Some("array") if schema["items"]["type"] == "string" => Kind::Texts,
            Some("array") => Kind::Objects,
            Some("object") => Kind::Weights,
            _ => Kind::Text,
        };
        let listed = [&schema, &schema["items"], &schema["propertyNames"]].map(|part| part["enum"].as_array());
        let choices = listed.into_iter().flatten().flatten().filter_map(Value::as_str).map(str::to_owned).collect();
        if let (Some((least, most)), Kind::Whole | Kind::Number) = (usage.range, kind) {
            (schema["minimum"], schema["maximum"]) = (json!(least as i64), json!(most as i64));
        }
        Self { name, help: schema["description"].as_str().unwrap_or_default().to_owned(), kind, choices, usage, schema }
    }

    pub fn help_for(&self, op: Op) -> &str {
        self.usage.helps.get(&name_of(&op)).unwrap_or(&self.help)
    }

    /// The fields that an operation takes.
    pub fn of(op: Op) -> impl Iterator<Item = &'static Self> {
        FIELDS.iter().filter(move |field| field.usage.operations.contains(&op))
    }

    /// Whether it narrows which associations count, other than by their greatest length.
    pub fn is_filter(&self) -> bool {
        self.name != "max_length" && self.usage.flag.as_ref().is_some_and(|flag| flag.heading == FILTERS)
    }
}

impl Query {
    /// The fields that are set, with their values. A number that JSON cannot hold is `null`.
    pub(crate) fn given_fields(&self) -> impl Iterator<Item = (&'static Field, Value)> + use<> {
        let mut values = json!(self);
        FIELDS.iter().filter_map(move |field| Some((field, values.get_mut(&field.name)?.take())))
    }
}
