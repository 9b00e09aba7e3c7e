//! The literals that the strings, numbers and JSON values of JSON-LD stand for.

use oxrdf::vocab::xsd;
use oxrdf::{Literal, NamedNode};

use super::json::{Json, Member, Reader};
use crate::base::error::Result;

const JSON: &str = "http://www.w3.org/1999/02/22-rdf-syntax-ns#JSON";

/// RDF has no direction without a language.
pub fn text(value: &str, language: Option<&str>, direction: Option<&str>) -> Literal {
    match (language.filter(|language| !language.is_empty()), direction) {
        (None, _) => Literal::new_simple_literal(value),
        (Some(language), None) => Literal::new_language_tagged_literal_unchecked(value, language),
        (Some(language), Some(way)) => {
            Literal::new_language_tagged_literal_unchecked(value, format!("{language}--{way}"))
        }
    }
}

/// Gives nothing for a value that is no string, number or boolean.
pub fn typed(value: &Json, datatype: Option<&str>) -> Option<Literal> {
    let (value, natural) = match value {
        Json::String(text) => (text.clone(), xsd::STRING),
        Json::Bool(flag) => (flag.to_string(), xsd::BOOLEAN),
        Json::Number(written) => {
            let number: f64 = written.parse().ok()?;
            if number.fract() != 0.0 || number.abs() >= 1e21 || datatype == Some(xsd::DOUBLE.as_str()) {
                (double(number), xsd::DOUBLE)
            } else {
                // A long whole number keeps the digits that a double would lose.
                (written.parse().unwrap_or(number as i128).to_string(), xsd::INTEGER)
            }
        }
        _ => return None,
    };
    Some(Literal::new_typed_literal(value, NamedNode::new_unchecked(datatype.unwrap_or(natural.as_str()))))
}

fn double(number: f64) -> String {
    let written = format!("{:E}", number + 0.0);
    if written.contains('.') { written } else { written.replace('E', ".0E").replace("inf", "INF") }
}

/// A value of the type `@json`, in the canonical form of RFC 8785.
pub fn json(value: &Json, reader: &Reader<'_>) -> Result<Literal> {
    let mut text = String::new();
    write(value, reader, &mut text)?;
    Ok(Literal::new_typed_literal(text, NamedNode::new_unchecked(JSON)))
}

fn write(value: &Json, reader: &Reader<'_>, text: &mut String) -> Result<()> {
    let quoted = |string: &str| serde_json::Value::from(string).to_string();
    match value {
        Json::Null => text.push_str("null"),
        Json::Bool(flag) => text.push_str(&flag.to_string()),
        Json::String(string) => text.push_str(&quoted(string)),
        Json::Number(written) => text.push_str(&match written.parse::<f64>().map(|number| number + 0.0) {
            Ok(number) if number == 0.0 || (1e-6..1e21).contains(&number.abs()) => number.to_string(),
            Ok(number) if number.is_finite() => format!("{number:e}").replace('e', "e+").replace("+-", "-"),
            _ => written.clone(),
        }),
        Json::Array(_) | Json::Long(_) => {
            let mut comma = "";
            text.push('[');
            reader.for_each(value, &mut |item| {
                text.push_str(std::mem::replace(&mut comma, ","));
                write(item, reader, text)
            })?;
            text.push(']');
        }
        Json::Object(members) => {
            let mut members: Vec<&Member> = members.iter().collect();
            members.sort_by(|a, b| a.key.encode_utf16().cmp(b.key.encode_utf16()));
            text.push('{');
            for (at, member) in members.into_iter().enumerate() {
                text.extend([if at > 0 { "," } else { "" }, &quoted(&member.key), ":"]);
                write(&member.value, reader, text)?;
            }
            text.push('}');
        }
    }
    Ok(())
}
