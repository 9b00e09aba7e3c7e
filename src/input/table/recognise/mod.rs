//! Decides from the first rows of a table where its data starts and what its columns mean.
//!
//! Every kind of table comes through here: text, sheets, Parquet and a caller's own rows. The `sample` is those rows,
//! and its `profile` says what `kinds` of value each column has and which columns share them. `header` finds the row
//! that names the columns, and `roles` gives them their meaning, with `ends` for a header's names, `position` where
//! there are none, and `special` for tables of other forms. The rest are `further` columns. A table whose evidence
//! does not decide is refused, with `offers` of its likely readings. One that fits a rule may still raise `suspicions`.

mod ends;
mod further;
pub mod header;
mod kinds;
pub mod offers;
mod position;
mod profile;
mod roles;
pub mod sample;
mod special;
mod suspicions;

use self::ends::Clues;
use self::header::{has_word_above_numbers, is_data, is_known};
use self::kinds::Kind;
use self::offers::Misfit;
use self::profile::{HANDFUL, Profile};
use self::sample::{Sample, usual_width};
use self::suspicions::Suspicion;
use super::cells::{is_marked, is_number};
use super::layout::columns::Row;
use super::layout::{Form, Layout};
use crate::base::text::excerpt;
use crate::input::findings::LineCounts;
use crate::input::table_options::TableOptions;

const NO_ROLES: &str = "its header names neither the two ends of a link nor a key";
const NO_ADJACENCY: &str = "it looks like a matrix with other names along its top than down its side; if its cells are \
                            links, save it with a row for each";

pub struct Plan {
    pub layout: Layout,
    /// The row of the sample that is the header.
    pub header: Option<usize>,
    /// The row of the sample at which the data starts.
    pub data: usize,
    /// The choices that the evidence did not force, and the doubts about an edge table.
    pub warnings: Vec<String>,
    pub suspicion: Option<Suspicion>,
}

impl Plan {
    /// Completes a layout with what follows from it and the options.
    fn new(mut layout: Layout, header: Option<usize>, data: usize, sample: &Sample, options: &TableOptions) -> Self {
        let profile = Profile::new(layout.columns.0.len(), &sample.rows[data..]);
        layout.further = further::columns(&layout, &profile, sample.is_whole);
        layout.put_in_spaces(options);
        let is_guessed = sample.known.is_none() && layout.convention.name.is_none();
        let is_told = options.role_columns().any(|given| layout.columns.given(given).is_some());
        let clues = Clues { columns: &layout.columns, profile: &profile };
        let (mut warnings, mut suspicion) = (Vec::new(), None);
        match (&layout.edges, &layout.nodes) {
            (Some(edges), _) if is_guessed && edges.form == Form::Plain => {
                let ends = [edges.from.key, edges.to.key];
                warnings.extend((!is_told).then(|| clues.suspicion_of_ends(ends)).flatten());
                warnings.extend(clues.suspicion_of_row(ends).into_iter().chain(clues.suspicion_of_lists(ends)));
                warnings.extend(suspicions::of_two_kinds(sample).filter(|_| options.from_space == options.to_space));
            }
            (None, Some(nodes)) if is_guessed && !is_told => suspicion = clues.suspicion_of_nodes(nodes),
            _ => {}
        }
        Self { layout, header, data, warnings, suspicion }
    }

    fn warning(mut self, message: String) -> Self {
        self.warnings.insert(0, message);
        self
    }

    /// What a report adds to the form of a table: its convention, and where its header is.
    pub fn describe(&self, sample: &Sample) -> String {
        let convention = self.layout.convention.name.map(|name| format!(", {name}")).unwrap_or_default();
        match (self.header, sample.rows.get(self.data)) {
            (Some(0), _) => convention,
            (Some(at), _) => format!("{convention}, header on line {}", sample.rows[at].line),
            (None, _) if sample.header.is_some() => convention,
            (None, Some(first)) if self.data > 0 => format!("{convention}, no header, from line {}", first.line),
            (None, _) => format!("{convention}, no header"),
        }
    }

    /// Accounts for the lines above the data, of which so many are filled and so many blank.
    pub fn lines_above(&self, sample: &Sample, filled: u64, blank: u64) -> LineCounts {
        let is_title = |&(at, row): &(usize, &Row)| Some(at) != self.header && !is_marked(row.cell(0));
        let titles = sample.rows[..self.data].iter().enumerate().filter(is_title).count() as u64;
        let header = u64::from(self.header.is_some());
        LineCounts { header, titles, comments: filled.saturating_sub(header + titles), blank, skipped: 0 }
    }

    pub fn of_sif(sample: &Sample, options: &TableOptions) -> Self {
        Self::new(special::sif(options), None, sample.comments, sample, options)
    }
}

pub fn recognise(sample: &Sample, options: &TableOptions) -> Result<Plan, Misfit> {
    if let Some(header) = &sample.header {
        return under_own_header(header, sample, options);
    }
    if !options.no_header
        && let Some(found) = header::find(sample, options)
    {
        return Ok(Plan::new(found.layout, Some(found.at), found.at + 1, sample, options));
    }
    let rows = &sample.rows[..];
    let (width, _) = usual_width(rows[sample.comments..].iter().map(Row::extent));
    let is_title = |row: &&Row| !options.no_header && width > 1 && row.filled().count() == 1;
    let first = sample.comments + rows[sample.comments..].iter().take_while(is_title).count();
    let Some((top, below)) = rows[first..].split_first() else {
        return Err(Misfit::new("it has no rows, or only comments"));
    };
    if !options.no_header && header::numbers_columns(top, below) {
        return without_header(first + 1, sample, options);
    }
    if !options.no_header && header::gives_size(top, below, sample.is_whole) {
        let size = top.cells.join(" ");
        let warning = format!(
            "took line {}, \"{size}\", for the numbers of nodes and links; --no-header makes it a row",
            top.line
        );
        return without_header(first + 1, sample, options).map(|plan| plan.warning(warning));
    }
    if options.no_header || is_data(top, below, options) || is_percent_encoded(top.cell(0)) {
        return without_header(first, sample, options);
    }
    if sample.shape.is_some() && is_marked(top.cell(0)) && !below.is_empty() {
        if below.iter().any(|row| is_marked(row.cell(0))) {
            return without_header(first, sample, options);
        }
        // It has the shape of the rows, but nothing else in common with them. That is how `#gene disease` looks.
        let start = excerpt(top.cell(0), 40);
        let warning = format!("took line {}, \"{start}\", for a comment; --no-header makes it a row", top.line);
        return without_header(first + 1, sample, options).map(|plan| plan.warning(warning));
    }
    let titles = header::with_row_names(top, below);
    let profile = Profile::new(titles.len(), below);
    // With no known name in the header, only options that give numbers can do this.
    if options.role_columns().any(|given| is_number(given))
        && let Some(layout) = roles::by_header(&titles, &profile, options)
    {
        return Ok(Plan::new(layout, Some(first), first + 1, sample, options));
    }
    let is_header = top.filled().any(|cell| is_known(cell, options)) || has_word_above_numbers(top, below);
    if let Some((layout, mut warning)) = by_shared_values(&titles, &profile, options) {
        warning.extend((!is_header).then(|| format!("; if line {} is data, give --no-header", top.line)));
        return Ok(Plan::new(layout, Some(first), first + 1, sample, options).warning(warning));
    }
    if is_header {
        return Err(without_roles(&titles, &profile));
    }
    let misfit = Misfit::new("its first row names no known column, and may be a header or data");
    Err(misfit.offering(&titles, below, "").offering(
        &vec![String::new(); top.cells.len()],
        &rows[first..],
        " --no-header",
    ))
}

/// Why a table with a header is refused. No two columns of a matrix are its ends, so there is nothing to offer for one.
fn without_roles(header: &[String], profile: &Profile<'_>) -> Misfit {
    let is_matrix = header.len() > HANDFUL
        && profile.of(0).is_text()
        && profile.of(0).is_unique()
        && (1..header.len()).all(|at| !matches!(profile.of(at).kind, Kind::Text | Kind::Time));
    if is_matrix { Misfit::new(NO_ADJACENCY) } else { Misfit::new(NO_ROLES).offering(header, profile.rows, "") }
}

/// The layout under a header that names no roles, if the values show the ends. They do not show which is the start, so
/// a warning goes with it.
fn by_shared_values(header: &[String], profile: &Profile<'_>, options: &TableOptions) -> Option<(Layout, String)> {
    let roles =
        [&options.from_column, &options.to_column, &options.id_column, &options.label_column, &options.type_column];
    let is_told = roles.into_iter().any(Option::is_some) || !options.link_columns.is_empty();
    let link = position::evident(profile, header.len()).filter(|_| !is_told)?;
    let layout = roles::with_ends(link, header, profile, options);
    let [from, to] = [link.from, link.to].map(|at| layout.columns.shown(at));
    let warning = format!(
        "its header names no ends, so the links go from {from} to {to}, which share their values; --from-column and \
         --to-column confirm or change that"
    );
    Some((layout, warning))
}

/// The plan for a table whose format keeps the header apart from the rows.
fn under_own_header(header: &[String], sample: &Sample, options: &TableOptions) -> Result<Plan, Misfit> {
    let profile = Profile::new(header.len(), &sample.rows);
    let plan = |layout| Plan::new(layout, None, 0, sample, options);
    if let Some(kind) = sample.known {
        return Ok(plan(roles::of_known(kind, header, &profile, options)));
    }
    let top = Row { line: 0, cells: header.to_vec() };
    let is_told = options.role_columns().next().is_some();
    let matrix = if is_told { None } else { special::matrix(&top, &sample.rows, sample.is_whole, options) };
    let layout = matrix.or_else(|| roles::by_header(header, &profile, options));
    let guessed = || by_shared_values(header, &profile, options).map(|(layout, warning)| plan(layout).warning(warning));
    layout.map(plan).or_else(guessed).ok_or_else(|| without_roles(header, &profile))
}

/// The plan for a table whose data starts at the row `first` of the sample, with nothing above that names it.
fn without_header(first: usize, sample: &Sample, options: &TableOptions) -> Result<Plan, Misfit> {
    let rows = &sample.rows[first..];
    // A last column may be empty in most rows, and still have its delimiter in each.
    let (cells, _) = usual_width(rows.iter().map(|row| row.cells.len()));
    let width = cells.max(rows[0].extent());
    let Some(layout) = roles::by_position(width, &Profile::new(width, rows), options) else {
        let misfit = Misfit::new("it has no header, and its values do not show which columns are the ends");
        return Err(misfit.offering(&vec![String::new(); width], rows, ""));
    };
    Ok(Plan::new(layout, None, first, sample, options))
}

fn is_percent_encoded(cell: &str) -> bool {
    let is_digit = |byte: &u8| byte.is_ascii_digit() || (b'A'..=b'F').contains(byte);
    matches!(cell.as_bytes(), [b'%', high, low, ..] if is_digit(high) && is_digit(low))
}
