//! The `rhodb` command.

use std::process::ExitCode;

/// The system allocator holds on to what a load's threads free, which would break the promise of `--memory`.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> ExitCode {
    rhodb::cli::main(std::env::args_os()).into()
}
