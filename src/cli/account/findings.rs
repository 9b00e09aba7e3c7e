//! Warns of what reading repaired or passed over.

use super::Account;
use crate::Findings;
use crate::cli::print::counted;

pub fn warn_of(findings: &Findings, account: &mut Account) {
    findings.faults.iter().for_each(|fault| account.warn(format!("skipped {fault}")));
    if findings.skipped > 0 {
        account.warn(format!("skipped {} in all", counted(findings.skipped, "faulty statement")));
    }
    findings.warnings.iter().for_each(|warning| account.warn(warning.clone()));
    let blemishes = [
        ("percent-encoded", "invalid IRI", &findings.repaired_iris),
        ("kept", "ill-formed language tag", &findings.odd_language_tags),
    ];
    let repairs: Vec<String> = blemishes
        .into_iter()
        .filter_map(|(verb, noun, found)| {
            Some(format!("{verb} {} (first: {})", counted(found.count, noun), found.first.as_ref()?))
        })
        .collect();
    if !repairs.is_empty() {
        account.warn(format!("{}; --strict refuses these", repairs.join(", and ")));
    }
    if let Some(first) = &findings.ignored_parts.first {
        let parts = counted(findings.ignored_parts.count, "part");
        account.warn(format!("ignored {parts} of the input that the syntax gives no meaning (first: {first})"));
    }
    if let Some(first) = &findings.ignored_files.first {
        let unread = &findings.tables_beside_rdf;
        let advice = unread.first.as_ref().map(|first| {
            format!("; --tables also reads the tables and zip archives among them ({}, first: {first})", unread.count)
        });
        let kind = if findings.tables.is_empty() { "RDF" } else { "RDF or a table" };
        account.warn(format!(
            "ignored {} that did not look like {kind} (first: {first}){}",
            counted(findings.ignored_files.count, "file"),
            advice.unwrap_or_default()
        ));
    }
}
