//! Says what the filters left out and what simplifying did, or that it would do much.

use std::io::{self, Write};

use crate::Report;

use crate::cli::args::InputArgs;
use crate::cli::failure::{tell, warn};
use crate::cli::print::{counted, grouped};

/// Plumbing is much if it is at least so many statements, and this percentage of all.
const MUCH_STATEMENTS: u64 = 20;
const MUCH_PERCENT: u64 = 5;

pub fn report(args: &InputArgs, report: &Report, out: &mut dyn Write) -> io::Result<()> {
    let left_out = [
        (&args.languages, format!("{} in other languages", counted(report.other_languages, "text"))),
        (&args.skip_property, format!("{} with skipped properties", counted(report.skipped_properties, "statement"))),
    ];
    let left_out: Vec<String> = left_out.into_iter().filter(|(given, _)| !given.is_empty()).map(|(_, n)| n).collect();
    if !left_out.is_empty() {
        writeln!(out, "Left out {}.", left_out.join(" and "))?;
    }
    if args.simplify {
        simplified(report, out)?;
    }
    // The warnings go to standard error, and should come after this.
    out.flush()?;
    if report.simplified.unmerged > 0 {
        warn(format_args!(
            "kept {}, because the database already has both ends; to merge them, export it and load that with --simplify",
            counted(report.simplified.unmerged, "owl:sameAs link")
        ));
    }
    Ok(())
}

fn simplified(report: &Report, out: &mut dyn Write) -> io::Result<()> {
    let done = &report.simplified;
    let lines = [
        (
            "dropped",
            done.dropped_wikibase,
            "statement",
            " of Wikibase's statement nodes, references, site links and the like",
        ),
        ("dropped", done.dropped_reification, "statement", " about statements and axioms"),
        ("replaced", done.replaced, "statement", " of plumbing"),
        ("linked", done.members, "member", " of lists and containers"),
        ("made", done.restrictions, "link", " from OWL restrictions"),
        ("made", done.is_a_links, "\"is a\" link", " between classes"),
        ("made", done.labels, "label", " from SKOS-XL"),
        ("merged", done.merged, "IRI", " by owl:sameAs"),
    ];
    if lines.iter().all(|line| line.1 == 0) {
        return writeln!(out, "Found nothing to simplify.");
    }
    writeln!(out, "Simplified:\n  kept {}", counted(done.kept, "statement"))?;
    let mut lines = lines.into_iter().filter(|line| line.1 > 0);
    lines.try_for_each(|(verb, count, noun, rest)| writeln!(out, "  {verb} {}{rest}", counted(count, noun)))
}

pub fn suggest(args: &InputArgs, report: &Report) {
    if !args.simplify && report.plumbing >= MUCH_STATEMENTS.max(report.wanted() * MUCH_PERCENT / 100) {
        tell(format_args!(
            "hint: at least {} statements are plumbing, such as lists, OWL restrictions or Wikibase's statement nodes; \
             load into a new database with --simplify to keep it out of the answers",
            grouped(report.plumbing)
        ));
    }
}
