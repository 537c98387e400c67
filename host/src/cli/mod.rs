//! The command line, one file for each command. Results go to stdout and logs to stderr.

mod logging;
mod project;
mod serve;
mod signals;

use std::process::ExitCode;

use clap::{Parser, Subcommand};

/// Serves REST resources declared in YAML, with WebAssembly hooks inside each request's transaction.
#[derive(Parser)]
#[command(name = "tenter", version)]
struct Cli {
    #[command(subcommand)]
    command: Command,
    /// How to write the log. RUST_LOG sets how much
    #[arg(long, global = true, value_enum, default_value_t, value_name = "FORMAT")]
    log_format: logging::Format,
}

#[derive(Subcommand)]
enum Command {
    /// Serve an app
    Serve(serve::Args),
}

pub fn main() -> ExitCode {
    let cli = Cli::parse();
    logging::start(cli.log_format);
    let outcome = actix_web::rt::System::new().block_on(async {
        match cli.command {
            Command::Serve(args) => serve::run(args).await,
        }
    });
    outcome.map_or_else(
        |error| {
            eprintln!("error: {error:#}");
            ExitCode::FAILURE
        },
        |()| ExitCode::SUCCESS,
    )
}
