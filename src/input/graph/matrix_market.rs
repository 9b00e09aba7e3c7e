//! Matrix Market. An entry is a link from the number of its row to that of its column.
//!
//! A symmetric matrix has only one of its halves in the file, so each of its edges is one link.

use std::io::Read;

use super::collector::Collector;
use super::lines;
use crate::base::error::Result;

const NO_SIZE: &str = "expected the numbers of rows, columns and entries; for a plain list, give --input-format csv";

/// Some collections write the banner with a single `%`.
pub fn is_start(head: &str) -> bool {
    let banner = head.trim_start().strip_prefix('%').map(|rest| rest.trim_start_matches(['%', ' ']));
    banner.and_then(|banner| banner.get(..12)).is_some_and(|word| word.eq_ignore_ascii_case("MatrixMarket"))
}

#[derive(Default)]
struct Matrix {
    /// Whether the file has every cell, column by column, in place of a list of entries.
    is_dense: bool,
    is_complex: bool,
    /// If it has only the lower half: how far below the diagonal that starts.
    half: Option<u64>,
    /// The numbers of rows, columns and entries.
    size: Option<[u64; 3]>,
    read: u64,
    /// The next cell of a dense matrix.
    row: u64,
    column: u64,
}

pub fn read(text: &mut dyn Read, graph: &mut Collector<'_>) -> Result<()> {
    let (mut matrix, mut last) = (Matrix::default(), 1);
    lines::for_each(graph.document, text, &mut |number, line| {
        last = number;
        let words: Vec<&str> = line.split_whitespace().collect();
        match matrix.size {
            None if is_start(line) => matrix.banner(&line.to_lowercase()).map_err(|cause| graph.fault(number, cause)),
            _ if line.starts_with('%') => Ok(()),
            None => matrix.measure(&words).ok_or_else(|| graph.fault(number, NO_SIZE)),
            Some(size) => matrix.entry(graph, number, size, &words),
        }
    })?;
    let [rows, columns, entries] = matrix.size.ok_or_else(|| graph.fault(last, NO_SIZE))?;
    if matrix.read != entries {
        let cause = if matrix.read < entries { "the file is truncated: it" } else { "the file" };
        graph.reject(last, format!("{cause} announces {entries} entries, and has {}", matrix.read))?;
    }
    if rows != columns && graph.reading.tables.from_space == graph.reading.tables.to_space {
        graph.warn(&format!(
            "this matrix has {rows} rows and {columns} columns, which may be two kinds of thing, yet a row and a column \
             of one number are one entity; --from-space row --to-space column keeps them apart"
        ));
    }
    Ok(())
}

impl Matrix {
    fn banner(&mut self, line: &str) -> Result<(), &'static str> {
        let has = |word| line.split_whitespace().any(|own| own == word);
        if has("vector") {
            return Err("this Matrix Market file has a vector, and only a matrix is a graph");
        }
        (self.is_dense, self.is_complex) = (has("array"), has("complex"));
        self.half = if has("skew-symmetric") { Some(1) } else { (has("symmetric") || has("hermitian")).then_some(0) };
        Ok(())
    }

    fn measure(&mut self, words: &[&str]) -> Option<()> {
        let numbers: Vec<u64> = words.iter().map(|word| word.parse().ok()).collect::<Option<_>>()?;
        self.size = Some(match (&numbers[..], self.is_dense, self.half) {
            (&[rows, columns, entries], false, _) => [rows, columns, entries],
            (&[rows, columns], true, None) => [rows, columns, rows.checked_mul(columns)?],
            (&[rows, columns], true, Some(below)) => {
                let side = rows.saturating_sub(below);
                [rows, columns, side.checked_mul(side.checked_add(1)?)? / 2]
            }
            _ => return None,
        });
        (self.row, self.column) = (1 + self.half.unwrap_or(0), 1);
        Some(())
    }

    /// The row and the column of the next cell of a dense matrix.
    fn next_cell(&mut self, rows: u64) -> (u64, u64) {
        let cell = (self.row, self.column);
        self.row += 1;
        if self.row > rows {
            self.column += 1;
            self.row = self.half.map_or(1, |below| self.column + below);
        }
        cell
    }

    fn entry(&mut self, graph: &mut Collector<'_>, line: u64, size: [u64; 3], words: &[&str]) -> Result<()> {
        self.read += 1;
        let index = |at: usize| words.get(at)?.parse::<u64>().ok().filter(|&index| index <= size[at]);
        let cell = if self.is_dense { Some(self.next_cell(size[0])) } else { index(0).zip(index(1)) };
        let values = words.get(if self.is_dense { 0 } else { 2 }..).unwrap_or_default();
        let Some((row, column)) = cell else {
            return graph.reject(line, format!("expected a row up to {} and a column up to {}", size[0], size[1]));
        };
        let Ok(numbers) = values.iter().map(|value| value.parse()).collect::<Result<Vec<f64>, _>>() else {
            return graph.reject(line, "the value of this entry is no number");
        };
        if self.is_dense && numbers.iter().all(|&number| number == 0.0) {
            return Ok(());
        }
        let name = |at: usize| match at {
            0 => "weight".to_owned(),
            1 if self.is_complex => "imaginary part".to_owned(),
            _ => format!("value {}", at + 1),
        };
        let attributes = values.iter().enumerate().map(|(at, &value)| (name(at), value.to_owned())).collect();
        graph.edge(line, &row.to_string(), &column.to_string(), attributes)
    }
}
