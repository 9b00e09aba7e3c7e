//! Says how tables were read, and warns of what was left out of them.

use std::io::{self, Write};

use crate::Findings;

use crate::cli::failure::warn;
use crate::cli::print::{counted, escape};

pub fn report(findings: &Findings, with_examples: bool, out: &mut dyn Write) -> io::Result<()> {
    for table in &findings.tables {
        let mut lines = vec![format!("{}: {} ({})", table.name, counted(table.rows, "row"), table.form)];
        lines.push(format!("  {}", table.reading));
        if !table.left_out.is_empty() {
            lines.push(format!("  left out: {}", table.left_out.join(", ")));
        }
        if with_examples {
            lines.extend(table.examples.iter().map(|[from, relation, to]| format!("    {from} ─{relation}→ {to}")));
        }
        lines.iter().try_for_each(|line| writeln!(out, "{}", escape::terminal(line)))?;
    }
    // The warnings go to standard error, and should come after this.
    out.flush()
}

pub fn warn_of(findings: &Findings) {
    for misfit in &findings.unrecognised_tables {
        // The rows and the flags follow the first line.
        let first_line = misfit.to_string().lines().next().unwrap_or_default().replace(". It starts:", "");
        warn(format_args!("passed over {first_line}; load it alone to see more"));
    }
    let skipped = [
        (&findings.incomplete_rows, "with an empty end or key", "; --strict refuses these"),
        (&findings.bare_rows, "with nothing but a key", ""),
        (&findings.repeated_headers, "repeating the header", ""),
    ];
    for (rows, kind, advice) in skipped {
        if let Some(first) = &rows.first {
            warn(format_args!("skipped {} {kind} (first: {first}){advice}", counted(rows.count, "row")));
        }
    }
}
