//! The `summary` tool. A whole schema can be far too long for a model, so this gives its busiest part.

use std::cmp::Reverse;
use std::collections::BTreeSet;

use rmcp::model::JsonObject;
use serde::Deserialize;
use serde_json::{Value, json};

use super::reply::Reply;
use crate::cli::caps::Caps;
use crate::cli::print::escape::terminal;
use crate::cli::print::schema::{brief, routes_text};
use crate::cli::print::{captured, counted, grouped};
use crate::{Counted, Error, Node, Result, SchemaSummary, SemLink, Snapshot, Stats};

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Arguments {
    from: Option<String>,
    to: Option<String>,
    max_length: Option<usize>,
    k: Option<usize>,
}

pub fn reply(snapshot: &Snapshot, arguments: JsonObject, caps: Caps, most_bytes: usize) -> Result<Reply> {
    let Arguments { from, to, max_length, k } = serde_path_to_error::deserialize(Value::Object(arguments))
        .map_err(|error| Error::InvalidQuery(format!("invalid arguments: {error}")))?;
    let (max_length, k) = (max_length.unwrap_or(3), k.unwrap_or(30));
    if k > caps.k || max_length > caps.length {
        return Err(Error::InvalidQuery(format!(
            "k must be at most {}, and max_length at most {}",
            caps.k, caps.length
        )));
    }
    match (from, to) {
        (None, None) => {
            let (stats, relations) = (snapshot.stats()?, relations(snapshot.summary()?));
            Ok(fitting(k, most_bytes, |k| overview(&stats, &relations, k)))
        }
        (Some(from), Some(to)) => {
            let mut routes = snapshot.routes(&from, &to, max_length, k)?;
            Ok(fitting(k, most_bytes, |k| {
                routes.complete &= routes.routes.len() <= k;
                routes.routes.truncate(k);
                Reply::new(captured(|out| routes_text(&routes, max_length, out)), &routes)
            }))
        }
        _ => Err(Error::InvalidQuery("give both from and to, or neither".into())),
    }
}

/// The reply with `k` items, or with half as many again and again until it fits.
fn fitting(k: usize, most_bytes: usize, mut reply_with: impl FnMut(usize) -> Reply) -> Reply {
    let reply = reply_with(k);
    if reply.bytes() > most_bytes && k > 1 { fitting(k / 2, most_bytes, reply_with) } else { reply }
}

/// A property with all the classes that it leads from and to.
struct Relation {
    property: Node,
    from: Vec<Node>,
    to: Vec<Node>,
}

/// Merges the semLinks of each property. The property with the most links comes first.
fn relations(schema: SchemaSummary) -> Vec<Relation> {
    let SchemaSummary { rocs, mut sem_links, .. } = schema;
    sem_links.sort_by(|a, b| (Reverse(a.links), &a.property.id).cmp(&(Reverse(b.links), &b.property.id)));
    let classes = |numbers: BTreeSet<usize>| numbers.into_iter().flat_map(|roc| rocs[roc].classes.clone()).collect();
    let merged = |same: &[SemLink]| Relation {
        property: same[0].property.clone(),
        from: classes(same.iter().map(|link| link.from).collect()),
        to: classes(same.iter().map(|link| link.to).collect()),
    };
    sem_links.chunk_by(|a, b| a.property == b.property).map(merged).collect()
}

fn overview(stats: &Stats, relations: &[Relation], k: usize) -> Reply {
    let [classes, properties, hubs] =
        [&stats.top_classes, &stats.top_properties, &stats.hubs].map(|list| &list[..list.len().min(k)]);
    let mut lines = vec![format!("{} and {}.", counted(stats.entities, "entity"), counted(stats.links, "link"))];
    for (heading, list) in [("Largest classes", classes), ("Most used relations", properties), ("Best connected", hubs)]
    {
        let item = |item: &Counted| format!("{} ({})", terminal(&item.label), grouped(item.count));
        if !list.is_empty() {
            lines.push(format!("{heading}: {}", list.iter().map(item).collect::<Vec<_>>().join(", ")));
        }
    }
    let shown = &relations[..relations.len().min(k)];
    lines.push(format!("What the relations link, for the busiest {} of {}:", shown.len(), grouped(relations.len())));
    for Relation { property, from, to } in shown {
        lines.push(format!("  {} ─{}→ {}", brief(from), terminal(&property.label), brief(to)));
    }
    let labels = |classes: &[Node]| classes.iter().take(k).map(|class| class.label.clone()).collect::<Vec<_>>();
    let described = |relation: &Relation| json!({"property": relation.property, "from": labels(&relation.from), "to": labels(&relation.to)});
    let json = json!({
        "entities": stats.entities,
        "links": stats.links,
        "top_classes": classes,
        "top_properties": properties,
        "hubs": hubs,
        "relations": shown.iter().map(described).collect::<Vec<_>>(),
        "complete": shown.len() == relations.len(),
    });
    Reply::new(lines.join("\n"), &json)
}
