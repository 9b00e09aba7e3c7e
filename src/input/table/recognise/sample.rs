//! The first rows of a table, and the shape that tells its rows from comments.
//!
//! A line that starts with `#` or `%` is *marked*. It is a row if no space follows the mark and it has the shape of the
//! rows, since `#rain` and `%C3%89cluse` are keys. Any other marked line is a comment.

use std::ops::RangeInclusive;

use foldhash::HashMap;

use crate::input::table::cells::{Missing, is_marked, is_missing_word, is_number, is_remark};
use crate::input::table::layout::columns::Row;
use crate::input::table_options::TableOptions;

/// How many rows show the shape, and how many of their columns.
const SHAPE_ROWS: usize = 200;
const SHAPE_COLUMNS: usize = 64;

/// The kind of a table whose reader knows the roles of its first columns, whatever they are called.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Known {
    /// The first two columns are the ends, and no other describes an end.
    Edges,
    /// The first column is the key.
    Nodes,
}

/// The first rows of a table, without the empty ones and without the comments among them.
#[derive(Default)]
pub struct Sample {
    /// The header, where the format keeps it apart from the rows.
    pub header: Option<Vec<String>>,
    pub rows: Vec<Row>,
    /// How many of the rows, at the start, are comments.
    pub comments: usize,
    /// Whether these are all the rows.
    pub is_whole: bool,
    pub known: Option<Known>,
    /// Only what people write has a shape, and with it comments: text and sheets.
    pub shape: Option<Shape>,
}

/// The most common of some widths, and the share that has it. Of equally common ones, the greatest wins.
pub fn usual_width(widths: impl Iterator<Item = usize>) -> (usize, f64) {
    let mut counts = HashMap::<usize, usize>::default();
    widths.for_each(|width| *counts.entry(width).or_default() += 1);
    let total: usize = counts.values().sum();
    let most = counts.into_iter().max_by_key(|&(width, count)| (count, width));
    most.map_or((0, 0.0), |(width, count)| (width, count as f64 / total as f64))
}

/// What the unmarked rows of a table have in common.
#[derive(Clone)]
pub struct Shape {
    /// How many cells a row has, up to its last filled one.
    extents: RangeInclusive<usize>,
    /// The columns that have numbers, and at most one word.
    numeric: Vec<usize>,
    /// Whether blanks separate the cells, so that the space after a mark is not in the first cell.
    is_spaced: bool,
}

impl Shape {
    fn of(rows: &[Row], is_spaced: bool) -> Self {
        let mut model: Vec<&Row> = rows.iter().filter(|row| !is_marked(row.cell(0))).take(SHAPE_ROWS).collect();
        if model.is_empty() {
            model = rows.iter().filter(|row| !is_remark(row.cell(0)) && row.cell(0).len() > 1).collect();
        }
        let widest = model.iter().map(|row| row.cells.len()).max().unwrap_or(0);
        let narrowest = model.iter().map(|row| row.extent()).filter(|&extent| extent > 1).min().unwrap_or(1);
        // Titles and the header are in the first half.
        let data = &model[model.len() / 2..];
        let is_numeric = |&at: &usize| {
            let cells = || data.iter().map(|row| row.cell(at)).filter(|cell| !cell.is_empty());
            let numbers = cells().filter(|cell| is_number(cell)).count();
            numbers > 0 && cells().count() - numbers <= usize::from(numbers > 1)
        };
        let numeric = (0..widest.min(SHAPE_COLUMNS)).filter(is_numeric).collect();
        Self { extents: narrowest..=widest, numeric, is_spaced }
    }

    /// The columns in which a line has a word, and the rows have numbers.
    pub fn misfits(&self, cells: &[impl AsRef<str>]) -> impl Iterator<Item = usize> {
        self.numeric.iter().copied().filter(|&at| {
            let cell = cells.get(at).map_or("", |cell| cell.as_ref().trim().trim_start_matches(['#', '%']));
            !cell.is_empty() && !is_number(cell) && !is_missing_word(cell)
        })
    }

    /// Whether a line is a comment. Among the rows, a word in a column of numbers makes it one only if it is
    /// the first, and blanks may have split a remark into cells.
    pub fn is_comment(&self, cells: &[impl AsRef<str>], is_above_rows: bool) -> bool {
        let first = cells.first().map_or("", |cell| cell.as_ref().trim());
        if !is_marked(first) {
            return false;
        }
        let extent = cells.iter().rposition(|cell| !cell.as_ref().trim().is_empty()).map_or(0, |last| last + 1);
        let after_marks = first.trim_start_matches(['#', '%']);
        let is_set_off = after_marks.starts_with(' ') || after_marks.is_empty() && (self.is_spaced || extent == 1);
        let has_shape = self.extents.contains(&extent) || extent > 1 && cells.len() == *self.extents.end();
        is_set_off || !has_shape || self.misfits(cells).any(|at| is_above_rows || at == 0 && self.is_spaced)
    }
}

impl Sample {
    /// Empties the cells that stand for no value.
    pub fn empty_missing(&mut self, options: &TableOptions) {
        let missing = Missing::with(&options.missing);
        let cells = self.rows.iter_mut().flat_map(|row| &mut row.cells);
        cells.filter(|cell| missing.has(cell)).for_each(String::clear);
    }

    /// Finds the shape of the rows, counts the comments above them, and drops those among them. `is_quoted` says of
    /// a line whether its first cell is in quotes, which makes it a row.
    pub fn set_comments_apart(&mut self, is_spaced: bool, is_quoted: impl Fn(u64) -> bool) {
        let shape = Shape::of(&self.rows, is_spaced);
        let is_comment = |row: &Row, is_above| shape.is_comment(&row.cells, is_above) && !is_quoted(row.line);
        self.comments = self.rows.iter().take_while(|row| is_comment(row, true)).count();
        let mut below = self.rows.split_off(self.comments);
        below.retain(|row| !is_comment(row, false));
        self.rows.append(&mut below);
        self.shape = Some(shape);
    }
}
