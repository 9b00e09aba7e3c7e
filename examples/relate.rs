//! Loads the bundled town, and shows how the mode changes what counts as the best association.
//!
//!     tools/cargo run --example relate

use rhodb::ask::SemRank;
use rhodb::{Association, Database, Input, WriteOptions};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let folder = tempfile::tempdir()?;
    let database = Database::open_or_create(folder.path())?;
    let report =
        database.load([Input::reader("town.ttl", include_str!("town.ttl").as_bytes())], &WriteOptions::new())?;
    println!("Loaded {} statements.", report.added);

    let snapshot = database.snapshot()?;
    for (mode, name) in [(0.0, "Conventional"), (1.0, "Discovery")] {
        let best = snapshot.relate("Nadia Okafor", "Tomas Lindqvist").ranking(SemRank::new().mode(mode)).k(3).run()?;
        println!("\n{name}:");
        for association in &best {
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
