//! The fields for which the page makes a control.

use serde_json::json;

use crate::query::fields::{FIELDS, Field};

fn described(field: &Field) -> Option<String> {
    let Field { name, help, kind, choices, usage, .. } = field;
    let (label, operations, rankings) = (usage.control.as_ref()?, &usage.operations, &usage.rankings);
    let field = json!({
        "name": name, "label": label, "help": help, "kind": kind, "choices": choices,
        "operations": operations, "rankings": rankings,
    });
    Some(format!("  {field},\n"))
}

pub fn fields() -> String {
    let fields: String = FIELDS.iter().filter_map(described).collect();
    format!(
        "// Generated from the fields of a query by `src/cli/generated`; do not edit.\n\n\
         /** @type {{Field[]}} */\nexport const FIELDS = [\n{fields}];\n"
    )
}
