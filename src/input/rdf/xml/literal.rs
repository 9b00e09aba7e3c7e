//! The value of an XML literal, which is its content in exclusive canonical XML with comments.

use std::collections::BTreeMap;
use std::rc::Rc;

use super::reader::{Element, Event, Reader};
use crate::base::error::Result;
use crate::input::limits::MAX_LITERAL_BYTES;

/// An element that has been written, with the namespaces that were declared on it.
struct Open {
    name: String,
    declared: BTreeMap<String, Rc<str>>,
}

/// Reads up to the end of the element that has just started.
pub fn read(reader: &mut Reader<'_>) -> Result<String> {
    let (mut literal, mut open) = (String::new(), Vec::<Open>::new());
    while literal.len() <= MAX_LITERAL_BYTES {
        match reader.next()? {
            Event::Start(element) => {
                let started = start(element, &open, &mut literal);
                open.push(started);
            }
            Event::End | Event::Eof => match open.pop() {
                Some(element) => literal.extend(["</", &element.name, ">"]),
                None => return Ok(literal),
            },
            Event::Text(text) => escape(&text, false, &mut literal),
            Event::Remark(remark) => literal.push_str(&remark),
        }
    }
    Err(reader.fault("this literal is longer than the limit of 64 MiB"))
}

/// An element declares just the namespaces that it uses and that no element around it has declared.
fn start(Element { name, mut attributes }: Element, open: &[Open], literal: &mut String) -> Open {
    let prefixed = attributes.iter().map(|(name, _)| name).filter(|name| !name.prefix().is_empty());
    let mut declared = BTreeMap::new();
    for used in prefixed.chain([&name]).filter(|used| used.prefix() != "xml") {
        let in_force = open.iter().rev().find_map(|outer| outer.declared.get(used.prefix()));
        if in_force.map_or("", |namespace| namespace) != &*used.namespace {
            declared.insert(used.prefix().to_owned(), used.namespace.clone());
        }
    }
    literal.extend(["<", &name.written]);
    let mut write = |name: &str, value: &str| {
        literal.extend([" ", name, "=\""]);
        escape(value, true, literal);
        literal.push('"');
    };
    for (prefix, namespace) in &declared {
        write(format!("xmlns:{prefix}").trim_end_matches(':'), namespace);
    }
    attributes.sort_by(|(a, _), (b, _)| (&a.namespace, a.local()).cmp(&(&b.namespace, b.local())));
    attributes.iter().for_each(|(name, value)| write(&name.written, value));
    literal.push('>');
    Open { name: name.written, declared }
}

fn escape(text: &str, in_attribute: bool, literal: &mut String) {
    for c in text.chars() {
        match (c, in_attribute) {
            ('&', _) => literal.push_str("&amp;"),
            ('<', _) => literal.push_str("&lt;"),
            ('\r', _) => literal.push_str("&#xD;"),
            ('>', false) => literal.push_str("&gt;"),
            ('"', true) => literal.push_str("&quot;"),
            ('\t', true) => literal.push_str("&#x9;"),
            ('\n', true) => literal.push_str("&#xA;"),
            _ => literal.push(c),
        }
    }
}
