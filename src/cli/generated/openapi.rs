//! The OpenAPI description: the routes of `routes.json`, with the schemas that the query and the answers derive.

use schemars::generate::SchemaSettings;
use schemars::transform::RecursiveTransform;
use serde_json::{Value, json};

use crate::query::fields::{FIELDS, Field, Kind, plain};
use crate::{Answer, Details, Entity, Stats};

fn property(field: &Field) -> Value {
    let mut schema = field.schema.clone();
    if field.kind == Kind::Texts && field.choices.is_empty() {
        schema = json!({"$ref": "#/components/schemas/Names", "description": field.help});
    }
    let mut usage = json!(field.usage);
    usage.as_object_mut().unwrap().retain(|key, value| {
        ["operations", "rankings", "defaults"].contains(&key.as_str())
            && ![json!([]), json!({}), Value::Null].contains(value)
    });
    schema["x-usage"] = usage;
    schema
}

/// Makes one object of the variants of an enum that are told apart by their `kind`.
fn flatten_variants(schema: &mut Value) {
    let variants = schema.as_object_mut().unwrap().remove("oneOf").unwrap();
    let mut kinds = Vec::new();
    for variant in variants.as_array().unwrap() {
        kinds.push(variant["properties"]["kind"]["const"].clone());
        variant["properties"]
            .as_object()
            .unwrap()
            .iter()
            .for_each(|(name, own)| schema["properties"][name] = own.clone());
    }
    let required = schema["required"].as_array().into_iter().flatten().cloned().chain([json!("kind")]).collect();
    (schema["type"], schema["required"]) = (json!("object"), required);
    schema["properties"]["kind"] = json!({"type": "string", "enum": kinds});
}

pub fn description() -> String {
    let settings =
        SchemaSettings::draft2020_12().with(|settings| settings.definitions_path = "/components/schemas".into());
    let mut generator = settings.for_serialize().with_transform(RecursiveTransform(plain)).into_generator();
    generator.subschema_for::<(Answer, Details, Entity, Stats)>();

    let mut description: Value = serde_json::from_str(include_str!("routes.json")).unwrap();
    let schemas = &mut description["components"]["schemas"];
    schemas.as_object_mut().unwrap().extend(generator.take_definitions(true));
    // Clients are generated from these names and forms, so they are kept where a derive would give others.
    schemas["Counts"] = schemas["Stats"]["properties"]["hubs"].clone();
    schemas["Counts"].as_object_mut().unwrap().remove("description");
    for list in ["top_sources", "top_properties", "top_classes", "hubs"] {
        let list = &mut schemas["Stats"]["properties"][list];
        *list = json!({"$ref": "#/components/schemas/Counts", "description": list["description"]});
    }
    flatten_variants(&mut schemas["Hint"]);
    flatten_variants(&mut schemas["Reason"]);
    let properties: Value = FIELDS.iter().map(|field| (&field.name, property(field))).collect();
    schemas["Query"] =
        json!({"type": "object", "required": ["op"], "additionalProperties": false, "properties": properties});
    format!("{description:#}\n")
}
