//! `query`: JSON lines in, JSON lines out, in the same order and on all cores.

use std::io::{self, BufRead, Read, Write};
use std::thread;

use crossbeam::channel::{Receiver, Sender, bounded, select, unbounded};

use crate::cli::args::{QueryArgs, cores, latest};
use crate::cli::failure::{Failure, Outcome, error_json};
use crate::cli::print::{self, counted};
use crate::{Cancel, Database, Error, Query};

const MAX_LINE_BYTES: u64 = 16 << 20;
/// How many answers may wait for an earlier, slower one.
const MAX_AHEAD: usize = 256;

/// A line of output, and whether it is an error.
type Reply = (Vec<u8>, bool);
type Job = (crate::Result<Query>, Sender<Reply>);

pub fn answer_lines(args: &QueryArgs, out: &mut dyn Write) -> Outcome {
    let (database, language, cancel) = (args.reading.open()?, args.reading.lang.as_deref(), Cancel::new());
    database.snapshot()?;
    let ((jobs, queue), (order, replies)) = (unbounded::<Job>(), bounded(MAX_AHEAD));
    // Nothing waits for this thread to end, since it may be stuck reading when the output closes.
    let reader = thread::spawn(move || read_queries(&jobs, &order));

    let (mut failed, (stop, stopped)) = (0, bounded::<()>(0));
    thread::scope(|scope| {
        for _ in 0..args.threads.map_or_else(cores, usize::from) {
            scope.spawn(|| {
                while let Some((query, reply)) = select! { recv(queue) -> job => job.ok(), recv(stopped) -> _ => None }
                {
                    let _ = reply.send(answer(&database, language, query, &cancel));
                }
            });
        }
        let written = replies.iter().flatten().try_for_each(|(line, is_error): Reply| {
            failed += u64::from(is_error);
            out.write_all(&line).and_then(|()| out.flush())
        });
        cancel.cancel();
        drop(stop);
        written
    })?;
    if let Ok(Err(error)) = reader.join() {
        return Err(Failure::Other(format!("cannot read standard input: {error}")));
    }
    if failed > 0 { Err(Failure::Other(format!("{} failed", counted(failed, "query")))) } else { Ok(()) }
}

fn read_queries(jobs: &Sender<Job>, order: &Sender<Receiver<Reply>>) -> io::Result<()> {
    let (mut input, mut line) = (io::stdin().lock(), Vec::new());
    while input.by_ref().take(MAX_LINE_BYTES).read_until(b'\n', &mut line)? > 0 {
        let invalid = |cause: &str| Some(Err(Error::InvalidQuery(format!("invalid query: {cause}"))));
        let query = if line.len() as u64 == MAX_LINE_BYTES && !line.ends_with(b"\n") {
            input.skip_until(b'\n')?;
            invalid("the line is longer than 16 MiB")
        } else {
            match str::from_utf8(&line).map(|text| text.trim_start_matches('\u{FEFF}').trim()) {
                Ok("") => None,
                Ok(text) => Some(Query::from_json(text)),
                Err(_) => invalid("the line is not UTF-8"),
            }
        };
        if let Some(query) = query {
            let (reply, awaited) = bounded(1);
            if order.send(awaited).is_err() || jobs.send((query, reply)).is_err() {
                break;
            }
        }
        line.clear();
    }
    Ok(())
}

/// Each query sees the latest committed state.
fn answer(database: &Database, language: Option<&str>, query: crate::Result<Query>, cancel: &Cancel) -> Reply {
    let (answer, mut line) =
        (query.and_then(|query| latest(database, language)?.query_cancellable(&query, cancel)), Vec::new());
    // Writing to a vector cannot fail.
    let _ = match &answer {
        Ok(answer) => print::json(answer, &mut line),
        Err(error) => print::json(&error_json(error), &mut line),
    };
    (line, answer.is_err())
}
