//! Occurrences as the rows of an edge table.
//!
//! CSV has no types, and loading decides how to read a column from its name and all its cells. So the text `12` may come
//! back as a number. To know just what would change, the export keeps a copy of what it writes, reads that as a load
//! would, and compares. That needs no second list of the loader's rules.

use std::collections::BTreeMap;
use std::io::{self, Write};

use tempfile::NamedTempFile;

use super::export_tables::{LINK_HEADER, TableWriter};
use super::spellings::{for_each_occurrence, number};
use crate::base::error::{During, Result};
use crate::base::text::excerpt;
use crate::base::time::{Moment, Time};
use crate::base::value::ValueRef;
use crate::index::Index;
use crate::index::occurrences::{Occurrence, Triple, ValueName};
use crate::index::triples::vocabulary::Role;
use crate::ingest::WriteOptions;
use crate::input::{self, Format, Input, cells};
use crate::store::Family;
use crate::store::pages::Cursor;

const SIDES: [&str; 2] = ["start", "end"];

/// The heading of each value's column.
type Columns = BTreeMap<ValueName, String>;
type Values<'a> = BTreeMap<&'a str, ValueRef<'a>>;

/// Returns a warning for each column that would not load as it is stored.
pub fn export_rows(index: &Index, writer: &mut dyn Write) -> Result<Vec<String>> {
    if index.catalogue.occurrences == 0 {
        return write_rows(index, &Columns::new(), writer).map(|()| Vec::new());
    }
    let (folder, mut warnings) = (std::env::temp_dir(), Vec::new());
    let columns = name_columns(index, &mut warnings)?;
    let mut copy =
        NamedTempFile::with_prefix_in("rhodb-export-", &folder).during("create a temporary file in", &folder)?;
    write_rows(index, &columns, &mut Both(writer, &mut copy))?;
    warnings.extend(changes(index, &columns, Input::path(copy.path()))?);
    Ok(warnings)
}

struct Both<'a>(&'a mut dyn Write, &'a mut dyn Write);

impl Write for Both<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.write_all(bytes).and_then(|()| self.1.write_all(bytes)).map(|()| bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.flush().and_then(|()| self.1.flush())
    }
}

fn header(columns: &Columns) -> Vec<&str> {
    LINK_HEADER.into_iter().chain(SIDES).chain(columns.values().map(String::as_str)).collect()
}

/// The occurrences come first and in their stored order, which [`changes`] relies on. The links with none follow.
fn write_rows(index: &Index, columns: &Columns, writer: &mut dyn Write) -> Result<()> {
    let (store, header) = (index.store(), header(columns));
    let mut table = TableWriter::new(writer, &header)?;
    for_each_occurrence(store, |occurrence, terms| {
        let (Triple { subject, predicate, object }, time) = (occurrence.link, occurrence.time());
        let link = [subject, predicate, object].map(|id| table.cell(terms, id).into_owned());
        let sides = [time.start, time.end].map(|side| side.map(|moment| moment.to_string()).unwrap_or_default());
        let mut row: Vec<String> = link.iter().chain(&sides).map(|cell| cells::guard(cell).into_owned()).collect();
        let mut values = occurrence.values.iter().peekable();
        row.extend(columns.keys().map(|&name| match values.next_if(|&(own, _)| own == name) {
            // A negative number is no formula, and other programs could not add it up with a guard.
            Some((_, ValueRef::Number(value))) => number(value),
            Some((_, ValueRef::Text(text))) => cells::guard(text).into_owned(),
            None => String::new(),
        }));
        table.guarded_row(&row)
    })?;

    let mut stored = (index.catalogue.occurrences > 0).then(|| Cursor::new(store, Family::Occurrences)).transpose()?;
    let has_none = |link: Triple| {
        let Some(stored) = &mut stored else { return Ok(true) };
        stored.seek(&Occurrence::first(link))?;
        Ok(stored.next_if(|next| next.link == link)?.is_none())
    };
    table.triples(index, Role::Link, has_none, |table, link| table.row(&link))?;
    table.finish()
}

/// Reads a table as a load with no flags would, and visits its occurrences.
fn read(table: Input, mut visit: impl FnMut(Time, Values<'_>) -> Result<()>) -> Result<()> {
    let (options, folder) = (WriteOptions::new(), std::env::temp_dir());
    let outcome = input::read(vec![table.format(Format::Csv)], &options.reading(&folder, 0)?, |block| {
        let parsed = &block.occurrences;
        parsed.list.iter().try_for_each(|own| {
            visit(own.time, parsed.values(own).map(|(name, value)| (parsed.names[name].as_str(), value)).collect())
        })
    });
    outcome.map(drop)
}

/// A column is headed by its value's name, unless loading would take that for something else, as it would `end` or
/// `source_id`. Reading a table with that header and one made-up row shows which those are.
fn name_columns(index: &Index, warnings: &mut Vec<String>) -> Result<Columns> {
    let mut columns: Columns = index.catalogue.names_in_use().map(|(text, name, _)| (name, text.to_owned())).collect();
    let cell = |name: ValueName| format!("text {name}");
    let (mut trial, names) = (Vec::new(), header(&columns));
    let mut table = TableWriter::new(&mut trial, &names)?;
    let link_and_time = ["ada", "pays", "bo", "2001-02-03", "2004-05-06"].map(str::to_owned);
    table.guarded_row(&link_and_time.into_iter().chain(columns.keys().copied().map(cell)).collect::<Vec<_>>())?;
    table.finish()?;

    let mut misread = columns.clone();
    // If the table is refused, no name has been shown to be safe.
    _ = read(Input::reader("the export", io::Cursor::new(trial)), |_, values| {
        misread.retain(|&name, heading| values.get(heading.as_str()) != Some(&ValueRef::Text(&cell(name))));
        Ok(())
    });
    for (name, text) in misread {
        let mut heading = format!("value {}", text.replace(':', " ").trim());
        while columns.values().any(|taken| *taken == heading) {
            heading.push('_');
        }
        warnings.push(format!(
            "the value {text:?} is in the column {heading:?}, since loading would misread its own name; RDF keeps the name"
        ));
        columns.insert(name, heading);
    }
    Ok(columns)
}

/// Compares the occurrences of `table` with the stored ones.
fn changes(index: &Index, columns: &Columns, table: Input) -> Result<Vec<String>> {
    let mut stored = Cursor::<Occurrence>::for_one_pass(index.store(), Family::Occurrences)?;
    stored.seek(&Occurrence::default())?;
    // For each column that changes: in how many rows it does, and how in the first.
    let mut changed = BTreeMap::<String, (u64, String)>::new();
    let mut note = |column: &str, how: &dyn Fn() -> [String; 2]| {
        changed.entry(column.to_owned()).or_insert_with(|| (0, how().join(" comes back as "))).0 += 1;
    };
    let outcome = read(table, |time, mut values| {
        let Some(own) = stored.next_if(|_| true)? else { return Ok(()) };
        let sides = [[own.time().start, time.start], [own.time().end, time.end]];
        for (column, sides) in SIDES.into_iter().zip(sides).filter(|(_, [written, read])| written != read) {
            note(column, &|| sides.map(describe_side));
        }
        for (name, written) in own.values.iter() {
            let column = columns.get(&name).map_or("", String::as_str);
            let pair = [Some(written), values.remove(column)];
            if pair[0] != pair[1] {
                note(column, &|| pair.map(describe_value));
            }
        }
        values.into_iter().for_each(|(column, read)| note(column, &|| [None, Some(read)].map(describe_value)));
        Ok(())
    });
    if let Err(error) = outcome {
        return Ok(vec![format!("this CSV could not be read back to check it: {error}")]);
    }
    if stored.next_if(|_| true)?.is_some() {
        return Ok(vec!["loading this CSV would leave out some of its occurrences; RDF keeps them exactly".into()]);
    }
    let warning = |(column, (rows, how)): (String, (u64, String))| {
        let rows = if rows == 1 { "1 row".to_owned() } else { format!("{rows} rows") };
        format!("loading this CSV would change {column:?} in {rows}: {how}; RDF keeps it exactly")
    };
    Ok(changed.into_iter().map(warning).collect())
}

fn describe_side(side: Option<Moment>) -> String {
    side.map_or("an open side".into(), |moment| moment.to_string())
}

fn describe_value(value: Option<ValueRef<'_>>) -> String {
    match value {
        Some(ValueRef::Number(value)) => format!("the number {}", number(value)),
        Some(ValueRef::Text(text)) => format!("the text {:?}", excerpt(text, 60)),
        None => "no value".into(),
    }
}
