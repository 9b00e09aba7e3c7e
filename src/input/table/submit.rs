//! What all kinds of table share once they are recognised: the passes, the report, and the checks across tables.

use std::borrow::Cow;
use std::fmt::Display;
use std::sync::Arc;

use super::cells::Missing;
use super::checks::Checks;
use super::layout::Layout;
use super::layout::columns::Row;
use super::layout::names::{is_header_word, names_roles};
use super::passes::{Passes, Source, Splitter};
use super::recognise::Plan;
use super::recognise::offers::Misfit;
use super::recognise::sample::Sample;
use super::rows::{Line, Medium, Table};
use super::statements::RowReader;
use super::values::{FurtherColumn, FurtherColumns, Origin};
use crate::base::error::{During, Error, InputError, Result};
use crate::base::iri::{KEY_NAMESPACE, key_after};
use crate::base::text::{excerpt, local_name};
use crate::input::block::{Block, Local, Object};
use crate::input::document::Document;
use crate::input::findings::{LineCounts, TableReport};
use crate::input::jobs::{Jobs, Reading};
use crate::input::limits::CHECK_BYTES;
use crate::input::value_options::ColumnFlag;

const EXAMPLES: usize = 5;

/// What became of a file's tables.
pub struct Verdict {
    /// Whether any was read.
    pub is_read: bool,
    /// Why the others were not.
    pub misfits: Vec<InputError>,
}

impl Verdict {
    pub(super) const READ: Self = Self { is_read: true, misfits: Vec::new() };

    pub fn misfit(why: InputError) -> Self {
        Self { is_read: false, misfits: vec![why] }
    }
}

/// A table that has been recognised.
pub(super) struct Found {
    /// How it is written, in words.
    pub form: String,
    pub medium: Medium,
    pub plan: Plan,
    pub sample: Sample,
    /// The lines above its data.
    pub lines: LineCounts,
}

/// Reads the tables of one write.
pub struct Tables<'a> {
    pub(super) reading: &'a Reading<'a>,
    pub(super) jobs: &'a Jobs,
    /// The columns in the options that no table has used so far. It is `None` until a table is read.
    unused: Option<Vec<&'a String>>,
    checks: Checks,
    has_links: bool,
    /// The first warning about a node table that is worth giving only if no table has links.
    if_no_links: Option<(Arc<Document>, String)>,
}

/// Runs a library's reader of a binary format, which may panic where a file is damaged.
#[cfg(any(feature = "parquet", feature = "spreadsheets"))]
pub(super) fn guarded<T>(document: &Document, read: impl FnOnce() -> Result<T>) -> Result<T> {
    let gave_up = |_| Err(document.fault(None, "the file is damaged, or uses a feature that cannot be read").into());
    std::panic::catch_unwind(std::panic::AssertUnwindSafe(read)).unwrap_or_else(gave_up)
}

impl<'a> Tables<'a> {
    pub fn new(reading: &'a Reading<'a>, jobs: &'a Jobs) -> Self {
        let checks = Checks::new(CHECK_BYTES.min(reading.memory / 2));
        Self { reading, jobs, unused: None, checks, has_links: false, if_no_links: None }
    }

    /// Ends the write. An option need not fit every table, but one that fits none is a mistake.
    pub fn finish(&self) -> Result<()> {
        if let Some(name) = self.unused.iter().flatten().next() {
            return Err(Error::InvalidOption(format!(
                "no table has a column \"{name}\" that can be used as asked; check its spelling, and the kind of table"
            )));
        }
        self.if_no_links.iter().filter(|_| !self.has_links).try_for_each(|(document, doubt)| self.warn(document, doubt))
    }

    pub(super) fn refuse(&self, document: &Document, misfit: &Misfit, sample: &Sample) -> Verdict {
        let cause = misfit.message(sample, self.reading.tables);
        Verdict::misfit(InputError { file: document.name.clone(), line: None, cause })
    }

    /// Adds a warning about a document to the report.
    pub fn warn(&self, document: &Arc<Document>, message: impl Display) -> Result<()> {
        let mut block = Block::default();
        block.findings.warnings.push(format!("{}: {message}", document.name));
        self.jobs.submit(document, |_, emit| emit(block))
    }

    /// Sends the report on a table, and then its rows. `source` starts at the first line below any header.
    pub(super) fn read(
        &mut self,
        document: &Arc<Document>,
        found: Found,
        splitter: Arc<dyn Splitter>,
        source: Source<'_>,
    ) -> Result<Verdict> {
        let Found { form, medium, plan, sample, lines } = found;
        let form = form + &plan.describe(&sample);
        let Plan { mut layout, header, data, mut warnings, suspicion } = plan;
        let further = self.further_columns(&mut layout, medium)?;
        match suspicion {
            Some(suspicion) if suspicion.is_strong => warnings.push(suspicion.message),
            Some(suspicion) => _ = self.if_no_links.get_or_insert_with(|| (document.clone(), suspicion.message)),
            None => {}
        }
        self.has_links |= layout.edges.is_some() || layout.nodes.iter().any(|nodes| !nodes.links.is_empty());
        warnings.extend(self.checks.add(&document.name, &layout, &sample.rows[data..]));

        let table = Arc::new(self.table(layout, medium, header.is_some(), &sample, data));
        let mut block = self.with_key_namespaces(&table)?;
        let mut report = TableReport {
            name: document.name.clone(),
            form,
            reading: table.layout.describe(),
            values: Vec::new(),
            left_out: table.layout.left_out(sample.is_whole),
            rows: 0,
            lines,
            examples: examples(&table, document, &sample.rows[data..]),
        };
        drop(sample);

        let passes = Passes { reading: self.reading, jobs: self.jobs, document, table, splitter };
        let (mut readings, aside) =
            if further.is_empty() { None } else { Some(passes.weigh(further, source)?) }.unzip();
        if let Some(readings) = &mut readings {
            report.values = std::mem::take(&mut readings.lines);
            warnings.append(&mut readings.warnings);
        }
        block.findings.tables.push(report);
        block.findings.warnings = warnings.iter().map(|warning| format!("{}: {warning}", document.name)).collect();
        self.jobs.submit(document, |_, emit| emit(block))?;
        let folder = self.reading.folder;
        match aside {
            Some(mut aside) => {
                passes.state(readings, &mut || aside.take().during("read a temporary file in", folder))?
            }
            None => passes.state(None, source)?,
        }
        Ok(Verdict::READ)
    }

    /// Applies the options to the further columns of a layout, and notes which options have found their column.
    fn further_columns(&mut self, layout: &mut Layout, medium: Medium) -> Result<FurtherColumns> {
        let options = self.reading.tables;
        let flagged = options.values.columns().filter_map(|(given, flag)| Some((layout.columns.given(given)?, flag)));
        let flagged: Vec<(usize, ColumnFlag)> = flagged.collect();
        let flag = |at: usize| flagged.iter().find(|(own, _)| *own == at).map(|&(_, flag)| flag);
        layout.further.retain(|&at| !options.values.links_only && flag(at) != Some(ColumnFlag::Skip));

        let used = layout.used();
        let has_role = |given: &String| layout.columns.given(given).is_some_and(|at| used[at]);
        let is_heeded = |given: &String| match options.values.columns().find(|(own, _)| *own == given) {
            Some((_, ColumnFlag::Skip)) => {
                layout.edges.is_some() && layout.columns.given(given).is_some_and(|at| !used[at])
            }
            Some(_) => layout.columns.given(given).is_some_and(|at| layout.further.contains(&at)),
            None => has_role(given),
        };
        self.unused.get_or_insert_with(|| options.columns().collect()).retain(|given| !is_heeded(given));

        let describe = |&at: &usize| FurtherColumn {
            position: at,
            number: at + 1,
            name: layout.columns.0[at].name.clone(),
            flag: flag(at),
        };
        let origin = match medium {
            Medium::Text(b';') => Origin::Semicolons,
            Medium::Text(_) => Origin::Text,
            Medium::Sheet | Medium::Records => Origin::Typed,
        };
        FurtherColumns::new(layout.further.iter().map(describe).collect(), origin, &options.values)
            .map_err(Error::InvalidOption)
    }

    fn table(&self, layout: Layout, medium: Medium, has_header: bool, sample: &Sample, data: usize) -> Table {
        let options = self.reading.tables;
        let keys = layout.edges.as_ref().map_or([0, 0], |edges| [edges.from.key, edges.to.key]);
        let has_word_as_key =
            |row: &Row| keys.iter().any(|&at| is_header_word(row.cell(at))) && !names_roles(&row.cells);
        let is_told = options.no_header || options.role_columns().any(|given| layout.columns.given(given).is_some());
        Table {
            layout,
            namespace: self.reading.base.as_ref().map_or(KEY_NAMESPACE, oxiri::Iri::as_str).to_owned(),
            medium,
            missing: Missing::with(&options.missing),
            has_header,
            shape: sample.shape.clone(),
            has_header_words: is_told || sample.rows[data..].iter().any(has_word_as_key),
        }
    }

    /// A block that has the database remember under which IRIs the table's keys are, unless those are the usual ones.
    fn with_key_namespaces(&self, table: &Table) -> Result<Block> {
        let mut block = Block::default();
        if self.reading.base.is_some() {
            // A base that ends in a port takes no key after it. Any other stays valid with every key.
            if oxiri::Iri::parse(format!("{}a%20", table.namespace)).is_err() {
                let message = format!("keys cannot follow the base <{}>; end it with / or #", table.namespace);
                return Err(Error::InvalidOption(message));
            }
            block.add_key_namespace(&table.namespace);
            let spaced = table.layout.columns.0.iter().enumerate().filter(|(_, column)| column.space.is_some());
            spaced.for_each(|(at, _)| block.add_key_namespace(&table.namespace_of(at)));
        }
        Ok(block)
    }
}

/// The first few statements of a table. A faulty row gives none here, and is reported when its turn comes.
fn examples(table: &Table, document: &Document, rows: &[Row]) -> Vec<[String; 3]> {
    let mut reader = RowReader::new(table, None, document, 0);
    let _ = rows.iter().take(4 * EXAMPLES).try_for_each(|row| {
        let cells: Vec<Cow<'_, str>> = row.cells.iter().map(Cow::from).collect();
        // The sample has no comments among its rows.
        reader.line(Line { number: row.line, cells: &cells, is_quoted: true, swallows_rows: false })
    });
    let (block, _) = reader.finish();
    let name = |local: Local| {
        let iri = block.iri(&block.nodes[local as usize]);
        excerpt(&key_after(&table.namespace, iri).unwrap_or_else(|| local_name(iri)), 80)
    };
    let shown = block.statements.iter().take(EXAMPLES).map(|statement| {
        let object = match &statement.object {
            Object::Node(node) => name(*node),
            Object::Literal(form, content) => format!("\"{}\"", excerpt(form.value(block.text(content)), 80)),
        };
        [name(statement.subject), name(statement.predicate), object]
    });
    shown.collect()
}
