//! The further columns of one table, as its header and the options describe them.

use std::collections::HashSet;

use super::names::{Hints, TimeRole, role_of_name};
use crate::input::value_options::{ColumnFlag, Spelling, ValueOptions};

/// A column of an edge table that is no end, relation or other part of the link.
#[derive(Clone, Debug)]
pub struct FurtherColumn {
    /// What its cell in a row is asked for by.
    pub position: usize,
    /// As the user counts, from 1.
    pub number: usize,
    /// Empty if it has none.
    pub name: String,
    /// What an option says of it. `ValueOptions::columns` lists those.
    pub flag: Option<ColumnFlag>,
}

/// Where the cells come from. That settles what `1.200` is, where its column does not.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Origin {
    Text,
    /// Text with semicolons between the cells, as programs write it where the decimal mark is a comma.
    Semicolons,
    /// A workbook, Parquet or a data frame, whose numbers were printed with a decimal point.
    Typed,
}

#[derive(Clone, Debug)]
pub struct Column {
    pub position: usize,
    /// The name of its values, which no other column has.
    pub name: String,
    pub has_header: bool,
    /// From a flag, or else from its header.
    pub role: Option<TimeRole>,
    pub is_flagged: bool,
    pub hints: Hints,
}

impl Column {
    /// Whether numbers in it could be times.
    #[inline]
    pub fn may_count_time(&self) -> bool {
        self.role.is_some() || self.hints.speaks_of_time || !self.has_header
    }
}

#[derive(Clone, Debug)]
pub struct FurtherColumns {
    pub(super) list: Vec<Column>,
    pub(super) origin: Origin,
    pub(super) spelling: Spelling,
}

impl FurtherColumns {
    /// Leaves out the columns that the options skip. It fails only if the options are not valid.
    pub fn new(mut columns: Vec<FurtherColumn>, origin: Origin, options: &ValueOptions) -> Result<Self, String> {
        columns.retain(|column| !options.links_only && column.flag != Some(ColumnFlag::Skip));
        let headers: HashSet<&str> = columns.iter().map(|column| column.name.trim()).collect();
        let mut taken = HashSet::new();
        let describe = |column: &FurtherColumn| {
            let header = column.name.trim();
            let mut name = if header.is_empty() { column.number.to_string() } else { header.to_owned() };
            while name != header && headers.contains(name.as_str()) || !taken.insert(name.clone()) {
                name = format!("{name}_{}", column.number);
            }
            let role = match column.flag {
                Some(ColumnFlag::Time) => Some(TimeRole::Both),
                Some(ColumnFlag::Start) => Some(TimeRole::Start),
                Some(ColumnFlag::End) => Some(TimeRole::End),
                _ => role_of_name(header),
            };
            let (has_header, is_flagged) = (!header.is_empty(), column.flag.is_some());
            Column { position: column.position, name, has_header, role, is_flagged, hints: Hints::of(header) }
        };
        Ok(Self { list: columns.iter().map(describe).collect(), origin, spelling: options.spelling()? })
    }

    /// If so, the table's rows are no occurrences, and it needs no first pass.
    pub fn is_empty(&self) -> bool {
        self.list.is_empty()
    }
}
