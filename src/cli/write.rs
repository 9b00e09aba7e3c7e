//! `load`, `remove` and `compact`.

use std::io::Write;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use crate::cli::account::{Account, Asked};
use crate::cli::args::{InputArgs, LoadArgs, MaintenanceArgs, RemoveArgs};
use crate::cli::failure::{Failure, Outcome, tell, warn};
use crate::cli::print::{bytes, counted, grouped};
use crate::cli::progress;
use crate::cli::signals::{CLEAN_UP, interruptible};
use crate::{Database, Input, Report, WriteOptions};

fn inputs(args: &InputArgs, paths: &[PathBuf]) -> Outcome<Vec<Input>> {
    let is_stdin = |path: &&PathBuf| *path == Path::new("-");
    if paths.iter().filter(is_stdin).count() > 1 {
        return Err(Failure::Usage("standard input can be read only once".into()));
    }
    let input =
        |path| if is_stdin(&path) { Input::reader("standard input", std::io::stdin()) } else { Input::path(path) };
    Ok(paths.iter().map(|path| args.input_format.into_iter().fold(input(path), Input::format)).collect())
}

fn reading_options(args: &InputArgs) -> WriteOptions {
    args.options().on_progress(progress::of_write())
}

/// A write that waits for standard input cannot notice a signal, so it is not waited for as long.
fn patience(paths: &[PathBuf]) -> Duration {
    if paths.iter().any(|path| path == Path::new("-")) { Duration::from_millis(500) } else { CLEAN_UP }
}

/// Prints the account of a write, and then the line that sums it up.
fn conclude(report: &Report, args: &InputArgs, removal: bool, summary: &str, out: &mut dyn Write) -> Outcome {
    let asked = Asked { removal, dry_run: args.dry_run, ..args.parsing.asked() };
    let account = Account::of(report, asked);
    // Warnings and hints go to standard error, so flushing keeps all in order.
    account.lines.iter().try_for_each(|line| writeln!(out, "{line}"))?;
    out.flush()?;
    account.warnings.iter().for_each(warn);
    writeln!(out, "{summary}")?;
    out.flush()?;
    if let Some(hint) = account.hint {
        tell(format_args!("hint: {hint}"));
    }
    Ok(())
}

fn dry_run(args: &InputArgs, paths: &[PathBuf], removal: bool, out: &mut dyn Write) -> Outcome {
    let report = interruptible(patience(paths), |cancel| {
        Ok(Database::dry_run(inputs(args, paths)?, &reading_options(args).cancel(cancel))?)
    })?;
    let (statements, files) = (counted(report.read, "statement"), counted(report.documents, "file"));
    conclude(&report, args, removal, &format!("Read {statements} from {files}. Nothing was written."), out)
}

pub fn load(args: LoadArgs, out: &mut dyn Write) -> Outcome {
    if args.input.dry_run {
        return dry_run(&args.input, &args.inputs, false, out);
    }
    let (began, database) = (Instant::now(), Database::open_or_create(&args.input.target.path)?);
    let report = interruptible(patience(&args.inputs), |cancel| {
        let options = args.creating.apply(reading_options(&args.input).cancel(cancel));
        Ok(database.load(inputs(&args.input, &args.inputs)?, &options)?)
    })?;
    // Rewriting makes repeats of its own, which would say nothing about the input.
    let repeated = if args.input.parsing.simplify { 0 } else { report.wanted() - report.added };
    let repeated = if repeated > 0 { format!(" ({} repeated)", grouped(repeated)) } else { String::new() };
    let done =
        format!("Added {}{repeated} from {}", counted(report.added, "statement"), counted(report.documents, "file"));
    conclude(&report, &args.input, false, &summary(&done, &report, began), out)
}

pub fn remove(args: RemoveArgs, out: &mut dyn Write) -> Outcome {
    if args.input.dry_run {
        return dry_run(&args.input, &args.inputs, true, out);
    }
    let (began, database) = (Instant::now(), Database::open(&args.input.target.path)?);
    let report = interruptible(patience(&args.inputs), |cancel| match &args.input.parsing.source {
        Some(source) if args.inputs.is_empty() => {
            let _spinner = progress::spinner("removing");
            Ok(database.remove_source(source, &args.input.options().cancel(cancel))?)
        }
        _ => Ok(database.remove(inputs(&args.input, &args.inputs)?, &reading_options(&args.input).cancel(cancel))?),
    })?;
    let done = format!("Removed {}", counted(report.removed, "statement"));
    conclude(&report, &args.input, true, &summary(&done, &report, began), out)
}

fn summary(done: &str, report: &Report, began: Instant) -> String {
    let (statements, links) = (counted(report.statements, "statement"), counted(report.links, "link"));
    let (entities, seconds) = (counted(report.entities, "entity"), began.elapsed().as_secs_f64());
    format!("{done} in {seconds:.1} s. The database has {statements}, {links} and {entities}.")
}

pub fn compact(args: &MaintenanceArgs, out: &mut dyn Write) -> Outcome {
    let sizes = interruptible(CLEAN_UP, |cancel| {
        let _spinner = progress::spinner("compacting");
        Ok(Database::open(&args.path)?.compact(&args.working.options().cancel(cancel))?)
    })?;
    Ok(writeln!(out, "Compacted: {} before, {} after.", bytes(sizes.bytes_before), bytes(sizes.bytes_after))?)
}
