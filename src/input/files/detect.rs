//! The format of a text, among all that are read. The readers of graph files are asked first.

use crate::input::format::{Format, detect_plain, extension};
use crate::input::graph::{self, Syntax};

/// The formats of other graph tools, with their readers.
const GRAPHS: [(Format, &Syntax); 7] = [
    (Format::GraphMl, &graph::GRAPHML),
    (Format::Gexf, &graph::GEXF),
    (Format::MatrixMarket, &graph::MATRIX_MARKET),
    (Format::Pajek, &graph::PAJEK),
    (Format::Gml, &graph::GML),
    (Format::EdgeList, &graph::EDGE_LIST),
    (Format::NodeLink, &graph::NODE_LINK),
];

pub fn graph_syntax(format: Format) -> Option<&'static Syntax> {
    GRAPHS.into_iter().find(|&(own, _)| own == format).map(|(_, syntax)| syntax)
}

/// The format of a document whose text starts with `head`. JSON that looks like a graph may yet turn out to be none.
pub fn detect(name: &str, head: &[u8]) -> Format {
    let text = String::from_utf8_lossy(head);
    let shown = GRAPHS.into_iter().find(|(_, syntax)| (syntax.is_start)(&text)).map(|(format, _)| format);
    let format = shown.unwrap_or_else(|| detect_plain(name, head));
    // A broken file is refused by the reader that its name asks for, and does not become a table of its words. Names
    // such as `.net` and `.edgelist` are given to plain tables too.
    match Format::from_name(&extension(name)) {
        Some(named @ (Format::GraphMl | Format::Gexf | Format::Gml | Format::MatrixMarket))
            if format == Format::Csv =>
        {
            named
        }
        Some(Format::Pajek) if text.lines().all(|line| line.trim().is_empty() || line.starts_with('%')) => {
            Format::Pajek
        }
        _ => format,
    }
}
