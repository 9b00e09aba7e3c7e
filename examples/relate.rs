//! Loads the bundled town, and shows how the mode changes what counts as the best association.
//!
//!     cargo run --example relate

use rhodb::{Association, Database, Input, Query, WriteOptions};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let folder = tempfile::tempdir()?;
    let database = Database::open_or_create(folder.path())?;
    let report =
        database.load([Input::reader("town.ttl", include_str!("town.ttl").as_bytes())], &WriteOptions::new())?;
    println!("Loaded {} statements.", report.added);

    let snapshot = database.snapshot()?;
    for (mode, name) in [(0.0, "Conventional"), (1.0, "Discovery")] {
        let mut query = Query::relate("Nadia Okafor", "Tomas Lindqvist");
        (query.mode, query.k) = (Some(mode), Some(3));
        println!("\n{name}:");
        for association in snapshot.query(&query)?.associations() {
            println!("{:8.3}  {}", association.score, sentence(association));
        }
    }
    Ok(())
}

fn sentence(association: &Association) -> String {
    let mut sentence = association.nodes[0].label.clone();
    for (step, node) in association.steps.iter().zip(&association.nodes[1..]) {
        let (tail, head) = if step.inverse { ("<-", "-") } else { ("-", "->") };
        sentence += &format!(" {tail}[{}]{head} {}", step.label, node.label);
    }
    sentence
}
