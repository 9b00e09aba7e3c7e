//! Draws results as one SVG picture, for the page, the report and Python alike.
//!
//! It is a layered drawing that reads from top to bottom. `graph` merges the results, `layers` puts the entities in rows,
//! `order` untangles the rows, `place` gives everything its coordinates, and `labels` fits the texts. The picture needs no
//! style sheet and has no ids, so any number of them can stand in one document. The page restyles it by its classes.

mod graph;
mod labels;
mod layers;
mod order;
mod place;

pub use self::graph::Graph;
use self::graph::{Entity, Line};
use self::labels::{LINE_HEIGHT, Label, Room};
use self::layers::Layers;
use self::place::{Bend, GAP, Point};
use super::markup::text;

const BEST: &str = "#3451d1";
const OTHER: &str = "#98a0b3";
const INK: &str = "#1b2033";
const MARGIN: f64 = 10.0;

fn line(line: &Line<'_>, bends: &[Bend], points_down: bool, graph: &Graph<'_>) -> String {
    let (colour, width) = if line.results[0] == 0 { (BEST, 2.2) } else { (OTHER, 1.2) };
    let mut curve = String::new();
    for (at, Bend { top, bottom }) in bends.iter().enumerate() {
        let (command, middle) = (if at == 0 { 'M' } else { 'L' }, top.y + GAP / 2.0);
        curve += &format!("{command}{0} {1}C{0} {middle} {2} {middle} {2} {3}", top.x, top.y, bottom.x, bottom.y);
    }
    let head = match (bends.first(), bends.last()) {
        (_, Some(Bend { bottom, .. })) if points_down => format!("M{} {}l-4 -9h8z", bottom.x, bottom.y),
        (Some(Bend { top, .. }), _) => format!("M{} {}l-4 9h8z", top.x, top.y),
        _ => String::new(),
    };
    let [subject, object] = [line.subject, line.object].map(|end| &graph.entities[end].node.label);
    format!(
        "<g class=\"line\"><title>{}</title><path class=\"link\" d=\"{curve}\" fill=\"none\" stroke=\"{colour}\" \
         stroke-width=\"{width}\"/><path class=\"head\" d=\"{head}\" fill=\"{colour}\"/></g>",
        text(&format!("{subject} — {} → {object}", line.caption()))
    )
}

fn label(label: &Label, line: &Line<'_>) -> String {
    let (class, display) = match label.room {
        Room::Always => ("label", ""),
        Room::InItsResult => ("label", " display=\"none\""),
        Room::Never => ("label crowded", " display=\"none\""),
    };
    format!(
        "<text class=\"{class}\"{display} x=\"{:.0}\" y=\"{:.0}\" fill=\"{}\" stroke=\"#fff\" stroke-width=\"7\" \
         stroke-linejoin=\"round\" paint-order=\"stroke\">{}</text>",
        label.centre.x,
        label.centre.y + 4.0,
        if line.results[0] == 0 { BEST } else { "#5d6479" },
        text(&label.text)
    )
}

fn entity(entity: &Entity<'_>, name: &[String], centre: Point, [width, height]: [f64; 2]) -> String {
    let (class, fill, stroke, ink) = match entity {
        Entity { is_given: true, .. } => ("node end", BEST, BEST, "#fff"),
        _ if entity.results[0] == 0 => ("node", "#eaeeff", BEST, INK),
        _ => ("node", "#fff", OTHER, INK),
    };
    let first = 4.0 - LINE_HEIGHT * (name.len() - 1) as f64 / 2.0;
    let row =
        |(at, row): (usize, &String)| format!("<text y=\"{}\">{}</text>", first + LINE_HEIGHT * at as f64, text(row));
    format!(
        "<g class=\"{class}\" transform=\"translate({} {})\" fill=\"{ink}\"><title>{}</title><rect x=\"{}\" y=\"{}\" \
         width=\"{width}\" height=\"{height}\" rx=\"8\" fill=\"{fill}\" stroke=\"{stroke}\"/>{}</g>",
        centre.x,
        centre.y,
        text(&entity.node.label),
        -width / 2.0,
        -height / 2.0,
        name.iter().enumerate().map(row).collect::<String>()
    )
}

/// The picture, in which the first result is drawn strongest. `attributes` go into its first tag.
///
/// The elements of the classes `node` and `label` are in the order of the graph's entities and lines. Those of the class
/// `line` are in the opposite order, so that the best lie on top.
pub fn draw(graph: &Graph<'_>, attributes: &str) -> String {
    let names: Vec<Vec<String>> = graph.entities.iter().map(|entity| labels::wrap(&entity.node.label)).collect();
    let width_of = |name: &Vec<String>| (name.iter().map(|row| labels::width(row)).fold(44.0, f64::max) + 16.0).ceil();
    let widths: Vec<f64> = names.iter().map(width_of).collect();
    let height = 18.0 + LINE_HEIGHT * names.iter().map(Vec::len).max().unwrap_or(0) as f64;

    let mut layers = Layers::new(graph.entities.len(), &graph.lines.iter().map(Line::walked).collect::<Vec<_>>());
    order::untangle(&mut layers);
    let places = place::place(&layers, &widths, height);
    let labels = labels::place(&graph.lines, &places.bends);

    let mut content = String::new();
    for (at, own) in graph.lines.iter().enumerate().rev() {
        content += &line(own, &places.bends[at], layers.routes[at][0] == own.subject, graph);
    }
    for (at, own) in graph.entities.iter().enumerate() {
        content += &entity(own, &names[at], places.centres[at], [widths[at], height]);
    }
    content.extend(labels.iter().zip(&graph.lines).map(|(own, line)| label(own, line)));

    let slots = places.centres.iter().enumerate().map(|(at, centre)| (centre.x, widths.get(at).unwrap_or(&0.0) / 2.0));
    let spans = slots.chain(labels.iter().map(|label| (label.centre.x, label.half_width)));
    let (left, right) =
        spans.fold((0.0, 0.0), |(left, right), (x, half)| (f64::min(left, x - half), f64::max(right, x + half)));
    let (x, y, width) = ((left - MARGIN).floor(), -height / 2.0 - MARGIN, (right - left + 2.0 * MARGIN).ceil());
    let height = layers.rows.len().max(1) as f64 * (height + GAP) - GAP + 2.0 * MARGIN;
    format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" viewBox=\"{x} {y} {width} {height}\" width=\"{width}\" \
         height=\"{height}\" role=\"img\" font-family=\"sans-serif\" font-size=\"12\" text-anchor=\"middle\"{attributes}>\
         <title>The results as a graph</title>\
         <rect class=\"ground\" x=\"{x}\" y=\"{y}\" width=\"{width}\" height=\"{height}\" fill=\"#fff\"/>{content}</svg>"
    )
}
