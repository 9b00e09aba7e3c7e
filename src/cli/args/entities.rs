//! The flags of the commands that rank entities.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use clap::Args;

use super::values::weighted;
use super::{Asking, HowMany, Request};
use crate::cli::failure::{Failure, Outcome};
use crate::cli::print::text::Layout;
use crate::{Op, Query, SearchTerm};

#[derive(Args)]
struct Listing {
    #[command(flatten)]
    asking: Asking,
    #[command(flatten)]
    how_many: HowMany,
    /// Keep only the entities of this class
    #[arg(long)]
    class: Option<String>,
    /// Group the results by class
    #[arg(long, help_heading = "Output")]
    group_by_class: bool,
}

impl Listing {
    fn request(self, mut query: Query) -> Request {
        (query.k, query.class) = (self.how_many.k, self.class);
        Request { layout: Layout { by_class: self.group_by_class, factors: false }, ..self.asking.request(query) }
    }
}

#[derive(Args)]
#[command(next_help_heading = "Importance")]
struct WalkArgs {
    /// Weigh a relation in the random walk; ^PROPERTY is the inverse [default: 1]
    #[arg(long, value_name = "PROPERTY=W", value_parser = weighted)]
    edge_weight: Vec<(String, f64)>,
    /// Read such weights from a file: a JSON object, or a property and a number on each line
    #[arg(long, value_name = "FILE")]
    edge_weights: Option<PathBuf>,
    /// Personalise importance towards this entity, or the instances of this class
    #[arg(long, value_name = "NAME")]
    towards: Vec<String>,
}

impl WalkArgs {
    fn query(self, op: Op) -> Outcome<Query> {
        let mut query = Query::new(op);
        query.edge_weights = self.edge_weights.as_deref().map(read_weights).transpose()?.unwrap_or_default();
        query.edge_weights.extend(self.edge_weight);
        query.towards = self.towards;
        Ok(query)
    }
}

fn read_weights(path: &Path) -> Outcome<BTreeMap<String, f64>> {
    let failed = |cause: &dyn std::fmt::Display| Failure::Other(format!("{}: {cause}", path.display()));
    let text = std::fs::read_to_string(path).map_err(|error| failed(&error))?;
    let text = text.trim_start_matches('\u{FEFF}');
    if text.trim_start().starts_with('{') {
        return serde_json::from_str(text).map_err(|error| failed(&error));
    }
    let weight = |(line, number): (&str, usize)| {
        let parsed = line.rsplit_once(['=', ' ', '\t']).and_then(|(name, weight)| {
            Some((name.trim_end_matches(['=', ' ', '\t']).to_owned(), weight.parse().ok()?))
        });
        parsed.ok_or_else(|| failed(&format!("line {number}: expected a property and a number")))
    };
    text.lines()
        .map(str::trim)
        .zip(1..)
        .filter(|(line, _)| !line.is_empty() && !line.starts_with('#'))
        .map(weight)
        .collect()
}

#[derive(Args)]
pub struct ImportantArgs {
    #[command(flatten)]
    listing: Listing,
    #[command(flatten)]
    walk: WalkArgs,
}

impl ImportantArgs {
    pub fn request(self) -> Outcome<Request> {
        Ok(self.listing.request(self.walk.query(Op::Important)?))
    }
}

fn term(text: &str) -> Result<SearchTerm, String> {
    // An IRI in brackets may hold `=` itself.
    let name_end = if text.starts_with('<') { text.find('>').unwrap_or(0) } else { 0 };
    let (property, words) =
        text.split_at(name_end + text[name_end..].find('=').ok_or("expected a property, = and some words")?);
    Ok(SearchTerm::under(property, &words[1..]))
}

#[derive(Args)]
pub struct SearchArgs {
    #[command(flatten)]
    listing: Listing,
    /// What to search for. Each argument is one term, whose words must all be in one text
    #[arg(required_unless_present = "term")]
    text: Vec<String>,
    /// Search one property: its texts, and the labels of what it links to
    #[arg(long, value_name = "PROPERTY=TEXT", value_parser = term)]
    term: Vec<SearchTerm>,
    /// How much importance counts against relevance, from 0 to 1 [default: 0.5]
    #[arg(long, allow_negative_numbers = true)]
    blend: Option<f64>,
    /// How much activation each step loses, from 0 to 1 [default: 0.3]
    #[arg(long, allow_negative_numbers = true)]
    decay: Option<f64>,
    /// The least activation that spreads further [default: 0.001]
    #[arg(long, allow_negative_numbers = true)]
    threshold: Option<f64>,
    /// How many steps activation spreads [default: 2]
    #[arg(long, value_name = "N")]
    distance: Option<usize>,
    /// How many entities a term may match, the most important ones [default: 10000]
    #[arg(long, value_name = "N", help_heading = "Limits")]
    max_matches: Option<usize>,
    #[command(flatten)]
    walk: WalkArgs,
}

impl SearchArgs {
    pub fn request(self) -> Outcome<Request> {
        let mut query = self.walk.query(Op::Search)?;
        query.terms = self.text.into_iter().map(SearchTerm::new).chain(self.term).collect();
        (query.blend, query.decay, query.threshold) = (self.blend, self.decay, self.threshold);
        (query.distance, query.max_matches) = (self.distance, self.max_matches);
        Ok(self.listing.request(query))
    }
}

#[derive(Args)]
pub struct FindArgs {
    #[command(flatten)]
    listing: Listing,
    /// The name, its start, or its words in any order
    #[arg(required = true)]
    name: Vec<String>,
}

impl FindArgs {
    pub fn request(self) -> Request {
        self.listing.request(Query::find(self.name.join(" ")))
    }
}
