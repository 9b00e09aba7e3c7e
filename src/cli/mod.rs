//! The command line: a thin layer over the library's public API.
//!
//! It is part of the library only so that the Python package can run it and print like it. What is public here is for
//! these two, and is no part of the API.

mod account;
mod admin;
mod args;
mod ask;
mod batch;
mod caps;
mod failure;
pub mod hosted;
mod mcp;
mod print;
mod progress;
mod serve;
mod signals;
mod workers;
mod write;

use std::ffi::OsString;
use std::io::{self, BufWriter, Write};

use clap::{CommandFactory, Parser};

use self::args::{Cli, Command};
use self::failure::{Failure, Outcome};

/// Runs the command that `arguments` give after the program's name, and returns its exit status.
pub fn main(arguments: impl IntoIterator<Item = OsString>) -> u8 {
    let command = Cli::parse_from(arguments).command;
    let mut out = BufWriter::new(io::stdout());
    let outcome = run(command, &mut out);
    let flushed = out.flush();
    outcome.and_then(|()| Ok(flushed?)).map_or_else(Failure::report, |()| 0)
}

fn run(command: Command, out: &mut dyn Write) -> Outcome {
    match command {
        Command::Load(args) => write::load(args, out),
        Command::Remove(args) => write::remove(args, out),
        Command::Compact(args) => write::compact(&args, out),
        Command::Related(args) => ask::ask(args.request(), out),
        Command::Connect(args) => ask::ask(args.request(), out),
        Command::Relate(args) => ask::ask(args.request(), out),
        Command::Count(args) => ask::ask(args.request(), out),
        Command::Patterns(args) => ask::ask(args.request(crate::Op::Patterns), out),
        Command::Explain(args) => ask::ask(args.request(crate::Op::Explain), out),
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
        Command::Mcp(args) => mcp::serve(&args),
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
