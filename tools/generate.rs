//! Streams a seeded knowledge graph as N-Triples, for benchmarks.
//!
//!     generate [--milder] TRIPLES [SEED [MORE]]
//!     generate --csv|--links|--payments ROWS
//!
//! Each entity has ten triples: a type, a label, a date and seven links. There are 40 classes and 300 properties,
//! both in hierarchies. Link targets follow Zipf's law, so the largest hub has about a twentieth of all links; with
//! `--milder` the exponent is 0.8 and not 1. With MORE, it writes only that many further triples, about new entities
//! that link into the same graph. `--csv` writes only links, as an edge table, and `--links` the statements that
//! loading that table gives. `--payments` writes such a table with the milder hubs, in which each row also has a second of
//! ten years and an amount in cents.

use std::io::{self, BufWriter, Write};
use std::process::ExitCode;

use fastrand::Rng;

const CLASSES: u64 = 40;
const PROPERTIES: u64 = 300;
const WORDS: u64 = 200_000;
const RDFS: &str = "http://www.w3.org/2000/01/rdf-schema#";
const SCHEMA: &str = "http://example.org/schema/";
const ENTITY: &str = "http://example.org/entity/E";

/// A number below `limit`, where the chance of n falls as 1 / (n + 1).
fn zipf(rng: &mut Rng, limit: u64) -> u64 {
    ((limit as f64 + 1.0).powf(rng.f64()) as u64).clamp(1, limit) - 1
}

/// A number below `limit`, where the chance of n falls as 1 / (n + 1)^0.8.
fn milder(rng: &mut Rng, limit: u64) -> u64 {
    ((1.0 + rng.f64() * ((limit as f64 + 1.0).powf(0.2) - 1.0)).powi(5) as u64).clamp(1, limit) - 1
}

type Law = fn(&mut Rng, u64) -> u64;

/// A different pronounceable word for each number.
fn word(number: u64) -> String {
    let (mut word, mut rest) = (String::new(), number + 80);
    while rest > 0 {
        word.extend([b"bdfghjklmnprstvz"[(rest % 16) as usize], b"aeiou"[(rest / 16 % 5) as usize]].map(char::from));
        rest /= 80;
    }
    word
}

fn write_schema(out: &mut impl Write) -> io::Result<()> {
    for class in 4..CLASSES {
        writeln!(out, "<{SCHEMA}Class{class}> <{RDFS}subClassOf> <{SCHEMA}Class{}> .", class / 4 - 1)?;
    }
    for property in 20..PROPERTIES {
        writeln!(out, "<{SCHEMA}property{property}> <{RDFS}subPropertyOf> <{SCHEMA}property{}> .", property / 4 - 5)?;
    }
    Ok(())
}

fn write_entity(out: &mut impl Write, entity: u64, entities: u64, seed: u64, targets: Law) -> io::Result<()> {
    let rng =
        &mut Rng::with_seed(seed.wrapping_mul(0x9E37_79B9_7F4A_7C15) ^ entity.wrapping_mul(0xD6E8_FEB8_6659_FD93));
    let (subject, class) = (format!("<{ENTITY}{entity}>"), zipf(rng, CLASSES));
    writeln!(out, "{subject} <http://www.w3.org/1999/02/22-rdf-syntax-ns#type> <{SCHEMA}Class{class}> .")?;
    let label = [zipf(rng, WORDS), rng.u64(..WORDS), zipf(rng, WORDS)].map(word).join(" ");
    writeln!(out, "{subject} <{RDFS}label> \"{label}\"@en .")?;
    let (year, month, day) = (rng.u32(1800..2025), rng.u32(1..=12), rng.u32(1..=28));
    writeln!(
        out,
        "{subject} <{SCHEMA}date> \"{year}-{month:02}-{day:02}\"^^<http://www.w3.org/2001/XMLSchema#date> ."
    )?;
    for _ in 0..7 {
        // Each class has its own favourite properties. A large prime scatters the hubs over the file.
        let property = (7 * class + zipf(rng, PROPERTIES)) % PROPERTIES;
        let target = (u128::from(targets(rng, entities) + 1) * 2_654_435_761 % u128::from(entities)) as u64;
        writeln!(out, "{subject} <{SCHEMA}property{property}> <{ENTITY}{target}> .")?;
    }
    Ok(())
}

fn write_graph(entities: u64, seed: u64, more: Option<u64>, targets: Law) -> io::Result<()> {
    let mut out = BufWriter::with_capacity(1 << 20, io::stdout().lock());
    if more.is_none() {
        write_schema(&mut out)?;
    }
    let mut subjects = more.map_or(0..entities, |more| entities..entities + more / 10);
    subjects.try_for_each(|entity| write_entity(&mut out, entity, entities, seed, targets))?;
    out.flush()
}

fn write_links(rows: u64, as_table: bool) -> io::Result<()> {
    let (mut out, rng) = (BufWriter::with_capacity(1 << 20, io::stdout().lock()), &mut Rng::with_seed(1));
    if as_table {
        writeln!(out, "source,relation,target")?;
    }
    let entities = rows.div_ceil(7);
    for row in 0..rows {
        let (from, property) = (row / 7, zipf(rng, PROPERTIES));
        let to = u128::from(zipf(rng, entities) + 1) * 2_654_435_761 % u128::from(entities);
        if as_table {
            writeln!(out, "E{from},property{property},E{to}")?;
        } else {
            writeln!(out, "<urn:rhodb:id:E{from}> <urn:rhodb:id:property{property}> <urn:rhodb:id:E{to}> .")?;
        }
    }
    out.flush()
}

fn write_payments(rows: u64) -> io::Result<()> {
    let (mut out, rng) = (BufWriter::with_capacity(1 << 20, io::stdout().lock()), &mut Rng::with_seed(1));
    writeln!(out, "source,relation,target,time,amount")?;
    let entities = rows.div_ceil(7);
    for row in 0..rows {
        let to = u128::from(milder(rng, entities) + 1) * 2_654_435_761 % u128::from(entities);
        write!(out, "E{},property{},E{to},", row / 7, zipf(rng, PROPERTIES))?;
        let [year, month, day] = [2015..2025, 1..13, 1..29].map(|range| rng.u32(range));
        let [hour, minute, second, units, cents] = [24, 60, 60, 10_000, 100].map(|limit| rng.u32(..limit));
        writeln!(out, "{year}-{month:02}-{day:02}T{hour:02}:{minute:02}:{second:02},{units}.{cents:02}")?;
    }
    out.flush()
}

fn main() -> ExitCode {
    let mut args = std::env::args().skip(1).peekable();
    let only_links = args.next_if(|flag| ["--csv", "--links", "--payments"].contains(&flag.as_str()));
    let targets = if args.next_if_eq("--milder").is_some() { milder } else { zipf };
    let numbers: Result<Vec<u64>, _> = args.map(|number| number.replace('_', "").parse()).collect();
    let Ok([triples @ 10..=u64::MAX, rest @ ..]) = numbers.as_deref() else {
        eprintln!("usage: generate [--milder] TRIPLES [SEED [MORE]], or generate --csv|--links|--payments ROWS");
        return ExitCode::from(2);
    };
    let written = match only_links {
        Some(flag) if flag == "--payments" => write_payments(*triples),
        Some(flag) => write_links(*triples, flag == "--csv"),
        None => write_graph(triples / 10, rest.first().copied().unwrap_or(1), rest.get(1).copied(), targets),
    };
    match written {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            eprintln!("cannot write the graph: {error}");
            ExitCode::FAILURE
        }
        _ => ExitCode::SUCCESS,
    }
}
