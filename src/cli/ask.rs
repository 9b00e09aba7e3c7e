//! The commands that put one query.

use std::io::Write;

use crate::cli::args::{OutputFormat, Request};
use crate::cli::failure::{Failure, Outcome, error_json, tell, warn};
use crate::cli::signals::{CLEAN_UP, interruptible};
use crate::cli::{print, progress};
use crate::{Answer, Cutoff, Error, Op, Query, Snapshot};

pub fn ask(request: Request, out: &mut dyn Write) -> Outcome {
    let Request { query, format, .. } = &request;
    let has_paths =
        matches!(query.op, Op::Relate | Op::Patterns | Op::Explain | Op::Similar | Op::Related | Op::Connect);
    if matches!(format, OutputFormat::Dot | OutputFormat::Turtle) && !has_paths {
        return Err(Failure::Usage("dot and turtle need results that are paths; use text, json or csv".into()));
    }
    let answer = request.reading.snapshot().and_then(|snapshot| answer_showing_progress(snapshot, query));
    if let (Err(Failure::Library(error)), OutputFormat::Json) = (&answer, format) {
        print::json(&error_json(error), out)?;
    }
    let answer = answer?;
    answer.warnings.iter().for_each(warn);
    match format {
        OutputFormat::Text => print::text::answer(query, request.layout, &answer, out),
        OutputFormat::Json => print::json(&answer, out),
        OutputFormat::Csv => print::table::answer(&answer, out),
        OutputFormat::Dot => print::subgraph::dot(&answer, out),
        OutputFormat::Turtle => print::subgraph::turtle(&answer, out),
    }?;
    out.flush()?;
    for hint in &answer.hints {
        tell(format_args!("hint: {}", print::hints::advice(hint, query, &request.reading.path)));
    }
    if let Some(cutoff) = notable_cutoff(query, &answer) {
        warn(format_args!("not exact: {}", explain(cutoff)));
    }
    Ok(())
}

/// Why an answer is not exact, unless it is a list of completions, which is expected to be partial.
pub fn notable_cutoff(query: &Query, answer: &Answer) -> Option<Cutoff> {
    answer.cutoff.filter(|&cutoff| (query.op, cutoff) != (Op::Find, Cutoff::Matches))
}

fn answer_showing_progress(snapshot: Snapshot, query: &Query) -> Outcome<Answer> {
    if snapshot.is_ready_for(query) {
        return Ok(snapshot.query(query)?);
    }
    // Building an index writes files, which an interruption must not leave behind.
    interruptible(CLEAN_UP, move |cancel| {
        let _spinner = progress::spinner("building the search indexes, once after each change");
        match snapshot.query_cancellable(query, cancel)? {
            _ if cancel.is_cancelled() => Err(Error::Cancelled.into()),
            answer => Ok(answer),
        }
    })
}

fn explain(cutoff: Cutoff) -> &'static str {
    match cutoff {
        Cutoff::Time => "gave up at the time limit, with the best so far; raise --timeout or narrow the query",
        Cutoff::Memory => "gave up at the memory limit, with the best so far; raise --memory or narrow the query",
        Cutoff::TwoPhase => "the two-phase ranking is approximate",
        Cutoff::Matches => "a term matches too many entities, so only the most important were used; see --max-matches",
        Cutoff::Overflow => "the number is too large to hold",
        _ => "the query was stopped",
    }
}
