//! The files of other graph tools: GraphML, GEXF, GML, Pajek, Matrix Market, node-link JSON and NetworkX's edge lists.
//!
//! Each reader only finds the nodes and the edges, with their attributes, and tells them to a `collector`. That turns
//! them into an edge table and a node table, so relations, labels, types and values mean what they mean in any table.
//! An undirected edge is one row, and so one link. `lines` and `xml` have what several readers share.

mod collector;
mod edge_list;
mod gexf;
mod gml;
mod graphml;
mod lines;
mod matrix_market;
mod node_link;
mod pajek;
mod python;
mod table;
mod xml;

use std::io::Read;
use std::sync::Arc;

use self::collector::Collector;
pub use self::node_link::examine_json;
pub use self::xml::root_name;
use super::block::Block;
use super::document::Document;
use super::jobs::{Jobs, Reading};
use super::table::Tables;
use crate::base::error::Result;

/// One of the formats.
pub struct Syntax {
    /// What a report calls it.
    name: &'static str,
    /// Whether the start of a text shows this format.
    pub is_start: fn(&str) -> bool,
    read: fn(&mut dyn Read, &mut Collector<'_>) -> Result<()>,
}

pub const GRAPHML: Syntax = Syntax { name: "GraphML", is_start: graphml::is_start, read: graphml::read };
pub const GEXF: Syntax = Syntax { name: "GEXF", is_start: gexf::is_start, read: gexf::read };
pub const GML: Syntax = Syntax { name: "GML", is_start: gml::is_start, read: gml::read };
pub const PAJEK: Syntax = Syntax { name: "Pajek", is_start: pajek::is_start, read: pajek::read };
pub const MATRIX_MARKET: Syntax =
    Syntax { name: "Matrix Market", is_start: matrix_market::is_start, read: matrix_market::read };
pub const NODE_LINK: Syntax = Syntax { name: "node-link JSON", is_start: node_link::is_start, read: node_link::read };
pub const EDGE_LIST: Syntax =
    Syntax { name: "NetworkX edge list", is_start: edge_list::is_start, read: edge_list::read };

pub fn submit(
    syntax: &Syntax,
    document: &Arc<Document>,
    text: &mut dyn Read,
    reading: &Reading<'_>,
    jobs: &Jobs,
    tables: &mut Tables<'_>,
) -> Result<()> {
    let mut collector = Collector::new(document, reading);
    (syntax.read)(text, &mut collector)?;
    let mut block = Block::default();
    block.findings = collector.submit(syntax.name, tables)?;
    jobs.submit(document, |_, emit| emit(block))
}
