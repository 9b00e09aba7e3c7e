//! The flags of the commands that ask about one entity, or about several.

use clap::Args;

use super::filters::{Filters, shapes};
use super::{Asking, HowMany, Request};
use crate::{Op, Query, Shape};

#[derive(Args)]
pub struct RelatedArgs {
    #[command(flatten)]
    asking: Asking,
    /// The entity to start from
    entity: String,
    #[command(flatten)]
    how_many: HowMany,
    /// Keep only the results of this class
    #[arg(long)]
    class: Option<String>,
    /// Leave out the entities that a link joins to this one
    #[arg(long)]
    indirect: bool,
    /// The fewest steps [default: 1]
    #[arg(long, value_name = "N", help_heading = "Which associations")]
    min_length: Option<usize>,
    /// The most steps, up to 32 [default: 3]
    #[arg(long, value_name = "N", help_heading = "Which associations")]
    max_length: Option<usize>,
    /// Keep only these shapes
    #[arg(long, value_delimiter = ',', value_parser = shapes(), help_heading = "Which associations")]
    shape: Vec<Shape>,
    #[command(flatten, next_help_heading = "Which associations")]
    filters: Filters,
}

impl RelatedArgs {
    pub fn request(self) -> Request {
        let mut query = Query::new(Op::Related);
        (query.from, query.k, query.class, query.indirect) =
            (vec![self.entity], self.how_many.k, self.class, self.indirect);
        (query.min_length, query.max_length, query.shapes) = (self.min_length, self.max_length, self.shape);
        self.filters.apply(&mut query);
        self.asking.request(query)
    }
}

#[derive(Args)]
pub struct ConnectArgs {
    #[command(flatten)]
    asking: Asking,
    /// Two to ten entities
    #[arg(value_name = "ENTITY", required = true)]
    entities: Vec<String>,
    /// How many independent connections to show [default: 5]
    #[arg(short, long, value_name = "N", help_heading = "Output")]
    k: Option<usize>,
    #[command(flatten, next_help_heading = "Which connections")]
    filters: Filters,
}

impl ConnectArgs {
    pub fn request(self) -> Request {
        let mut query = Query::new(Op::Connect);
        (query.entities, query.k) = (self.entities, self.k);
        self.filters.apply(&mut query);
        self.asking.request(query)
    }
}
