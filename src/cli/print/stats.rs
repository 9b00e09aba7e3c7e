//! `stats` for people to read.

use std::io::{self, Write};

use super::escape::terminal;
use super::{bytes, grouped};
use crate::Stats;

pub fn text(stats: &Stats, out: &mut dyn Write) -> io::Result<()> {
    let totals = [
        ("statements", stats.statements),
        ("links", stats.links),
        ("entities", stats.entities),
        ("  in the core", stats.core_entities),
        ("  eliminated", stats.eliminated_entities),
        ("sources", stats.sources),
        ("properties with links", stats.properties),
        ("classes with entities", stats.classes),
        ("ROCs", stats.rocs),
        ("format version", stats.format_version.into()),
    ];
    totals.into_iter().try_for_each(|(name, number)| writeln!(out, "{:>13}  {name}", grouped(number)))?;
    let lists = [
        ("Top sources, by statements", &stats.top_sources),
        ("Top properties, by links", &stats.top_properties),
        ("Top classes, by entities", &stats.top_classes),
        ("Largest hubs, by degree", &stats.hubs),
    ];
    for (heading, list) in lists.into_iter().filter(|(_, list)| !list.is_empty()) {
        writeln!(out, "\n{heading}")?;
        for item in list {
            let id = if item.id == item.label { String::new() } else { format!("  {}", terminal(&item.id)) };
            writeln!(out, "{:>13}  {}{id}", grouped(item.count), terminal(&item.label))?;
        }
    }
    writeln!(out, "\nOn disk, by column family")?;
    stats.column_families.iter().try_for_each(|(name, &size)| writeln!(out, "{:>13}  {name}", bytes(size)))?;
    writeln!(out, "{:>13}  in all", bytes(stats.bytes))
}
