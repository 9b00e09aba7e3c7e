//! Says how tables were read, and warns of what was left out of them.

use super::Account;
use crate::cli::print::counted;
use crate::{Findings, LineCounts};

pub fn describe(findings: &Findings, with_examples: bool, account: &mut Account) {
    for table in &findings.tables {
        account.say(format!("{}: {} ({})", table.name, counted(table.rows, "row"), table.form));
        account.say(format!("  {}", table.reading));
        table.values.iter().for_each(|reading| account.say(format!("  column {reading}")));
        if !table.left_out.is_empty() {
            account.say(format!("  left out: {}", table.left_out.join(", ")));
        }
        if let Some(lines) = other_lines(table.lines, with_examples) {
            account.say(format!("  other lines: {lines}"));
        }
        if with_examples {
            table.examples.iter().for_each(|[from, relation, to]| account.say(format!("    {from} ─{relation}→ {to}")));
        }
    }
}

/// The lines that are no rows. A header alone is mentioned only if `is_full`.
fn other_lines(lines: LineCounts, is_full: bool) -> Option<String> {
    let LineCounts { header, titles, comments, blank, skipped } = lines;
    let kinds =
        [(header, "header"), (titles, "title"), (comments, "comment"), (blank, "blank line"), (skipped, "skipped row")];
    let parts: Vec<String> =
        kinds.iter().filter(|(count, _)| *count > 0).map(|&(count, kind)| counted(count, kind)).collect();
    (titles + comments + blank + skipped > 0 || is_full && header > 0).then(|| parts.join(", "))
}

pub fn warn_of(findings: &Findings, account: &mut Account) {
    for misfit in &findings.unrecognised_tables {
        // The rows and the flags follow the first line.
        let first_line = misfit.to_string().lines().next().unwrap_or_default().replace(". It starts:", "");
        account.warn(format!("passed over {first_line}; load it alone to see more"));
    }
    let skipped = [
        (&findings.incomplete_rows, "with an empty end or key", "; --strict refuses these"),
        (&findings.bare_rows, "with nothing but a key", ""),
        (&findings.repeated_headers, "repeating the header", ""),
    ];
    for (rows, kind, advice) in skipped {
        if let Some(first) = &rows.first {
            account.warn(format!("skipped {} {kind} (first: {first}){advice}", counted(rows.count, "row")));
        }
    }
}
