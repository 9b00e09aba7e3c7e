//! The `summary` tool. A whole schema can be far too long for a model, so this gives its busiest part.

use std::cmp::Reverse;

use rmcp::model::JsonObject;
use serde::Deserialize;
use serde_json::{Value, json};

use super::reply::Reply;
use crate::cli::caps::Caps;
use crate::cli::print::escape::terminal;
use crate::cli::print::schema::{brief, routes_text};
use crate::cli::print::{captured, counted, grouped};
use crate::{Counted, Error, Result, SchemaSummary, SemLink, Snapshot, Stats};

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
            let (stats, mut schema) = (snapshot.stats()?, snapshot.summary()?);
            schema.sem_links.sort_by_key(|link| Reverse(link.links));
            Ok(fitting(k, most_bytes, |k| overview(&stats, &schema, k)))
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

fn overview(stats: &Stats, schema: &SchemaSummary, k: usize) -> Reply {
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
    let shown = &schema.sem_links[..schema.sem_links.len().min(k)];
    lines.push(format!(
        "Relations between classes, the busiest {} of {}:",
        shown.len(),
        grouped(schema.sem_links.len())
    ));
    let ends = |link: &SemLink| [link.from, link.to].map(|roc| brief(&schema.rocs[roc].classes));
    let mut relations = Vec::new();
    for link in shown {
        let [from, to] = ends(link);
        lines.push(format!("  {from} ─{}→ {to}", terminal(&link.property.label)));
        relations.push(json!({"from": from, "property": link.property, "to": to}));
    }
    let json = json!({
        "entities": stats.entities,
        "links": stats.links,
        "top_classes": classes,
        "top_properties": properties,
        "hubs": hubs,
        "relations": relations,
        "complete": shown.len() == schema.sem_links.len(),
    });
    Reply::new(lines.join("\n"), &json)
}
