//! The command line: a thin layer over the library.

mod admin;
mod args;
mod ask;
mod batch;
mod failure;
mod print;
mod progress;
mod serve;
mod signals;
mod write;

use std::io::{self, BufWriter, Write};
use std::process::ExitCode;

use clap::{CommandFactory, Parser};

use crate::args::{Cli, Command};
use crate::failure::Outcome;

/// The system allocator holds on to what a load's threads free, which would break the promise of `--memory`.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> ExitCode {
    let command = Cli::parse().command;
    let mut out = BufWriter::new(io::stdout().lock());
    let outcome = run(command, &mut out);
    let flushed = out.flush();
    match outcome.and_then(|()| Ok(flushed?)) {
        Ok(()) => ExitCode::SUCCESS,
        Err(failure) => failure.report(),
    }
}

fn run(command: Command, out: &mut dyn Write) -> Outcome {
    match command {
        Command::Load(args) => write::load(args, out),
        Command::Remove(args) => write::remove(args, out),
        Command::Compact(args) => write::compact(&args, out),
        Command::Relate(args) => ask::ask(args.request(), out),
        Command::Count(args) => ask::ask(args.request(), out),
        Command::Patterns(args) => ask::ask(args.request(rhodb::Op::Patterns), out),
        Command::Explain(args) => ask::ask(args.request(rhodb::Op::Explain), out),
        Command::Similar(args) => ask::ask(args.request(), out),
        Command::Common(args) => ask::ask(args.request(), out),
        Command::Search(args) => ask::ask(args.request()?, out),
        Command::Important(args) => ask::ask(args.request()?, out),
        Command::Find(args) => ask::ask(args.request(), out),
        Command::Summary(args) => admin::summary(&args, out),
        Command::Query(args) => batch::answer_lines(&args, out),
        Command::Stats(args) => admin::stats(&args, out),
        Command::Check(args) => admin::check(&args, out),
        Command::Index(args) => admin::index(&args, out),
        Command::Backup(args) => admin::backup(&args, out),
        Command::Export(args) => admin::export(&args, out),
        Command::Serve(args) => serve::serve(&args, out),
        Command::Completions { shell } => {
            // The generator panics if it cannot write, so it gets a buffer.
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Cli::command(), "rhodb", &mut script);
            Ok(out.write_all(&script)?)
        }
        Command::Man { folder } => admin::man(folder.as_deref(), out),
    }
}
