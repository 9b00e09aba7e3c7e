//! The flags of the commands that ask about two entities.

use clap::Args;
use clap::builder::{PossibleValuesParser, TypedValueParser};

use super::filters::{Filters, shapes};
use super::values::{named, weighted};
use super::{Asking, HowMany, Request};
use crate::cli::print::text::Layout;
use crate::{Criterion, Op, Query, Ranking, Shape};

#[derive(Args)]
struct Ends {
    #[command(flatten)]
    asking: Asking,
    /// The first entity
    from: String,
    /// The second entity
    to: String,
}

impl Ends {
    fn request(self, op: Op) -> Request {
        self.asking.request(Query::between(op, self.from, self.to))
    }
}

#[derive(Args)]
#[command(next_help_heading = "Which associations")]
struct Context {
    /// The fewest steps [default: 1]
    #[arg(long, value_name = "N")]
    min_length: Option<usize>,
    /// The most steps, up to 32 [default: 4]
    #[arg(long, value_name = "N")]
    max_length: Option<usize>,
    /// Keep only these shapes
    #[arg(long, value_delimiter = ',', value_parser = shapes())]
    shape: Vec<Shape>,
    /// Pass through this entity. Repeat it for several, in any order
    #[arg(long, value_name = "ENTITY")]
    via: Vec<String>,
    #[command(flatten)]
    filters: Filters,
    /// Start from this entity too
    #[arg(long, value_name = "ENTITY")]
    also_from: Vec<String>,
    /// End at this entity too
    #[arg(long, value_name = "ENTITY")]
    also_to: Vec<String>,
}

impl Context {
    fn apply(self, query: &mut Query) {
        (query.min_length, query.max_length) = (self.min_length, self.max_length);
        (query.shapes, query.via) = (self.shape, self.via);
        self.filters.apply(query);
        query.from.extend(self.also_from);
        query.to.extend(self.also_to);
    }
}

#[derive(Args)]
#[command(next_help_heading = "Ranking")]
struct SemRankArgs {
    /// From 0, the most predictable first, to 1, the most surprising first [default: 0.5]
    #[arg(long, allow_negative_numbers = true)]
    mode: Option<f64>,
    /// Favour this property and its relatives
    #[arg(long, value_name = "PROPERTY")]
    keyword: Vec<String>,
}

fn criterion(text: &str) -> Result<(Criterion, f64), String> {
    weighted(text).and_then(|(name, weight)| Ok((named(&name)?, weight)))
}

#[derive(Args)]
pub struct RankedArgs {
    #[command(flatten)]
    ends: Ends,
    #[command(flatten)]
    how_many: HowMany,
    /// Show the terms of each score
    #[arg(long, help_heading = "Output")]
    factors: bool,
    #[command(flatten)]
    context: Context,
    #[command(flatten)]
    semrank: SemRankArgs,
    /// How to score [default: semrank, or weighted if one of its flags is given]
    #[arg(long, value_parser = PossibleValuesParser::new(["semrank", "strength", "weighted"]).try_map(|name| named::<Ranking>(&name)))]
    ranking: Option<Ranking>,
    /// Weigh context, subsumption, shortness, trust, popularity or rarity. A negative weight prefers the opposite
    #[arg(long, value_name = "CRITERION=W", value_delimiter = ',', value_parser = criterion, alias = "weights")]
    weight: Vec<(Criterion, f64)>,
    /// Give a class or a property a relevance for the context criterion
    #[arg(long = "context", value_name = "NAME=W", value_parser = weighted)]
    relevance: Vec<(String, f64)>,
    /// Trust a source this much, from 0 to 1
    #[arg(long, value_name = "SOURCE=T", value_parser = weighted)]
    trust: Vec<(String, f64)>,
}

impl RankedArgs {
    pub fn request(self, op: Op) -> Request {
        let mut request =
            Request { layout: Layout { factors: self.factors, by_class: false }, ..self.ends.request(op) };
        let query = &mut request.query;
        self.context.apply(query);
        (query.k, query.ranking) = (self.how_many.k, self.ranking);
        (query.mode, query.keywords) = (self.semrank.mode, self.semrank.keyword);
        query.weights.extend(self.weight);
        query.context.extend(self.relevance);
        query.trust.extend(self.trust);
        request
    }
}

#[derive(Args)]
pub struct RelateArgs {
    #[command(flatten)]
    ranked: RankedArgs,
    /// Use the SemRank paper's approximate top K in place of the exact search
    #[arg(long, help_heading = "Ranking")]
    two_phase: bool,
}

impl RelateArgs {
    pub fn request(self) -> Request {
        let mut request = self.ranked.request(Op::Relate);
        request.query.two_phase = self.two_phase;
        request
    }
}

#[derive(Args)]
pub struct CountArgs {
    #[command(flatten)]
    ends: Ends,
    #[command(flatten)]
    context: Context,
}

impl CountArgs {
    pub fn request(self) -> Request {
        let mut request = self.ends.request(Op::Count);
        self.context.apply(&mut request.query);
        request
    }
}

#[derive(Args)]
pub struct SimilarArgs {
    #[command(flatten)]
    ends: Ends,
    #[command(flatten)]
    how_many: HowMany,
    /// The most steps in each path [default: 2]
    #[arg(long, value_name = "N")]
    max_length: Option<usize>,
    /// Let properties match that only share an ancestor
    #[arg(long)]
    siblings: bool,
    /// Require the entities at each position to share a class
    #[arg(long)]
    match_classes: bool,
    #[command(flatten)]
    semrank: SemRankArgs,
}

impl SimilarArgs {
    pub fn request(self) -> Request {
        let mut request = self.ends.request(Op::Similar);
        let query = &mut request.query;
        (query.k, query.max_length) = (self.how_many.k, self.max_length);
        (query.siblings, query.match_classes) = (self.siblings, self.match_classes);
        (query.mode, query.keywords) = (self.semrank.mode, self.semrank.keyword);
        request
    }
}

#[derive(Args)]
pub struct CommonArgs {
    #[command(flatten)]
    ends: Ends,
    #[command(flatten)]
    how_many: HowMany,
    /// The most type and subclass statements on both ways together [default: 6]
    #[arg(long, value_name = "N")]
    max_length: Option<usize>,
    /// Keep only this class and those below it
    #[arg(long, value_name = "CLASS")]
    ceiling: Option<String>,
}

impl CommonArgs {
    pub fn request(self) -> Request {
        let mut request = self.ends.request(Op::Common);
        let query = &mut request.query;
        (query.k, query.max_length, query.ceiling) = (self.how_many.k, self.max_length, self.ceiling);
        request
    }
}
