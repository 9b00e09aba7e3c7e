//! Answers as CSV, with a header and one row for each result.

use std::io::{self, Write};

use rhodb::{Answer, Association, Hop, Node, Results};

use super::chain::{chain, labels};
use super::escape::cell;
use super::name_of;
use super::text::reason;

/// The columns of a row, with their names. Numbers are not escaped, so that they stay numbers.
type Row = Vec<(String, String)>;

fn number(name: &str, value: impl ToString) -> (String, String) {
    (name.to_owned(), value.to_string())
}

fn text(name: &str, value: &str) -> (String, String) {
    (name.to_owned(), cell(value))
}

/// IRIs hold no space, so that separates them. An inverse step has `^` before its property.
fn ids(nodes: &[Node], steps: &[Hop]) -> String {
    let steps = steps.iter().map(|step| format!(" {}{} ", if step.inverse { "^" } else { "" }, step.property));
    nodes.iter().zip(steps.chain([String::new()])).map(|(node, step)| format!("{}{step}", node.id)).collect()
}

fn association(result: &Association) -> Row {
    let mut row = vec![
        number("score", result.score),
        number("length", result.steps.len()),
        text("shape", &name_of(&result.shape)),
    ];
    row.extend([text("path", &chain(&result.nodes, &result.steps)), text("ids", &ids(&result.nodes, &result.steps))]);
    row.extend(result.count.map(|count| number("count", count)));
    row.extend(result.factors.iter().map(|(name, value)| number(name, value)));
    row
}

/// The rows, and the header to use if there are none.
fn rows(answer: &Answer) -> (Vec<Row>, &'static str) {
    match &answer.results {
        Results::Associations(results) => (results.iter().map(association).collect(), "score,length,shape,path,ids"),
        Results::Pairs(results) => {
            let row = |pair: &rhodb::SimilarPair| {
                let sides = [("left", &pair.left), ("right", &pair.right)].into_iter().flat_map(|(name, side)| {
                    [
                        text(name, &chain(&side.nodes, &side.steps)),
                        text(&format!("{name}_ids"), &ids(&side.nodes, &side.steps)),
                    ]
                });
                [number("score", pair.score)].into_iter().chain(sides).collect()
            };
            (results.iter().map(row).collect(), "score,left,left_ids,right,right_ids")
        }
        Results::Classes(results) => {
            let row = |class: &rhodb::CommonClass| {
                let (left, right) =
                    (text("left", &labels(&class.left, " ⊂ ")), text("right", &labels(&class.right, " ⊂ ")));
                vec![number("length", class.length), text("id", &class.id), text("label", &class.label), left, right]
            };
            (results.iter().map(row).collect(), "length,id,label,left,right")
        }
        Results::Hits(results) => {
            let row = |hit: &rhodb::Hit| {
                let why = text("reason", &hit.reason.as_ref().map(reason).unwrap_or_default());
                vec![
                    number("score", hit.score),
                    text("id", &hit.id),
                    text("label", &hit.label),
                    text("types", &labels(&hit.types, ", ")),
                    why,
                ]
            };
            (results.iter().map(row).collect(), "score,id,label,types,reason")
        }
        _ => (Vec::new(), ""),
    }
}

pub fn answer(answer: &Answer, out: &mut dyn Write) -> io::Result<()> {
    if let Some(count) = answer.count {
        return writeln!(out, "count,exact\n{count},{}", answer.exact);
    }
    let (rows, header) = rows(answer);
    let Some(first) = rows.first() else { return writeln!(out, "rank,{header}") };
    let mut table = csv::Writer::from_writer(Vec::new());
    table.write_record(["rank"].into_iter().chain(first.iter().map(|(name, _)| name.as_str())))?;
    for (row, rank) in rows.iter().zip(1..) {
        table.write_record([&rank.to_string()].into_iter().chain(row.iter().map(|(_, value)| value)))?;
    }
    out.write_all(&table.into_inner().map_err(csv::IntoInnerError::into_error)?)
}
