//! The command line, one file for each command. Results go to stdout and logs to stderr.

mod check;
mod jobs;
mod logging;
mod migrate;
mod openapi;
mod project;
mod routes;
mod secret;
mod serve;
mod signals;
mod token;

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
    /// Report every fault in an app, or in one of its files
    Check(check::Args),
    /// Print the routes, with their hooks
    Routes(project::AppArg),
    /// Print the OpenAPI document
    Openapi(project::AppArg),
    /// Show or apply the changes that the database needs
    Migrate(migrate::Args),
    /// Print a token for trying the API
    Token(token::Args),
    /// Show the queue's depths and recent failures, or one job
    #[command(name = "jobs:status")]
    JobsStatus(jobs::StatusArgs),
    /// Queue a dead job again
    #[command(name = "jobs:retry")]
    JobsRetry(jobs::RetryArgs),
}

/// Writes a result to stdout. Unlike `print!`, it does not mind a reader that has left, such as `head`.
fn show(text: impl std::fmt::Display) {
    use std::io::Write;
    writeln!(std::io::stdout(), "{}", text.to_string().trim_end()).ok();
}

pub fn main() -> ExitCode {
    let cli = Cli::parse();
    logging::start(cli.log_format);
    // ring is deprecated only for lacking post-quantum key exchange. It builds with no more than a C compiler.
    #[allow(deprecated)]
    rustls::crypto::ring::default_provider().install_default().ok();
    let outcome = actix_web::rt::System::new().block_on(async {
        match cli.command {
            Command::Serve(args) => serve::run(args).await,
            Command::Check(args) => check::run(args).await,
            Command::Routes(args) => routes::run(args),
            Command::Openapi(args) => openapi::run(args),
            Command::Migrate(args) => migrate::run(args).await,
            Command::Token(args) => token::run(args),
            Command::JobsStatus(args) => jobs::status(args).await,
            Command::JobsRetry(args) => jobs::retry(args).await,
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
