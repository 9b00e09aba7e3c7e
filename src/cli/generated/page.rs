//! The fields for which the page makes a control.

use serde_json::{Value, json};

use crate::query::fields::{FIELDS, Field};

/// What the page has to know of the fields about occurrences. `needs` is what the data must have for one to be offered.
fn about_occurrences(name: &str) -> Value {
    match name {
        "during" => json!({"needs": "times", "order": 1, "example": "2012 or 2010..2015-06"}),
        "time_order" => json!({"needs": "times", "order": 2}),
        "max_gap" => json!({"needs": "times", "order": 3, "example": "12h or 30d"}),
        "where" => json!({"needs": "values", "order": 4}),
        // In an address, `by` already chooses between `connect` and `relate`.
        "by" => json!({"needs": "numbers", "label": "By", "parameter": "value"}),
        "scale" => json!({"needs": "numbers", "label": "Certain at", "example": "1"}),
        _ => json!({}),
    }
}

fn described(field: &Field) -> Option<String> {
    let Field { name, help, kind, choices, usage, .. } = field;
    let mut field = json!({
        "name": name, "parameter": name, "label": usage.control, "help": help, "kind": kind, "choices": choices,
        "operations": usage.operations, "rankings": usage.rankings,
    });
    field.as_object_mut()?.append(about_occurrences(name).as_object_mut()?);
    field["label"].is_string().then(|| format!("  {field},\n"))
}

pub fn fields() -> String {
    let fields: String = FIELDS.iter().filter_map(described).collect();
    format!(
        "// Generated from the fields of a query by `src/cli/generated`; do not edit.\n\n\
         /** @type {{Field[]}} */\nexport const FIELDS = [\n{fields}];\n"
    )
}
