//! Says how tables were read, and warns of what was left out of them.

use super::Account;
use crate::Findings;
use crate::cli::print::counted;

pub fn describe(findings: &Findings, with_examples: bool, account: &mut Account) {
    for table in &findings.tables {
        account.say(format!("{}: {} ({})", table.name, counted(table.rows, "row"), table.form));
        account.say(format!("  {}", table.reading));
        if !table.left_out.is_empty() {
            account.say(format!("  left out: {}", table.left_out.join(", ")));
        }
        if with_examples {
            table.examples.iter().for_each(|[from, relation, to]| account.say(format!("    {from} ─{relation}→ {to}")));
        }
    }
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
