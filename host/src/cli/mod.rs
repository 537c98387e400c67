//! The command line, one file for each command. Results go to stdout and logs to stderr.
//!
//! Read `project.rs` first, which every command on an app starts from, and then `serve.rs`.

mod build;
mod call;
mod check;
mod dev;
mod init;
mod jobs;
mod logging;
mod migrate;
mod offline;
mod openapi;
mod project;
mod pull;
mod replay;
mod routes;
mod schema;
mod secret;
mod serve;
mod signals;
mod snapshot;
mod test;
mod token;
mod types;

use std::io::Write;
use std::process::ExitCode;

use clap::{CommandFactory, Parser, Subcommand};

macro_rules! examples {
    ($($line:literal),*) => { concat!("Examples:", $("\n  tenter ", $line),*) };
}

/// Serves REST resources declared in YAML, with WebAssembly hooks inside each request's transaction.
#[derive(Parser)]
#[command(name = "tenter", version, after_help = examples!("init notes", "dev notes", "help serve"))]
struct Cli {
    #[command(subcommand)]
    command: Command,
    /// How to write the log. RUST_LOG sets how much
    #[arg(long, global = true, value_enum, default_value_t, value_name = "FORMAT")]
    log_format: logging::Format,
}

#[derive(Subcommand)]
enum Command {
    /// Write a new app, with a hook, its test and the SDK
    #[command(after_help = examples!("init notes", "init notes --lang python"))]
    Init(init::Args),
    /// Write resource files from the tables of a database, and change nothing in it
    #[command(after_help = examples!("pull shop --database-url sqlite:shop.db", "pull --table orders --table customers --write"))]
    Pull(pull::Args),
    /// Build, serve, and rebuild on save, with an inspector at /_tenter
    #[command(after_help = examples!("dev", "dev notes --listen 127.0.0.1:8080"))]
    Dev(serve::Target),
    /// Build each module that has a `source` or a `build` command
    #[command(after_help = examples!("build notes"))]
    Build(project::AppArg),
    /// Start a module once, and write a module whose instances begin from there
    #[command(after_help = examples!("snapshot build/hooks.wasm --out plugins/hooks.wasm"))]
    Snapshot(snapshot::Args),
    /// Serve an app
    #[command(after_help = examples!("serve notes", "serve --listen 0.0.0.0:8080 --database-url postgres://db/notes --record failures"))]
    Serve(serve::Args),
    /// Build and serve an app on a throwaway database, and run a command against it
    #[command(after_help = examples!("test -- npm test", "test notes -- pytest -q"))]
    Test(test::Args),
    /// Report every fault in an app, or in one of its files
    #[command(after_help = examples!("check", "check resources/notes.yaml --json"))]
    Check(check::Args),
    /// Print the routes, with their hooks
    #[command(after_help = examples!("routes notes"))]
    Routes(project::AppArg),
    /// Print the OpenAPI document
    #[command(after_help = examples!("openapi notes > openapi.json"))]
    Openapi(project::AppArg),
    /// Print the app's records and declared errors as types for hooks
    #[command(after_help = examples!("types --out hooks/src/types.rs", "types --lang typescript"))]
    Types(types::Args),
    /// Print a JSON Schema of resource files or of tenter.yaml, for an editor
    #[command(after_help = examples!("schema resource > schemas/resource.json", "schema config > schemas/config.json"))]
    Schema(schema::Args),
    /// Run one hook with no server
    #[command(after_help = examples!("call plugins/hooks.wasm#prepare --context context.json"))]
    Call(call::Args),
    /// Run recorded hook calls again, offline, and show what differs
    #[command(after_help = examples!("replay", "replay regressions --module rebuilt.wasm"))]
    Replay(replay::Args),
    /// Show or apply the changes that the database needs
    #[command(after_help = examples!("migrate --dry-run", "migrate --allow-destructive"))]
    Migrate(migrate::Args),
    /// Print a token for trying the API
    #[command(after_help = examples!("token --role admin", "token notes --role member --sub 7 --expires-in 60"))]
    Token(token::Args),
    /// Show the queue's depths, next runs and recent failures, or one job
    #[command(name = "jobs:status", after_help = examples!("jobs:status --app notes --json"))]
    JobsStatus(jobs::StatusArgs),
    /// Queue a dead job again
    #[command(name = "jobs:retry", after_help = examples!("jobs:retry 0194b3c8-5f2a-7d41-9c3e-6a1b2c3d4e5f"))]
    JobsRetry(jobs::RetryArgs),
    /// Queue a job now, as its schedule would
    #[command(name = "jobs:run", after_help = examples!("jobs:run digest"))]
    JobsRun(jobs::RunArgs),
    /// Print a shell's completion script
    #[command(after_help = examples!("completions bash > ~/.local/share/bash-completion/completions/tenter"))]
    Completions { shell: clap_complete::Shell },
}

/// Writes a result to stdout. Unlike `print!`, it does not mind a reader that has left, such as `head`.
fn show(text: impl std::fmt::Display) {
    writeln!(std::io::stdout(), "{}", text.to_string().trim_end()).ok();
}

async fn run(command: Command) -> anyhow::Result<ExitCode> {
    let outcome = match command {
        Command::Test(args) => return test::run(args).await.map(ExitCode::from),
        Command::Init(args) => init::run(args),
        Command::Pull(args) => pull::run(args).await,
        Command::Dev(args) => dev::run(args).await,
        Command::Build(args) => build::run(args).await,
        Command::Snapshot(args) => snapshot::run(args).await,
        Command::Serve(args) => serve::run(args).await,
        Command::Check(args) => check::run(args).await,
        Command::Routes(args) => routes::run(args),
        Command::Openapi(args) => openapi::run(args),
        Command::Types(args) => types::run(args),
        Command::Schema(args) => schema::run(args),
        Command::Call(args) => call::run(args).await,
        Command::Replay(args) => replay::run(args).await,
        Command::Migrate(args) => migrate::run(args).await,
        Command::Token(args) => token::run(args),
        Command::JobsStatus(args) => jobs::status(args).await,
        Command::JobsRun(args) => jobs::run(args).await,
        Command::JobsRetry(args) => jobs::retry(args).await,
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Cli::command(), "tenter", &mut script);
            show(String::from_utf8_lossy(&script));
            Ok(())
        }
    };
    outcome.map(|()| ExitCode::SUCCESS)
}

pub fn main() -> ExitCode {
    let cli = Cli::parse();
    crate::tls::install_provider();

    // A line for each request would bury the output of the tests.
    let is_test = matches!(cli.command, Command::Test(_));
    logging::start(cli.log_format, if is_test { logging::QUIET } else { logging::USUAL });

    let outcome = crate::runtime::block_on(run(cli.command));
    crate::trace::stop();
    match outcome.unwrap_or_else(|error| Err(error.into())) {
        Ok(code) => code,
        Err(error) => {
            writeln!(std::io::stderr(), "error: {error:#}").ok();
            ExitCode::FAILURE
        }
    }
}
